use node::Status;
use tracking::Reading;

const REPORT_EVERY_S: f64 = 1.0;
/// Trouble is printed, so it is brought up to date less often.
const WARN_EVERY_S: f64 = 5.0;

/// Counts what arrives, for the status line.
#[derive(Default)]
pub struct Tally {
    since: f64,
    poses: u32,
    faceless: u32,
    garbled: u32,
    all_garbled: u64,
    last_garbled: String,
    ever_heard: bool,
    /// Until then, the line keeps a message that the user should have time to read.
    pub quiet_until: f64,
}

impl Tally {
    pub fn starting_at(now: f64) -> Self {
        Self { since: now, ..Self::default() }
    }

    pub fn count(&mut self, reading: &Reading) {
        match reading {
            Reading::Pose(_) => self.poses += 1,
            Reading::NoFace => self.faceless += 1,
            Reading::Garbled(what) => {
                (self.garbled, self.all_garbled) = (self.garbled + 1, self.all_garbled + 1);
                self.last_garbled.clone_from(what);
            }
        }
    }

    pub fn report(&mut self, status: &Status, unit: &str, now: f64) {
        if now - self.since < REPORT_EVERY_S {
            return;
        }
        let rate = f64::from(self.poses + self.faceless) / (now - self.since);
        match (self.poses, self.faceless, self.garbled) {
            _ if now < self.quiet_until => {}
            (0, 0, 0) if self.ever_heard => status.show(format!("no {unit} are arriving")),
            (0, 0, 0) => status.announce(format!("waiting for {unit}")),
            (0, 0, _) => {
                status.warn(format!("not understood: {}", self.last_garbled));
                self.quiet_until = now + WARN_EVERY_S;
            }
            (0, ..) => status.show(format!("no face in view, {rate:.0} {unit} a second")),
            _ if self.all_garbled == 0 => status.show(format!("{rate:.0} {unit} a second")),
            _ => status.show(format!(
                "{rate:.0} {unit} a second; {} not understood, the last: {}",
                self.all_garbled, self.last_garbled
            )),
        }
        self.ever_heard |= rate > 0.0;
        (self.since, self.poses, self.faceless, self.garbled) = (now, 0, 0, 0);
    }
}
