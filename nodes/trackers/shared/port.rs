//! A tracker on a port.

use super::Station;
use node::*;
use std::time::Duration;
use tracking::protocol::Decoder;

/// A MIDI tracker that has lost its power says nothing of it, so after this much silence it is opened again.
const LONGEST_SILENCE_S: f64 = 3.0;

/// It is called each time that the port is opened.
pub type NewDecoder = dyn Fn() -> Box<dyn Decoder> + Send;

pub struct Sensor {
    pub endpoint: Endpoint,
    pub decoder: Box<NewDecoder>,
    pub station: Station,
}

pub struct Connection {
    port: Box<dyn DevicePort>,
    decoder: Box<dyn Decoder>,
    opened_s: f64,
    heard_s: f64,
}

impl Device for Sensor {
    type Open = Connection;

    fn open(&mut self, devices: &dyn Devices, time: &Time) -> Outcome<Connection> {
        let (port, now) = (devices.port(&self.endpoint)?, time.now());
        self.station.restart_count(now);
        Ok(Connection { port, decoder: (self.decoder)(), opened_s: now, heard_s: now })
    }

    fn step(&mut self, open: &mut Connection, time: &Time) -> Outcome<Next> {
        let Connection { port, decoder, opened_s, heard_s } = open;
        let elapsed = || Duration::from_secs_f64(time.now() - *opened_s);
        if let request @ [_, ..] = decoder.request(elapsed()) {
            port.write(request)?;
        }
        let readings = match (port.read(decoder.patience(elapsed()))?, &self.endpoint) {
            (Some(bytes), _) => {
                *heard_s = time.now();
                decoder.decode(&bytes)
            }
            (None, Endpoint::Midi(name)) if decoder.keeps_sending() && time.now() - *heard_s > LONGEST_SILENCE_S => {
                return Err(Failure::device(format!("{name} is silent")));
            }
            (None, _) => Vec::from_iter(decoder.pause(elapsed())),
        };
        Ok(self.station.hear(readings, "packets", time.now()))
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // The device may be gone.
        if let farewell @ [_, ..] = self.decoder.farewell() {
            _ = self.port.write(farewell);
        }
    }
}
