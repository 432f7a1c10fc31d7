use crate::{Reading, Source};

/// Only Linux offers I²C buses, so elsewhere this never opens.
pub enum I2c {}

impl I2c {
    pub fn open(bus: &str) -> Result<Self, String> {
        Err(format!("cannot use {bus}: I²C works only on Linux"))
    }
}

impl Source for I2c {
    fn read(&mut self) -> Result<Vec<Reading>, String> {
        match *self {}
    }
}
