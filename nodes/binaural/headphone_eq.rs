use dsp::biquad::Cascade;
use dsp::hrir::{EarFilters, FilterSwitch};
use formats::headphones::Correction;
use node::*;

node! {
    /// Corrects the response of a pair of headphones. It goes last before the `Output`.
    HeadphoneEq {
        settings {
            /// An equaliser of AutoEq or Equalizer APO, or a mono or stereo FIR filter in a sound file, which keep their own
            /// level; or a SOFA measurement of the headphones, which is made flat.
            file: FilePath,
        }
        live {
            /// With `false` the sound passes unchanged.
            on: bool = true,
        }
        inlets {
            /// The left ear and the right. Mono goes to both.
            input as "in": Audio => [main],
        }
        outlets {
            /// The corrected ears.
            out: Audio => [main],
        }
    }
}

impl Node for HeadphoneEq {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (format, rate) = (setup.format("in"), setup.rate() as u32);
        if format.channels() > 2 {
            let fault = Fault::new("in", format!("headphones have two channels, and this is {format}"));
            return Err(fault.fix("put it after the node that renders to two ears"));
        }
        let correction = Correction::read(&self.file, rate).about("file")?;
        let [left, right] = correction.responses(rate);
        setup.set_tail(left.len() - 1);
        setup.set_shape("out", Format::Binaural);
        let filter = match correction {
            Correction::Parametric(cascades) => Filter::Parametric(cascades),
            Correction::Fir(_) => {
                setup.reserve("file", FilterSwitch::bytes(1, 2, left.len(), setup.block()))?;
                let silence = vec![0.0; left.len()];
                let filters = EarFilters { rate, pairs: vec![[left, silence.clone()], [silence, right]] };
                Filter::Fir(Box::new(FilterSwitch::new(vec![filters], 2, setup.block())))
            }
        };
        Ok(Equaliser { filter, dry: Buffer::new(2, setup.block()), share: setup.ramp() })
    }
}

enum Filter {
    Parametric([Cascade; 2]),
    Fir(Box<FilterSwitch>),
}

struct Equaliser {
    filter: Filter,
    dry: Buffer,
    share: Ramp,
}

impl Process<HeadphoneEq> for Equaliser {
    fn process(&mut self, inlets: Inlets, Outlets { out, .. }: Outlets) {
        add_sound(inlets.input, &mut self.dry, 2, |from, to| to.copy_from_slice(from));
        match &mut self.filter {
            Filter::Fir(switch) => switch.process(0, &self.dry, out),
            Filter::Parametric(cascades) => {
                out.samples_mut().copy_from_slice(self.dry.samples());
                cascades.iter_mut().zip(out.channels_mut()).for_each(|(cascade, ear)| cascade.process(ear));
            }
        }
        self.share.aim(f32::from(inlets.on));
        for (wet, dry) in out.channels_mut().zip(self.dry.channels()) {
            for ((wet, dry), frame) in wet.iter_mut().zip(dry).zip(1..) {
                let share = self.share.after(frame);
                *wet = share * *wet + (1.0 - share) * dry;
            }
        }
        self.share.advance(out.frames());
    }

    fn reset(&mut self) {
        if let Filter::Parametric(cascades) = &mut self.filter {
            cascades.iter_mut().for_each(Cascade::clear);
        }
    }
}
