//! Following a sound's level frame by frame, and a compressor's curve.

/// The share of its distance from the target that a lag with this time constant keeps in a frame.
pub fn kept_per_frame(time_ms: f64, rate: f64) -> f64 {
    if time_ms > 0.0 { (-1000.0 / (time_ms * rate)).exp() } else { 0.0 }
}

/// How several channels make one level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Loudest,
    /// SN3D ambisonics. No rotation changes the power of an order's channels, and for a plane wave or a diffuse field
    /// that is the power of W. This takes its mean over the orders.
    Field,
}

pub struct Detector {
    link: Link,
    powers: Vec<f64>,
}

impl Detector {
    pub fn new(link: Link, channels: usize) -> Self {
        Self { link, powers: vec![0.0; channels] }
    }

    /// Gives the amplitude in each frame: the root of a running mean square, or with a `kept` of 0 the magnitude.
    pub fn measure<'a>(&mut self, kept: f64, channels: impl Iterator<Item = &'a [f32]>, levels: &mut [f64]) {
        let (link, share) = (self.link, (self.powers.len() as f64).sqrt().recip());
        levels.fill(0.0);
        for (power, channel) in self.powers.iter_mut().zip(channels) {
            for (level, &sample) in levels.iter_mut().zip(channel) {
                *power = kept * *power + (1.0 - kept) * f64::from(sample).powi(2);
                *level = if link == Link::Field { *level + share * *power } else { level.max(*power) };
            }
        }
        levels.iter_mut().for_each(|level| *level = level.sqrt());
    }

    pub fn clear(&mut self) {
        self.powers.fill(0.0);
    }
}

/// Rises by the attack and falls by the release. It rises toward the peaks that the release holds, and not toward the
/// wave between them, so that a steady tone reads its peak even with a slow attack.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ballistics {
    held: f64,
    value: f64,
}

impl Ballistics {
    pub fn at(value: f64) -> Self {
        Self { held: value, value }
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// The attack and the release are as [`kept_per_frame`] gives them.
    #[inline]
    pub fn follow(&mut self, target: f64, [attack, release]: [f64; 2]) -> f64 {
        self.held = target + release * (self.held - target).max(0.0);
        self.value = self.held - attack * (self.held - self.value).max(0.0);
        self.value
    }
}

/// By how much a level that is so far over the threshold is turned down. `slope` is 1 - 1/ratio. Within the knee,
/// which is centred on the threshold, the curve is a parabola.
#[inline]
pub fn reduction_db(over_db: f64, slope: f64, knee_db: f64) -> f64 {
    if 2.0 * over_db.abs() < knee_db {
        slope * (over_db + knee_db / 2.0).powi(2) / (2.0 * knee_db)
    } else {
        slope * over_db.max(0.0)
    }
}
