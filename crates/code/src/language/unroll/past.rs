//! `past`: a delay line for a variable, which is written with what that holds when its block ends.

use super::super::Answer;
use super::super::graph::{Action, Given, Line, ONE, Scalar, ZERO};
use super::super::syntax::{Expression, Form, Statement};
use super::variables::{Place, Root};
use super::{Unroller, Value, key_of};
use crate::glide::GLIDE_S;

/// How far back a delay that is not known on loading may go, unless the code says.
const USUAL_REACH_S: f64 = 1.0;

pub struct Recording<'a> {
    place: Place<'a>,
    identity: u64,
    line: usize,
    at: usize,
}

#[derive(Clone, Copy)]
struct Delay {
    whole: Scalar,
    fraction: Scalar,
    reach: usize,
}

impl<'a> Unroller<'a> {
    pub(super) fn past(
        &mut self,
        target: &'a Expression<'a>,
        samples: &'a Expression<'a>,
        most: Option<&'a Expression<'a>>,
    ) -> Answer<Value> {
        let delay = self.delay(samples, most)?;
        if let Form::Index(both) = &target.form
            && let index = self.evaluate(&both[1]).and_then(|index| self.number(&index))?
            && index.number().is_none()
        {
            let list = self.place(&both[0]).and_then(|place| self.delayed(place, delay))?;
            return self.item(&list, index);
        }
        let place = self.place(target)?;
        self.move_to(target.at);
        self.delayed(place, delay)
    }

    fn delay(&mut self, samples: &'a Expression<'a>, most: Option<&'a Expression<'a>>) -> Answer<Delay> {
        let usual = Ok((USUAL_REACH_S * self.around.rate) as usize);
        let most = most.map_or(usual, |most| self.evaluate(most).and_then(|most| self.count(&most)))?;
        let mut samples = self.evaluate(samples).and_then(|samples| self.number(&samples))?;
        let reach = match samples.number() {
            Some(0.0) => 1,
            Some(known @ 0.0..) => self.count(&Value::Number(Scalar::known(known)))?,
            Some(known) => return Err(self.mistake(format!("a delay is 0 samples or more, and this is {known}"))),
            None => most + 1,
        };
        self.tail = self.tail.max(reach);
        if samples.number().is_none() {
            let most = Scalar::whole(most);
            let (is_beyond, is_positive) =
                (self.binary(Action::Less, most, samples), self.binary(Action::Less, ZERO, samples));
            let falls_short = self.binary(Action::And, self.active, is_beyond);
            self.unary(Action::Shortfall(self.shortfalls.len()), falls_short);
            self.shortfalls.push((self.at, (reach - 1) as f64));
            samples = self.select(is_positive, samples, ZERO);
            samples = self.select(is_beyond, most, samples);
        }
        let whole = self.unary(Action::Floor, samples);
        Ok(Delay { whole, fraction: self.binary(Action::Subtract, samples, whole), reach })
    }

    fn delayed(&mut self, place: Place<'a>, delay: Delay) -> Answer<Value> {
        let (scope, name) = match place.root {
            _ if place.indices.iter().any(|index| index.number().is_none()) => {
                return Err(self.mistake("in `past`, only the last index may change while it plays"));
            }
            Root::State(_, key) => (Some(self.frame.first_scope), key),
            Root::Variable(name) => (self.scope_of(name).or(self.scope_that_will_have(name)?), key_of(name)),
            Root::Value(_) => return Err(self.mistake("`past` takes a variable").fix("give this a name with `let`")),
        };
        // Before it is set, a variable is 0 and so are all its items.
        let now =
            if self.is_unset(&place) && scope.is_some() { Value::Number(ZERO) } else { self.read(place.clone())? };
        let scope = scope.unwrap_or(self.frame.first_scope);
        if let Value::List(items, _) = &now {
            let item = |at| Place { indices: [&place.indices[..], &[Scalar::whole(at)]].concat(), ..place.clone() };
            return (0..items.len())
                .map(|at| self.delayed(item(at), delay))
                .collect::<Answer<Vec<_>>>()
                .map(Value::list);
        }
        let (now, identity) = (self.number(&now)?, key_of((name, &place.indices)));
        self.spend(10 + self.scopes[scope].recordings.len() / 16)?;
        let line = match self.scopes[scope].recordings.iter().find(|recording| recording.identity == identity) {
            Some(recording) => recording.line,
            None => {
                let (key, line) = (self.fresh_key(("past", identity)), self.graph.lines.len());
                self.graph.lines.push(Line { key, reach: 0, next: ZERO });
                self.scopes[scope].recordings.push(Recording { place, identity, line, at: self.at });
                line
            }
        };
        self.graph.lines[line].reach = self.graph.lines[line].reach.max(delay.reach);
        Ok(Value::Number(self.interpolate(line, now, delay)))
    }

