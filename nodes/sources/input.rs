use node::*;

node! {
    /// Sound from a microphone or a line input.
    ///
    /// It follows the input's own clock and rate, which takes about 25 ms. With no input it is silent, says why, and
    /// keeps trying. In `render` it plays the file of `--input`, or else is silent. In the plug-in it is the track.
    Input {
        settings {
            /// The card's name, or a part of it, as `earpatch devices` lists it. Without this, the system's default, which is followed.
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

/// A card that has given nothing for this long is opened again.
const LONGEST_SILENCE_S: f64 = 2.0;

impl Node for Input {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        setup.set_shape("out", Format::Channels(self.channels.len()));
        // Its queue holds a second and some blocks.
        setup.reserve("channels", 4.0 * self.channels.len() as f64 * (setup.rate() + 16.0 * setup.block() as f64))?;
        let channels = self.channels.iter().map(|number| number - 1).collect();
        let mut read = match setup.sound_input(self.device.clone(), channels) {
            Err(lack) if lack.kind == ErrorKind::Unsupported => {
                setup.warn(Fault::new("", format!("{lack}, so this node rests")));
                None
            }
            stream => {
                let InputStream { read, frames, card } = stream.about("channels")?;
                frames.into_iter().for_each(|frames| setup.set_length(Length::Frames(frames)));
                card.map(|card| setup.keep_open(Card(card, setup.status())));
                Some(read)
            }
        };
        let status = setup.status();
        Ok(move |_: Inlets, outlets: Outlets| match &mut read {
            Some(read) => read(outlets.out).unwrap_or_else(|failure| status.refuse(failure.cause)),
            None => outlets.out.silence(),
        })
    }
}

struct Card(Box<dyn InputCard>, Status);

impl Device for Card {
    /// The card's description.
    type Open = String;
    /// Looking for a card is slow.
    const RETRY_S: f64 = 2.0;

    fn open(&mut self, _: &dyn Devices, _: &Time) -> Outcome<String> {
        self.0.open()
    }

    fn step(&mut self, description: &mut String, time: &Time) -> Outcome<Next> {
        if !self.0.is_alive() {
            *description = self.0.open()?;
        }
        match self.0.warning() {
            Some(warning) => self.1.warn(warning),
            None => self.1.show(&*description),
        }
        Ok(time.after(LONGEST_SILENCE_S))
    }
}
