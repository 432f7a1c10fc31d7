//! Takes in answers from anyone, each into the sitting whose key it bears.

use super::allowance::Allowance;
use super::journal::Journal;
use crate::terminal::say;
use formats::text::printable;
use lab::files::WorkingFolder;
use lab::listen::{Course, Design, Response};
use platform::{Failure, FilePath, Outcome, locked};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

const RECEIVED: &str = "received";
const MOST_SITTINGS: usize = 10_000;
/// Of answers as they came. The tables take about as much again.
const MOST_BYTES: u64 = 5 << 30;
/// A burst, and then so many a second.
const NEW_SITTINGS: (f64, f64) = (500.0, 2.0);
const ANSWERS_IN_A_SITTING: (f64, f64) = (200.0, 10.0);

pub enum Refusal {
    Unfit(Failure),
    /// The sitting has only this many answers, so the next must come first.
    Early(usize),
    TooOften,
    Full,
    Unwritten(Failure),
}

pub struct Inbox {
    design: Arc<Design>,
    received: WorkingFolder,
    roll: Mutex<Roll>,
}

struct Roll {
    /// By the hash of the key, so that whoever sees the folder still cannot answer for them.
    sittings: HashMap<String, Arc<Mutex<Sitting>>>,
    last_number: usize,
    bytes: u64,
    arrivals: Allowance,
}

struct Sitting {
    journal: Journal,
    allowance: Allowance,
}

impl Inbox {
    pub fn open(folder: &FilePath, design: Arc<Design>) -> Outcome<Self> {
        let received = WorkingFolder::take(folder.child(RECEIVED))?;
        let arrivals = Allowance::new(NEW_SITTINGS.0, NEW_SITTINGS.1);
        let mut roll = Roll { sittings: HashMap::new(), last_number: 0, bytes: 0, arrivals };
        for found in received.children().map_err(|cause| formats::Error::io(&received, cause))? {
            let Some((number, hash)) = Journal::named_by(&found) else { continue };
            let journal = Journal::new(&received, number, hash);
            if journal.read(1)?.is_some_and(|first| first.test != design.fingerprint) {
                let cause =
                    "these are answers to another test, or to this one before it was changed; choose another -o";
                return Err(formats::Error::new(folder, cause).into());
            }
            journal.mend(&design)?;
            let files = found.children().into_iter().flatten();
            roll.bytes += files.filter_map(|file| file.facts().ok()).map(|facts| facts.bytes).sum::<u64>();
            roll.add(number, hash, journal);
        }
        Ok(Self { design, received, roll: roll.into() })
    }

    /// Gives the number of answers that the sitting then has on disk. One that it has already stays as it is.
    pub fn receive(&self, key: &[u8], body: &[u8]) -> Result<usize, Refusal> {
        let response = Response::from_json(body).map_err(Refusal::Unfit)?;
        let sitting = self.sitting(&format!("{:.32x}", Sha256::digest(key)), &response)?;
        let Sitting { journal, allowance } = &mut *locked(&sitting);
        if !allowance.take(Instant::now()) {
            return Err(Refusal::TooOften);
        }
        let mut course = journal.course(&self.design, response.seed).map_err(Refusal::Unwritten)?;
        if response.trial <= course.answered() {
            return Ok(course.answered());
        } else if response.trial > course.answered() + 1 {
            return Err(Refusal::Early(course.answered()));
        }
        let (rows, count) = (course.accept(&response).map_err(Refusal::Unfit)?, course.trial_count());
        locked(&self.roll).make_room(body.len())?;
        journal.add(course, body, rows).map_err(Refusal::Unwritten)?;
        if [1, count].contains(&response.trial) {
            let (name, done) =
                (printable(response.participant()), if response.trial < count { "begun" } else { "finished" });
            say!("{}: {name} has {done}", journal.table.display());
        }
        Ok(response.trial)
    }

    /// A new one is begun only by a sound answer to the first trial.
    fn sitting(&self, hash: &str, response: &Response) -> Result<Arc<Mutex<Sitting>>, Refusal> {
        let mut roll = locked(&self.roll);
        if let Some(known) = roll.sittings.get(hash) {
            return Ok(known.clone());
        } else if response.trial > 1 && response.test == self.design.fingerprint {
            return Err(Refusal::Early(0));
        }
        Course::new(self.design.clone(), response.seed, &[]).accept(response).map_err(Refusal::Unfit)?;
        if roll.sittings.len() >= MOST_SITTINGS {
            return Err(Refusal::Full);
        } else if !roll.arrivals.take(Instant::now()) {
            return Err(Refusal::TooOften);
        }
        // The desktop's sittings may be in the same folder.
        let mut numbered = (roll.last_number + 1..).map(|number| (number, Journal::new(&self.received, number, hash)));
        let (number, journal) =
            numbered.find(|(_, journal)| !journal.table.exists()).expect("the numbers do not run out");
        // Now, so that the number stays this sitting's if the server dies.
        lab::files::create_folder(&journal.folder).map_err(Refusal::Unwritten)?;
        Ok(roll.add(number, hash, journal))
    }
}

impl Roll {
    fn add(&mut self, number: usize, hash: &str, journal: Journal) -> Arc<Mutex<Sitting>> {
        let allowance = Allowance::new(ANSWERS_IN_A_SITTING.0, ANSWERS_IN_A_SITTING.1);
        self.last_number = self.last_number.max(number);
        self.sittings.entry(hash.into()).or_insert(Arc::new(Sitting { journal, allowance }.into())).clone()
    }

    fn make_room(&mut self, bytes: usize) -> Result<(), Refusal> {
        self.bytes = Some(self.bytes + bytes as u64).filter(|&all| all <= MOST_BYTES).ok_or(Refusal::Full)?;
        Ok(())
    }
}
