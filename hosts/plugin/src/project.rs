//! What the DAW stores in its project, as RON.

use crate::parameters::Assignment;
use desktop::stored::{StoredPatch, StoredValue};
use platform::{ErrorKind, Failure, Outcome};
use serde::{Deserialize, Serialize};
use std::io::Read;

const VERSION: u32 = 1;
const MOST_BYTES: u64 = 64 << 20;

#[derive(Serialize, Deserialize)]
pub struct Project {
    version: u32,
    pub patch: StoredPatch,
    pub values: Vec<StoredValue>,
    pub parameters: Vec<Assignment>,
    /// A gain.
    pub volume: f32,
}

/// All that any version is sure to have.
#[derive(Deserialize)]
#[serde(rename = "Project")]
struct Versioned {
    version: u32,
}

impl Project {
    pub fn new(patch: StoredPatch, values: Vec<StoredValue>, parameters: Vec<Assignment>, volume: f32) -> Self {
        Self { version: VERSION, patch, values, parameters, volume }
    }

    pub fn bytes(&self) -> Outcome<Vec<u8>> {
        ron::to_string(self).map(String::into_bytes).map_err(Failure::system)
    }

    pub fn read(stream: impl Read) -> Outcome<Self> {
        let refusal =
            |cause: String| Failure::new(ErrorKind::File, format!("the project's state is not used: {cause}"));
        let mut text = String::new();
        stream.take(MOST_BYTES + 1).read_to_string(&mut text).map_err(|cause| refusal(cause.to_string()))?;
        if text.len() as u64 > MOST_BYTES {
            return Err(refusal(format!("it is larger than {} MB", MOST_BYTES >> 20)));
        }
        let damaged = |cause| refusal(format!("it is damaged at {cause}"));
        match ron::from_str::<Versioned>(&text).map_err(damaged)?.version {
            VERSION => Some(ron::from_str::<Self>(&text).map_err(damaged)?)
                .filter(|project| (0.0..=1.0).contains(&project.volume))
                .ok_or_else(|| refusal("its volume is not from 0 to 1".into())),
            other => {
                Err(refusal(format!("it has version {other}, and this earpatch reads {VERSION}; get a newer one")))
            }
        }
    }
}
