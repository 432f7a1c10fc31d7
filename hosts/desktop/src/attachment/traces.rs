//! A scope's picture, on its way to the editor.

use dsp::scopes::{Cues, EnergyMap, FrequencyAxis, Interaural, Plot, Spectrogram, Spectrum, Sweep, Trace};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct SentTrace {
    plot: SentPlot,
    names: Vec<String>,
    is_frozen: bool,
}

#[derive(Clone, Serialize, Deserialize)]
enum SentPlot {
    Sweep { lanes: Vec<Vec<[f32; 2]>>, top: f32, time_ms: f32, trigger: Option<(usize, f32)> },
    Spectrum { hz: [f64; 2], levels_db: Vec<Vec<f32>>, peak: Option<[f32; 2]> },
    Spectrogram { hz: [f64; 2], seconds: f32, levels: Vec<u8> },
    Interaural { cues: Option<[f64; 3]>, correlation: Vec<f32> },
    EnergyMap { order: usize, levels: Vec<u8>, peak: Option<[f32; 3]> },
    Flash(bool),
}

impl SentTrace {
    pub fn of(trace: &Trace) -> Self {
        let Trace { plot, names, is_frozen } = trace.clone();
        let ends = |axis: FrequencyAxis| [axis.lowest_hz, axis.highest_hz];
        let plot = match plot {
            Plot::Sweep(Sweep { lanes, top, time_ms, trigger }) => SentPlot::Sweep { lanes, top, time_ms, trigger },
            Plot::Spectrum(Spectrum { axis, levels_db, peak }) => {
                SentPlot::Spectrum { hz: ends(axis), levels_db, peak }
            }
            Plot::Spectrogram(Spectrogram { axis, seconds, columns }) => {
                SentPlot::Spectrogram { hz: ends(axis), seconds, levels: columns.into_flattened() }
            }
            Plot::Interaural(Interaural { cues, correlation }) => {
                SentPlot::Interaural { cues: cues.map(|cues| [cues.itd_us, cues.ild_db, cues.coherence]), correlation }
            }
            Plot::EnergyMap(EnergyMap { order, levels, peak }) => SentPlot::EnergyMap { order, levels, peak },
            Plot::Flash(is_lit) => SentPlot::Flash(is_lit),
        };
        Self { plot, names, is_frozen }
    }

    pub fn trace(&self) -> Trace {
        let axis = |[lowest_hz, highest_hz]: [f64; 2]| FrequencyAxis { lowest_hz, highest_hz };
        let plot = match self.plot.clone() {
            SentPlot::Sweep { lanes, top, time_ms, trigger } => Plot::Sweep(Sweep { lanes, top, time_ms, trigger }),
            SentPlot::Spectrum { hz, levels_db, peak } => Plot::Spectrum(Spectrum { axis: axis(hz), levels_db, peak }),
            SentPlot::Spectrogram { hz, seconds, levels } => {
                Plot::Spectrogram(Spectrogram { axis: axis(hz), seconds, columns: levels.as_chunks().0.into() })
            }
            SentPlot::Interaural { cues, correlation } => {
                let cues = cues.map(|[itd_us, ild_db, coherence]| Cues { itd_us, ild_db, coherence });
                Plot::Interaural(Interaural { cues, correlation })
            }
            SentPlot::EnergyMap { order, levels, peak } => Plot::EnergyMap(EnergyMap { order, levels, peak }),
            SentPlot::Flash(is_lit) => Plot::Flash(is_lit),
        };
        Trace { plot, names: self.names.clone(), is_frozen: self.is_frozen }
    }
}
