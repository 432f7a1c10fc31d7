//! `state`: numbers that start at 0 and last. Each takes the shape that it is first used in.

use super::super::Answer;
use super::super::graph::{Action, Key, Scalar, State, ZERO};
use super::{Unroller, Value, key_of};

impl Unroller<'_> {
    pub(super) fn set_state(&mut self, name: &str, key: Key, mut indices: Vec<Scalar>, value: &Value) -> Answer {
        let (key, old) = self.in_state(name, key, &mut indices, value)?;
        let mut new = old.clone();
        self.set_item(&mut new, &indices, value, self.active)?;
        if self.numbers_in(&new)?.len() > self.numbers_in(&old)?.len() {
            let fix = format!("before it is read, write `if first {{ state.{name} = ..; }}`");
            return Err(self.mistake(format!("`state.{name}` is {} already", old.described())).fix(fix));
        }
        // A 0 becomes zeros in its shape.
        let new = self.combine(&[&new, &old], &mut |_, both| Ok(both[0]))?;
        self.state.insert(key, Some(new));
        Ok(())
    }

    /// Finds what is in `state`, or starts it as zeros in the shape of `model`. It uses up the indices that lead there.
    pub(super) fn in_state(
        &mut self,
        name: &str,
        mut key: Key,
        indices: &mut Vec<Scalar>,
        model: &Value,
    ) -> Answer<(Key, Value)> {
        self.spend(4)?;
        loop {
            match (self.state.get(&key), indices.first().map(|index| index.number())) {
                (Some(Some(value)), _) => return Ok((key, value.clone())),
                (None, None) => break,
                (_, Some(Some(index @ 0.0..))) => {
                    self.state.insert(key, None);
                    key = key_of((key, index as usize));
                    indices.remove(0);
                }
                _ => {
                    let fix = format!("start with `if first {{ state.{name} = zeros(8); }}`, or use a `table`");
                    return Err(self.mistake(format!("the length of `state.{name}` is not known")).fix(fix));
                }
            }
        }
        let first = self.graph.states.len();
        let value = self.combine(&[model], &mut |unroller, _| {
            let slot = unroller.graph.states.len();
            unroller.graph.states.push(State { key: Some(key_of((key, "part", slot - first))), next: ZERO });
            Ok(unroller.graph.add(Action::State(slot), []))
        })?;
        self.slots.push((key, first..self.graph.states.len()));
        self.state.insert(key, Some(value.clone()));
        Ok((key, value))
    }

    pub(super) fn finish_state(&mut self) -> Answer {
        for (key, slots) in std::mem::take(&mut self.slots) {
            let value = self.state.remove(&key).flatten().unwrap_or(Value::Nothing);
            self.numbers_in(&value)?
                .into_iter()
                .zip(slots)
                .for_each(|(next, slot)| self.graph.states[slot].next = next);
        }
        Ok(())
    }
}
