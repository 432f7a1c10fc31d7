//! The three live procedures.

use super::session::{Plan, Session};
use crate::files;
use crate::signals::inverse::{Kirkeby, normalize};
use crate::signals::sweep::arrival;
use crate::signals::{excerpt, fade, sets};
use dsp::analysis::itd_us;
use dsp::fourier::{Fourier, convolve};
use dsp::geometry::direction;
use dsp::hrir::{EarFilters, HrirSet};
use formats::responses::Responses;
use platform::{Failure, FilePath, Outcome};

/// The correction for each ear. The headphones are put on several times, so that no one seating's notches are raised.
pub fn headphones(
    session: &mut Session,
    outputs: [usize; 2],
    seatings: usize,
    design: Kirkeby,
) -> Outcome<Vec<Vec<f32>>> {
    let (plan, fourier) =
        (Plan { outputs: &outputs, inputs: &session.wiring.ears.clone() }, Fourier::new(4 * design.taps));
    let mut powers = [(); 2].map(|()| vec![0.0; fourier.size() / 2 + 1]);
    for seating in 1..=seatings {
        let action = if seating == 1 {
            "Put the headphones on, over the microphones"
        } else {
            "Take them off and put them on again"
        };
        let name = format!("seating-{seating}");
        let heard = session.take(&name, &plan, action)?;
        let level = |index: usize| crate::signals::power(&heard[index]);
        if level(1) + level(2) > 2.0 * (level(0) + level(3)) {
            session.forget(&name)?;
            return Err(Failure::input("each side is louder at the other ear; exchange the channels in --ears"));
        }
        for (sums, response) in
            powers.iter_mut().zip(session.cut(&[heard[0].clone(), heard[3].clone()], Some(design.taps)))
        {
            sums.iter_mut().zip(fourier.powers(&response)).for_each(|(sum, power)| *sum += power);
        }
    }
    let mean = powers.map(|powers| excerpt(&fourier.signal(fourier.minimum_phase(&powers)), 0, 2 * design.taps));
    let mut filters = design.invert(&mean, session.sweeps.rate);
    normalize(&mut filters, session.sweeps.rate);
    Ok(filters)
}

/// A head among loudspeakers, after Binelli, Pinardi, Nili and Farina (2018).
pub struct Rig {
    pub outputs: Vec<usize>,
    /// The input of the microphone that stands in for the head.
    pub microphone: usize,
    /// Equalisers from an earlier session, in place of that microphone.
    pub equalizers: Option<FilePath>,
    /// How much of each loudspeaker's response is equalised. The room's later sound differs at the ears.
    pub gate_s: f64,
    pub design: Kirkeby,
    pub taps: usize,
}

impl Rig {
    /// A pair for each loudspeaker. Equalising the recording gives what equalising the feeds would, and boosts nothing
    /// that is played.
    pub fn measure(&self, session: &mut Session) -> Outcome<EarFilters> {
        let (equalizers, rate) = (self.equalizers(session)?, session.sweeps.rate);
        files::create_folder(&session.folder)?;
        files::save_wav(&session.folder.child("equalizers.wav"), &equalizers, rate)?;
        let plan = Plan { outputs: &self.outputs, inputs: &session.wiring.ears.clone() };
        let heard = session.take("head", &plan, "Put the head at the centre, facing ahead, and keep it still")?;
        let twice = equalizers.iter().flat_map(|equalizer| [equalizer; 2]);
        let equalised: Vec<_> = heard.iter().zip(twice).map(|(response, filter)| convolve(response, filter)).collect();
        Ok(EarFilters { rate, pairs: session.cut(&equalised, Some(self.taps)).as_chunks().0.to_vec() })
    }

