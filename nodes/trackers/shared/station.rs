use super::tally::Tally;
use dsp::geometry::yaw_pitch_roll;
use node::*;
use rtrb::{Consumer, Producer};
use std::sync::Arc;
use tracking::Reading;
use tracking::pose::{Calibration, mirror};

const READING_TIME_S: f64 = 10.0;

#[derive(Clone, Copy)]
pub enum Command {
    Zero,
    LearnLeft,
    LearnUp,
}

pub struct Update {
    pub pose: Pose,
    pub brightness: f64,
    /// The calibration changed, not the head.
    pub jumped: bool,
}

/// Turns a device's readings into poses of the head, and tells the user how that is going.
pub struct Station {
    calibration: Calibration,
    inverted: [bool; 6],
    commands: Consumer<Command>,
    updates: Producer<Update>,
    held: Pose,
    tally: Tally,
    /// Of a camera's newest picture.
    pub brightness: f64,
    pub status: Status,
    pub journal: Arc<Journal>,
}

impl Station {
    pub(super) fn new(
        setup: &mut Setup,
        calibration: Calibration,
        inverted: [bool; 6],
        commands: Consumer<Command>,
        updates: Producer<Update>,
    ) -> Self {
        let (journal, status, tally) = (Arc::<Journal>::default(), setup.status(), Tally::default());
        setup.publish(journal.clone());
        Self { calibration, inverted, commands, updates, held: Pose::AT_REST, tally, brightness: 0.0, status, journal }
    }

    /// For a device that has just been opened.
    pub fn restart_count(&mut self, now: f64) {
        self.tally = Tally::starting_at(now);
    }

    /// Takes what one read of a device gave, and asks for the next. `unit` is what the device sends, in the plural.
    pub fn hear(&mut self, readings: impl IntoIterator<Item = Reading>, unit: &str, now: f64) -> Next {
        readings.into_iter().for_each(|reading| self.take(reading, now));
        self.obey(now);
        self.tally.report(&self.status, unit, now);
        Next::At(now)
    }

    pub fn take(&mut self, reading: Reading, time: f64) {
        self.tally.count(&reading);
        self.held = match reading {
            Reading::Pose(sensed) => self.head(Pose { time, ..sensed }),
            Reading::NoFace => Pose { confidence: 0.0, time, ..self.held },
            Reading::Garbled(_) => return,
        };
        self.journal.write(self.held);
        _ = self.updates.push(Update { pose: self.held, brightness: self.brightness, jumped: false });
    }

    fn head(&mut self, sensed: Pose) -> Pose {
        mirror(self.calibration.apply(sensed), self.inverted)
    }

    /// Carries out the bangs that have come.
    pub fn obey(&mut self, now: f64) {
        while let Ok(command) = self.commands.pop() {
            let (learnt, next) = match command {
                Command::Zero => {
                    self.calibration.zero();
                    (Ok(None), None)
                }
                Command::LearnLeft => (self.calibration.learn_left(), Some("now look up, and bang `learn_up`")),
                Command::LearnUp => (self.calibration.learn_up(), Some("now look left, and bang `learn_left`")),
            };
            match learnt.map(|mounting| mounting.map(yaw_pitch_roll)) {
                Ok(Some([yaw, pitch, roll])) => {
                    self.status
                        .announce(format!("calibrated; to keep it, write mounting: ({yaw:.1}, {pitch:.1}, {roll:.1})"));
                }
                Ok(None) => next.into_iter().for_each(|step| self.status.announce(step)),
                Err(cause) => self.status.warn(cause),
            }
            if next.is_some() {
                self.tally.quiet_until = now + READING_TIME_S;
            }
            if let Some(sensed) = self.calibration.newest() {
                self.held = Pose { confidence: self.held.confidence, ..self.head(sensed) };
                _ = self.updates.push(Update { pose: self.held, brightness: self.brightness, jumped: true });
            }
        }
    }
}
