use super::shared::{self, Zero};
use node::*;
use tracking::protocol::{ArduinoLines, AxisMap, Decoder, Nvsonic, Packets, bno055};

choice! {
    Protocol {
        /// Lines of text: those of Adafruit's BNO055 sketches, `w,x,y,z`, `yaw,pitch,roll`, or any with a `map`.
        Arduino,
        /// The nvsonic head tracker.
        Nvsonic,
        /// A BNO055 wired straight to a serial port.
        Bno055,
        /// A BNO055 on an I²C bus of a Linux board, such as `"/dev/i2c-1"`.
        Bno055I2c,
    }
}

shared::sensor! {
    /// A head pose from a sensor on a serial port or an I²C bus. Look ahead when it starts: the first steady pose is zero.
    SerialTracker {
        /// The port, as `earpatch devices` lists it. Without it, the first USB serial port is used.
        device: Option<String> = None,
        /// What the sensor speaks.
        protocol: Protocol = Arduino,
        /// The port's speed.
        baud: usize = 115200 => [range(300.0, 4e6)],
        /// What the numbers on an `Arduino` line are, such as `"-yaw roll pitch"`.
        map: Option<String> = None,
    }
}

impl Node for SerialTracker {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let map: Option<AxisMap> = self.map.as_deref().map(str::parse).transpose().about("map")?;
        let decoder: fn(Option<AxisMap>) -> Box<dyn Decoder> = match self.protocol {
            Protocol::Arduino => |map| Box::new(ArduinoLines::new(map)),
            _ if map.is_some() => return Err(Fault::new("map", "only the `Arduino` protocol takes a map")),
            Protocol::Nvsonic => |_| Box::<Nvsonic>::default(),
            Protocol::Bno055 => |_| Box::<bno055::Uart>::default(),
            Protocol::Bno055I2c => {
                let unnamed = || Fault::new("device", "the I²C bus has to be named").fix("add device: \"/dev/i2c-1\"");
                let bus = self.device.clone().ok_or_else(unnamed)?;
                let decoder = || Box::new(Packets(|registers: &[u8]| vec![bno055::quaternion(registers).into()])) as _;
                return Ok(self.start(setup, Zero::FirstSteadyPose, Endpoint::Bno055(bus), Box::new(decoder)));
            }
        };
        let endpoint = Endpoint::Serial { name: self.device.clone(), baud: self.baud as u32 };
        Ok(self.start(setup, Zero::FirstSteadyPose, endpoint, Box::new(move || decoder(map.clone()))))
    }
}
