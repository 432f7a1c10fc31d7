//! The level at each frequency, over the last few seconds.

use super::spectrum::bands_db;
use super::window::Window;
use super::{FrequencyAxis, Tape};
use std::collections::VecDeque;

#[derive(Clone, Debug, PartialEq)]
pub struct Spectrogram {
    pub axis: FrequencyAxis,
    pub seconds: f32,
    /// Oldest first, each from the lowest band up. 255 is a full-scale sine, and 0 is `RANGE_DB` below that.
    pub columns: Vec<[u8; Spectrogram::BANDS]>,
}

impl Spectrogram {
    pub const BANDS: usize = 160;
    pub const RANGE_DB: f64 = 100.0;
    const COLUMNS: usize = 240;
}

pub struct SpectrogramAnalyser {
    rate: f64,
    window: Window,
    edges: Vec<f64>,
    hop: usize,
    hops_per_column: usize,
    /// The highest powers of the column that is being made, and the hops that it has had.
    next: (Vec<f64>, usize),
    columns: VecDeque<[u8; Spectrogram::BANDS]>,
    read: i64,
}

impl SpectrogramAnalyser {
    pub fn new(rate: f64, size: usize, seconds: f64) -> Self {
        let (window, column) = (Window::blackman_harris(size), seconds * rate / Spectrogram::COLUMNS as f64);
        // The windows overlap enough for no click to fall between them.
        let hops_per_column = (3.0 * column / size as f64).ceil();
        Self {
            rate,
            edges: FrequencyAxis::at_rate(rate).edges(Spectrogram::BANDS, 0.5 * rate / size as f64),
            hop: (column / hops_per_column).round() as usize,
            hops_per_column: hops_per_column as usize,
            next: (vec![0.0; window.bins()], 0),
            columns: vec![[0; Spectrogram::BANDS]; Spectrogram::COLUMNS].into(),
            window,
            read: 0,
        }
    }

    /// Of the mean power of the tape's channels.
    pub fn spectrogram(&mut self, tape: &Tape) -> Spectrogram {
        for end in tape.hops(&mut self.read, self.hop, self.window.frames()) {
            let spectra = Vec::from_iter((0..tape.channels()).map(|channel| self.window.spectrum(tape, channel, end)));
            for (bin, highest) in self.next.0.iter_mut().enumerate() {
                *highest =
                    highest.max(spectra.iter().map(|bins| bins[bin].norm_sqr()).sum::<f64>() / spectra.len() as f64);
            }
            self.next.1 += 1;
            if self.next.1 == self.hops_per_column {
                self.end_column();
            }
        }
        let seconds = (self.hop * self.hops_per_column * Spectrogram::COLUMNS) as f64 / self.rate;
        let columns = self.columns.iter().copied().collect();
        Spectrogram { axis: FrequencyAxis::at_rate(self.rate), seconds: seconds as f32, columns }
    }

    fn end_column(&mut self) {
        self.columns.rotate_left(1);
        for (cell, db) in self.columns[Spectrogram::COLUMNS - 1].iter_mut().zip(bands_db(&self.next.0, &self.edges)) {
            *cell = (255.0 * (1.0 + db / Spectrogram::RANGE_DB)).round() as u8;
        }
        self.next.0.fill(0.0);
        self.next.1 = 0;
    }
}