    pub(super) fn has_past(&self, scope: usize, name: &str) -> bool {
        self.scopes[scope].recordings.iter().any(|one| matches!(one.place.root, Root::Variable(own) if own == name))
    }

    fn scope_that_will_have(&mut self, name: &str) -> Answer<Option<usize>> {
        let own = self.frame.first_scope..self.scopes.len();
        self.spend(self.scopes[own.clone()].iter().map(|scope| scope.statements.len() / 16).sum())?;
        let declares =
            |statement: &Statement| matches!(statement, Statement::Let { name: own, .. } if own.text == name);
        Ok(own.rev().find(|&at| self.scopes[at].statements.iter().any(declares)))
    }

    fn is_unset(&self, place: &Place) -> bool {
        let Root::Variable(name) = place.root else { return false };
        self.scope_of(name).is_none_or(|scope| matches!(self.scopes[scope].variables[name].value, Value::Number(ZERO)))
    }

    fn interpolate(&mut self, line: usize, now: Scalar, Delay { whole, fraction, reach }: Delay) -> Scalar {
        let mut tap = |samples| {
            let index = self.unary(Action::Index(reach), samples);
            self.unary(Action::Past(line), index)
        };
        let nearer = tap(whole);
        let is_now = self.binary(Action::Equal, whole, ZERO);
        let nearer = self.select(is_now, now, nearer);
        if fraction == ZERO {
            return nearer;
        }
        let next = self.binary(Action::Add, whole, ONE);
        let next = self.unary(Action::Index(reach), next);
        let further = self.unary(Action::Past(line), next);
        let rise = self.binary(Action::Subtract, further, nearer);
        let part = self.binary(Action::Multiply, rise, fraction);
        self.binary(Action::Add, nearer, part)
    }

    /// As the innermost scope ends.
    pub(super) fn finish_recordings(&mut self) -> Answer {
        let (innermost, here) = (self.scopes.len() - 1, self.at);
        for Recording { place, line, at, .. } in std::mem::take(&mut self.scopes[innermost].recordings) {
            self.at = at;
            let (exists, is_own) = match place.root {
                Root::Variable(name) if let Some(variable) = self.scopes[innermost].variables.get(name) => {
                    (variable.exists, true)
                }
                Root::Variable(name) => (Scalar::known(super::OWN_NAMES.contains(&name).into()), false),
                _ => (ONE, false),
            };
            let last =
                if exists == ZERO || is_own && self.is_unset(&place) { Value::Number(ZERO) } else { self.read(place)? };
            let last = self.number(&last).map(|last| self.select(exists, last, ZERO))?;
            if self.graph.source(last).is_some_and(|source| source.action == Action::Past(line)) {
                let fix = "`past` has a variable's last value in each sample, so give the result a name of its own";
                return Err(self.mistake("this ends up as its own past, and so is always 0").fix(fix));
            }
            self.graph.lines[line].next = self.eased_in(line, last);
        }
        self.at = here;
        Ok(())
    }

    /// A delay line that an edit adds must not start in mid-wave, or its first echo would click.
    fn eased_in(&mut self, line: usize, sound: Scalar) -> Scalar {
        let (Line { key, reach, .. }, frames) = (&self.graph.lines[line], GLIDE_S * self.around.rate);
        // The start of a short one is over before the new code is heard.
        if *reach as f64 <= frames
            || self.around.before.is_none_or(|old| old.layout.keepable(*key, Some(*reach)).is_some())
        {
            return sound;
        }
        let age = self.frames_since(Given::Age);
        let share = self.binary(Action::Multiply, age, Scalar::known(1.0 / frames));
        let (is_young, eased) = (self.binary(Action::Less, share, ONE), self.binary(Action::Multiply, share, sound));
        self.select(is_young, eased, sound)
    }
}
