//! One response at work.

use super::Response;
use super::past::Past;
use super::response::Partitions;
use crate::Buffer;
use crate::convolve::{AT_ONCE, Bins, Spectrum, WIDTH, add_products, bins, spectra};
use pulp::Arch;

/// An inverse transform takes about as long as so many products from main memory.
const INVERSE_COST: usize = 4;
/// Voices take turns, so that they do not all do their work in the same blocks.
const TURNS: usize = 11;

pub(super) struct Voice {
    /// The response's number, or `None` for a voice that is free.
    pub key: Option<usize>,
    pub gain: f32,
    pub target: f32,
    turn: usize,
    /// For each stage, the jobs of even and of odd periods.
    jobs: Vec<[Job; 2]>,
}

/// One period of one stage's sound. It can stop after any product, and go on in a later block.
struct Job {
    period: Option<u64>,
    terms_done: usize,
    /// All zeros while it is empty: the inverse transform leaves it so.
    sum: Box<Spectrum>,
    is_sum_empty: bool,
    sound: Buffer,
    sounds: Vec<bool>,
}

impl Voice {
    pub fn new(pasts: &[Past], outputs: usize, number: usize) -> Self {
        let job = |size| Job {
            period: None,
            terms_done: 0,
            sum: spectra(size, outputs.min(2)),
            is_sum_empty: true,
            sound: Buffer::new(outputs, size),
            sounds: vec![false; outputs],
        };
        Self {
            key: None,
            gain: 0.0,
            target: 0.0,
            turn: (number + 1) % TURNS,
            jobs: pasts.iter().map(|past| [past.size; 2].map(job)).collect(),
        }
    }

    pub fn forget(&mut self) {
        self.jobs.iter_mut().flatten().for_each(|job| job.period = None);
    }

    /// Does the later stages' work that is due, for as long as `budget` lasts, and says whether that was all of it.
    pub fn keep_up(&mut self, arch: Arch, response: &Response, pasts: &mut [Past], budget: &mut usize) -> bool {
        self.jobs.iter_mut().zip(&response.stages).zip(pasts).skip(1).rev().all(|((jobs, partitions), past)| {
            let (all, [part, whole]) = (partitions.terms.len(), past.due);
            let batches = (all.div_ceil(AT_ONCE) * part + self.turn * whole / TURNS) / whole;
            let due = all.min(batches * AT_ONCE);
            [(past.heard, all), (past.period, due)]
                .into_iter()
                .all(|(period, due)| jobs[period as usize % 2].work(arch, partitions, past, (period, due), budget))
        })
    }

    /// Adds the block at `now` to `output`. The voice has kept up.
    pub fn add(&mut self, arch: Arch, response: &Response, pasts: &mut [Past], now: u64, output: &mut Buffer) {
        let (first, period) = (&response.stages[0], pasts[0].period);
        let job = &mut self.jobs[0][0];
        job.period = None;
        job.work(arch, first, &mut pasts[0], (period, first.terms.len()), &mut { usize::MAX });
        for (stage, (jobs, past)) in self.jobs.iter().zip(pasts).enumerate() {
            let job = &jobs[if stage == 0 { 0 } else { past.heard as usize % 2 }];
            let channels = output.channels_mut().zip(job.sound.channels()).zip(&job.sounds);
            for ((sums, sound), _) in channels.filter(|&(_, &sounds)| sounds) {
                sums.iter_mut().zip(&sound[now as usize & (past.size - 1)..]).for_each(|(sum, sample)| *sum += sample);
            }
        }
    }
}

impl Job {
    /// Works until `due` terms of the period are done. `budget` is in bins.
    fn work(
        &mut self,
        arch: Arch,
        Partitions { terms, width, spectra }: &Partitions,
        past: &mut Past,
        (period, due): (u64, usize),
        budget: &mut usize,
    ) -> bool {
        if self.period.replace(period) != Some(period) {
            if !std::mem::replace(&mut self.is_sum_empty, true) {
                self.sum.fill(Bins::default());
            }
            self.terms_done = 0;
            self.sounds.fill(false);
        }
        let length = width * bins(past.size);
        let sums = &mut self.sum[..length];
        while self.terms_done < due {
            if *budget == 0 {
                return false;
            }
            let (output, slot) = (terms[self.terms_done].output, past.slot(period));
            let (mut pairs, mut count) = ([[&[][..]; 2]; AT_ONCE], 0);
            while let Some(term) =
                terms[..due].get(self.terms_done).filter(|term| term.output == output && count < AT_ONCE)
            {
                if let Some(signal) = past.spectrum(term.input, slot, term.age) {
                    pairs[count] = [signal, &spectra[self.terms_done * length..][..length]];
                    count += 1;
                }
                self.terms_done += 1;
            }
            self.is_sum_empty &= count == 0;
            (if *width == 2 { add_products::<2> } else { add_products::<1> })(arch, &pairs[..count], sums);
            if terms.get(self.terms_done).is_none_or(|next| next.output != output) && !self.is_sum_empty {
                for (output, sum) in (output..).zip(sums.chunks_mut(bins(past.size))) {
                    past.fourier.inverse(sum, self.sound.channel_mut(output));
                    self.sounds[output] = true;
                }
                self.is_sum_empty = true;
                count += INVERSE_COST;
            }
            *budget = budget.saturating_sub(count * length * WIDTH);
        }
        true
    }
}
