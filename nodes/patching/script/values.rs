//! Signals as a script's variables, and back.

use super::language::{described, number};
use node::{Pose, Shape, Signal, Vec3, WireType};
use rhai::{Array, Dynamic};

pub const NOT_FINITE: &str = "is infinite or not a number; look for a division by zero";

/// Positions are always a list, so that a script works for any number of sources.
pub fn variable(signal: &Signal) -> Dynamic {
    match signal {
        Signal::Number(number) => (*number).into(),
        Signal::Numbers(numbers) => numbers.iter().copied().map(Dynamic::from).collect::<Array>().into(),
        Signal::Bang(bang) => (*bang).into(),
        Signal::Text(text) => text.as_str().into(),
        Signal::Positions(positions) => positions.iter().copied().map(Dynamic::from).collect::<Array>().into(),
        Signal::Pose(pose) => Dynamic::from(**pose),
        Signal::Audio(_) => Dynamic::UNIT,
    }
}

fn items(value: &Dynamic) -> Array {
    value.clone().try_cast().unwrap_or_else(|| vec![value.clone()])
}

/// The shape of an outlet that holds this.
pub fn shape(wire: WireType, value: &Dynamic) -> Shape {
    match wire {
        WireType::Number => Shape::numbers(items(value).len().max(1)),
        WireType::Positions => Shape::in_room(items(value).len().max(1)),
        other => Shape::plain(other),
    }
}

/// The error goes after the outlet's name.
pub fn store(value: &Dynamic, time: f64, outlet: &mut Signal) -> Result<(), String> {
    let wrong = |wanted: &str, value: &Dynamic| format!("is {}, and must be {wanted}", described(value));
    let not_finite = || NOT_FINITE.to_owned();
    let list = |count: usize| match items(value) {
        items if items.len() == count => Ok(items),
        items => Err(format!("has {} items, and must keep the {count} that it had on loading", items.len())),
    };
    match outlet {
        Signal::Bang(bang) => *bang |= value.as_bool().map_err(|_| wrong("true or false", value))?,
        Signal::Text(_) => outlet.set_text(&value.clone().into_string().map_err(|_| wrong("text", value))?),
        Signal::Pose(pose) => {
            let new = value.clone().try_cast::<Pose>().ok_or_else(|| wrong("a pose", value))?;
            **pose = Some(Pose { time, ..new }).filter(Pose::is_finite).ok_or_else(not_finite)?;
        }
        Signal::Positions(positions) => {
            for (item, position) in list(positions.len())?.iter().zip(positions) {
                let new =
                    item.clone().try_cast::<Vec3>().ok_or_else(|| wrong("a position, or a list of them", item))?;
                *position = Some(new).filter(|new| new.is_finite()).ok_or_else(not_finite)?;
            }
        }
        _ => {
            for (item, slot) in list(outlet.numbers().len())?.iter().zip(outlet.numbers_mut()) {
                let new = number(item).map_err(|_| wrong("a number, or a list of them", item))?;
                *slot = Some(new).filter(|new| new.is_finite()).ok_or_else(not_finite)?;
            }
        }
    }
    Ok(())
}
