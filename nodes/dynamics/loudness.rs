use crate::dial::Dial;
use dsp::loudness::{Meter, Readings, SILENCE_LUFS, speaker_weight};
use node::*;
use std::sync::Arc;

node! {
    /// Measures loudness after ITU-R BS.1770 and EBU R 128.
    ///
    /// Loudspeakers are weighted by where they stand, and subwoofers and the LFE are left out. Of a sound field it
    /// measures W, so a source reads as it would in mono, from any direction. Any other channels count alike. Silence
    /// reads -120, as does whatever has yet to be measured.
    Loudness {
        settings {
            /// A factor on the power of each channel, in place of those of the wire's format. For 5.1 that comes as
            /// plain channels, write `[1, 1, 1, 0, 1.41, 1.41]`.
            weights: Vec<f64> = [] => [range(0.0, 100.0)],
        }
        live {
            /// Leaves what plays now out of the integrated loudness, the range and the maxima.
            paused: bool = false,
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
            /// Starts the integrated loudness, the range and the maxima again.
            reset: Bang => [main],
        }
        outlets {
            /// Over the last 3 s.
            short_term_lufs: Number => [main],
            /// Over the last 400 ms.
            momentary_lufs: Number,
            /// Since the start or the last `reset`, gated so that pauses do not count.
            integrated_lufs: Number,
            /// The loudness range of EBU Tech 3342: how far apart the quiet and the loud passages are.
            range_lu: Number,
            /// The highest that `short_term_lufs` has been.
            max_short_term_lufs: Number,
            /// The highest that `momentary_lufs` has been.
            max_momentary_lufs: Number,
        }
    }
}

const REPORT_S: f64 = 0.2;

impl Node for Loudness {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let format = setup.format("in");
        let weights = if self.weights.is_empty() { weights_of(&format) } else { self.weights.clone() };
        if weights.len() != format.channels() && setup.is_wired("in") {
            let fault =
                Fault::new("weights", format!("there are {} weights, but the sound is {format}", weights.len()));
            return Err(fault.fix("give one for each channel, or leave `weights` out"));
        }
        setup.reserve("in", Meter::bytes(format.channels(), setup.block()))?;
        let shown = Arc::new(figures(Readings::SILENCE).map(Dial::new));
        setup.start(Reporter { shown: shown.clone(), status: setup.status() });
        Ok(Measuring { meter: Meter::new(&weights[..format.channels()], setup.rate(), setup.block()), shown })
    }
}

fn weights_of(format: &Format) -> Vec<f64> {
    match format {
        Format::Speakers(layout) | Format::Labelled(layout) => layout.speakers.iter().map(speaker_weight).collect(),
        Format::Ambisonic { .. } => (0..format.channels()).map(|channel| f64::from(channel == 0)).collect(),
        _ => vec![1.0; format.channels()],
    }
}

fn figures(readings: Readings) -> [f64; 4] {
    [readings.momentary, readings.short_term, readings.integrated, readings.range_lu]
}

struct Measuring {
    meter: Meter,
    shown: Arc<[Dial; 4]>,
}

impl Process<Loudness> for Measuring {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        if inlets.reset {
            self.meter.restart();
        }
        let readings = self.meter.process(inlets.input, inlets.paused);
        *outlets.short_term_lufs = readings.short_term;
        *outlets.momentary_lufs = readings.momentary;
        *outlets.integrated_lufs = readings.integrated;
        *outlets.range_lu = readings.range_lu;
        *outlets.max_short_term_lufs = readings.max_short_term;
        *outlets.max_momentary_lufs = readings.max_momentary;
        self.shown.iter().zip(figures(readings)).for_each(|(dial, figure)| dial.set(figure));
    }

    fn reset(&mut self) {
        self.meter.clear_filters();
    }
}

/// Shows the figures side by side, and prints the programme's at its end.
struct Reporter {
    shown: Arc<[Dial; 4]>,
    status: Status,
}

impl Worker for Reporter {
    fn step(&mut self, time: &Time) -> Next {
        let [momentary, short_term, integrated, range] = self.shown.each_ref().map(Dial::get);
        self.status.show(format!("M {momentary:.1}, S {short_term:.1}, I {integrated:.1} LUFS; range {range:.1} LU"));
        time.after(REPORT_S)
    }

    fn finish(&mut self) {
        let [.., integrated, range] = self.shown.each_ref().map(Dial::get);
        if integrated > SILENCE_LUFS {
            self.status.announce(format!("integrated loudness {integrated:.1} LUFS, range {range:.1} LU"));
        }
    }
}
