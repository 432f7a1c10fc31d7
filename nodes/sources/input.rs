use engine::node::*;
use soundcard::{CaptureFeed, Microphone};
use std::time::Duration;

node! {
    /// Sound from a microphone or a line input.
    ///
    /// It follows the input's own clock and rate, which takes about 25 ms. With no input it is silent, says why, and
    /// keeps trying. In `render` it is silent.
    Input {
        settings {
            /// The card's name, or a part of it, as `earpatch devices` lists it. Without this, the system's default.
            device: Option<String> = None,
            /// Which of the card's channels to take, counted from 1.
            channels: Vec<usize> = [1] => [range(1.0, 256.0)],
        }
        outlets {
            /// The sound.
            out: Audio => [main],
        }
    }
}

const RETRY: Duration = Duration::from_secs(2);

impl Node for Input {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        setup.set_shape("out", Format::Channels(self.channels.len()));
        // Its queue holds a second and some blocks.
        setup.reserve("channels", 4.0 * self.channels.len() as f64 * (setup.rate() + 16.0 * setup.block() as f64))?;
        let channels = self.channels.iter().map(|number| number - 1).collect();
        let (feed, microphone) = soundcard::microphone(channels, setup.rate() as u32, setup.block());
        let (device, status) = (self.device.clone(), setup.status());
        setup.spawn(move |life| keep_open(&feed, device.as_deref(), &status, life));
        Ok(microphone)
    }
}

fn keep_open(feed: &CaptureFeed, device: Option<&str>, status: &Status, life: &Life) {
    loop {
        match feed.open(device) {
            Ok(capture) => {
                status.show(&capture.description);
                while life.sleep(RETRY) && capture.is_alive() {}
            }
            Err(cause) => {
                status.warn(format!("no input: {cause}"));
                life.sleep(RETRY);
            }
        }
        if !life.goes_on() {
            return;
        }
    }
}

impl Process<Input> for Microphone {
    fn process(&mut self, _: Inlets, outlets: Outlets) {
        self.read(outlets.out);
    }
}