    fn equalizers(&self, session: &mut Session) -> Outcome<Vec<Vec<f32>>> {
        let (rate, count) = (session.sweeps.rate, self.outputs.len());
        if let Some(path) = &self.equalizers {
            let file = Responses::read(path)?;
            if (file.rate, file.channels.len()) != (rate, count) {
                return Err(formats::Error::new(path, format!("this rig needs {count} filters at {rate} Hz")).into());
            }
            return Ok(file.channels);
        }
        let plan = Plan { outputs: &self.outputs, inputs: &[self.microphone] };
        let mut heard = session.take("loudspeakers", &plan, "Put the measuring microphone at the centre")?;
        let (gate, lead) = ((self.gate_s * f64::from(rate)) as usize, rate as usize / 200);
        for response in &mut heard {
            let onset = arrival(response, lead).max(0.0) as usize;
            response.truncate(onset + gate);
            let silent = onset.saturating_sub(lead);
            response[..silent].fill(0.0);
            fade(&mut response[silent..], lead / 2, gate / 2);
        }
        Ok(self.design.invert(&heard, rate))
    }
}

/// Whatever turns the head: a motor, a person, or its own neck. Yaws are degrees to the left.
pub trait Turntable {
    /// Returns once the head is at one of these yaws, and says which.
    fn turn(&mut self, wanted: &[f64]) -> Outcome<usize>;

    /// Where the head really was since it turned, if that is known, or why the take is no good.
    fn held(&mut self) -> Result<Option<f64>, String> {
        Ok(None)
    }
}

/// One loudspeaker heard at evenly spaced yaws, after Dring and Wiggins (2020). The set's directions are the nose's.
pub fn scan(
    session: &mut Session,
    turntable: &mut dyn Turntable,
    output: usize,
    yaws: &[f64],
    taps: Option<usize>,
) -> Outcome<HrirSet> {
    let plan = Plan { outputs: &[output], inputs: &session.wiring.ears.clone() };
    let name = |yaw: f64| format!("yaw-{:05.1}", yaw.rem_euclid(360.0));
    let mut wanted: Vec<f64> = yaws.iter().copied().filter(|&yaw| !session.has(&name(yaw))).collect();
    if !wanted.is_empty() {
        session.studio.request("Put the head in its place, and keep the room quiet")?;
        session.check_level(&plan)?;
    }
    while !wanted.is_empty() {
        let index = turntable.turn(&wanted)?;
        if session.attempt(&name(wanted[index]), &plan, false, || turntable.held())? {
            wanted.remove(index);
            session.studio.tell(&format!("{} of {} angles done", yaws.len() - wanted.len(), yaws.len()));
        }
    }
    let (mut noses, mut responses, rate) = (Vec::new(), Vec::new(), session.sweeps.rate);
    for &yaw in yaws {
        let (pair, held) = session.load(&name(yaw), &plan)?;
        noses.push(direction(held.unwrap_or(yaw), 0.0));
        responses.extend(if session.wiring.loopback.is_some() { pair } else { centred(&pair, rate) });
    }
    let pairs = session.cut(&responses, taps).as_chunks().0.to_vec();
    Ok(sets::from_pairs(&noses, &EarFilters { rate, pairs }))
}

/// Markers that come through the air reach a turning ear at changing times. So each take is moved until its direct
/// sound would pass the centre of the head at one time. On a sphere, that is a third of the ITD after the nearer ear.
fn centred(pair: &[Vec<f32>], rate: u32) -> Vec<Vec<f32>> {
    let (direct, fourier) = (rate as usize / 300, Fourier::new(pair[0].len() + rate as usize / 10));
    let onset = pair.iter().map(|ear| arrival(ear, direct)).fold(f64::INFINITY, f64::min);
    let [left, right] = [0, 1].map(|ear| excerpt(&pair[ear], onset as isize - direct as isize / 4, direct));
    let centre = onset + 1e-6 / 3.0 * itd_us([&left, &right], rate.into()).abs() * f64::from(rate);
    let moved = |ear: &Vec<f32>| {
        let mut bins = fourier.spectrum(ear);
        fourier.delay(&mut bins, f64::from(rate / 50) - centre);
        excerpt(&fourier.signal(bins), 0, ear.len())
    };
    pair.iter().map(moved).collect()
}
