use std::thread::sleep;

use i2cdev::core::I2CDevice;
use i2cdev::linux::{LinuxI2CDevice, LinuxI2CError};

use platform::{DevicePort, Failure, Outcome};
use tracking::protocol::bno055::*;

/// The chip's address pin chooses between these.
const ADDRESSES: [u16; 2] = [0x28, 0x29];

/// A BNO055 on a Linux I²C bus.
pub(super) struct I2c {
    chip: LinuxI2CDevice,
    failures: u32,
}

impl I2c {
    pub fn open(bus: &str) -> Result<Self, String> {
        let start = |address| -> Result<_, LinuxI2CError> {
            let mut chip = LinuxI2CDevice::new(bus, address)?;
            // Nothing is written to a chip that has not said what it is.
            if chip.smbus_read_byte_data(CHIP_ID_REGISTER).ok() != Some(CHIP_ID) {
                return Ok(None);
            }
            for mode in [CONFIG_MODE, IMU_MODE] {
                chip.smbus_write_byte_data(MODE_REGISTER, mode)?;
                sleep(MODE_CHANGE);
            }
            Ok(Some(Self { chip, failures: 0 }))
        };
        let found = ADDRESSES.into_iter().find_map(|address| start(address).transpose());
        found
            .ok_or_else(|| format!("no BNO055 answers on {bus}"))?
            .map_err(|error| format!("cannot use {bus}: {error}"))
    }
}

impl DevicePort for I2c {
    fn read(&mut self, _: std::time::Duration) -> Outcome<Option<Vec<u8>>> {
        sleep(PERIOD);
        let registers = self.chip.smbus_read_i2c_block_data(QUATERNION_REGISTER, 8).map_err(|error| error.to_string());
        let trouble = registers.clone().and_then(|registers| quaternion(&registers)).err();
        self.failures = if trouble.is_none() { 0 } else { self.failures + 1 };
        let stopped = trouble.filter(|_| self.failures > MOST_FAILURES);
        stopped.map_or(Ok(registers.ok()), |cause| Err(Failure::device(format!("the BNO055 has stopped: {cause}"))))
    }

    fn write(&mut self, _: &[u8]) -> Outcome {
        Err(Failure::unsupported("way to write to this sensor"))
    }
}
