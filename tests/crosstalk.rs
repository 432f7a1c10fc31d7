//! Crosstalk cancellation, heard through a simulation of the way from the loudspeakers to the ears.

mod rig;

use devices::desktop;
use dsp::fourier::{Fourier, band_levels_db, centres};
use dsp::level::{peak, power_to_db};
use node::Mode;
use node::host::Config;
use rig::{Rig, write_wav};
use std::f64::consts::TAU;

const PAIR: &str = "[Aed(30, 0, 1.5), Aed(-30, 0, 1.5)]";
const CLICK: &str = r#"Player(file: "click.wav")"#;
const POSES: [&str; 5] = [
    "",
    "yaw: 20",
    "at: Xyz(0, 0.1, 0)",
    "at: Xyz(0.3, -0.4, 0.1)",
    "yaw: -25, pitch: 10, roll: 10, at: Xyz(-0.2, 0.2, 0)",
];

#[derive(Clone, Copy)]
struct Scene<'a> {
    speakers: &'a str,
    /// The `Puck`'s parameters.
    pose: &'a str,
    is_tracked: bool,
    /// More parameters for the canceller, and for the `Hrir` that stands for the listener.
    canceller: &'a str,
    listener: &'a str,
    sound: &'a str,
    /// The one that the sound is meant for.
    ear: usize,
    rate: u32,
}

const USUAL: Scene = Scene {
    speakers: PAIR,
    pose: "",
    is_tracked: true,
    canceller: "",
    listener: "",
    sound: CLICK,
    ear: 0,
    rate: 48000,
};

impl Scene<'_> {
    /// `last` is the node that is heard: `feeds` or `ears`.
    fn rig(self, last: &str) -> Rig {
        let Self { speakers, pose, canceller, listener, sound, rate, .. } = self;
        let folder = tempfile::tempdir().unwrap();
        write_wav(&folder.path().join("click.wav"), 1, rate, [1.0]);
        let nodes = format!(
            r#""in": {sound}, "pair": Pack(), "head": Puck({pose}), "feeds": CrosstalkCancel(layout: {speakers}, {canceller}),
            "flight": Propagation(positions: {speakers}), "spread": DistanceGain(positions: {speakers}),
            "ears": Hrir(positions: {speakers}, {listener})"#
        );
        let (entry, exit) = (format!("in -> pair.in{}", self.ear + 1), format!("{last} -> out"));
        let mut wires = vec![&*entry, "pair -> feeds -> flight -> spread -> ears", &exit];
        wires.extend(["head -> flight.listener", "head -> spread.listener", "head -> ears.listener"]);
        wires.extend(self.is_tracked.then_some("head -> feeds.listener"));
        let mut rig =
            Rig::empty(folder.path(), nodes::registry(), Config { rate, ..Config::new(Mode::Render, desktop()) });
        rig.load(&nodes, &wires);
        rig
    }

    fn heard(self, last: &str) -> Vec<Vec<f32>> {
        self.rig(last).play(self.rate as usize / 2000)
    }

    /// The worse of the two ears'.
    fn separation_db(self) -> f64 {
        let of_ear = |ear| separation_db(&Self { ear, ..self }.heard("ears"), ear, self.rate);
        of_ear(0).min(of_ear(1))
    }
}

fn thirds_db(sound: &[f32], rate: u32) -> Vec<f64> {
    band_levels_db(&Fourier::new(sound.len().max(8192)).powers(sound), rate, &centres(250.0, 8001.0, 3.0), 3.0)
}

/// How much more one ear gets than the other, with each third octave from 250 Hz to 8 kHz counting alike.
fn separation_db(ears: &[Vec<f32>], ear: usize, rate: u32) -> f64 {
    let power = |ear: usize| thirds_db(&ears[ear], rate).iter().map(|db| 10f64.powf(db / 10.0)).sum();
    power_to_db(power(ear)) - power_to_db(power(1 - ear))
}

#[test]
fn each_ear_gets_its_own_sound_wherever_a_tracked_head_is() {
    for pose in POSES {
        let [tracked, untracked] = [true, false].map(|is_tracked| Scene { pose, is_tracked, ..USUAL }.separation_db());
        println!("Puck({pose}): {tracked:.1} dB, and {untracked:.1} dB with no tracking");
        assert!(tracked > 20.0 && (pose.is_empty() || untracked < 10.0), "{pose}: {tracked} and {untracked} dB");
    }
}

#[test]
fn it_works_with_other_pairs_and_rates() {
    for (speakers, rate) in [
        ("[Aed(10, 0, 1), Aed(-10, 0, 1)]", 48000),
        ("[Aed(-45, 10, 1), Aed(20, -10, 2.5)]", 48000),
        (PAIR, 44100),
        (PAIR, 96000),
    ] {
        let db = Scene { speakers, rate, ..USUAL }.separation_db();
        println!("{speakers} at {rate} Hz: {db:.1} dB");
        assert!(db > 15.0, "{speakers} at {rate} Hz: {db} dB");
    }
}

#[test]
fn a_head_of_another_size_gets_less_until_it_is_named() {
    for listener in ["scale: 0.9", "scale: 1.1"] {
        let [guessed, named] = ["", listener].map(|canceller| Scene { canceller, listener, ..USUAL }.separation_db());
        println!("{listener}: {guessed:.1} dB, and {named:.1} dB if the canceller is told");
        assert!(guessed > 8.0 && named > 20.0, "{listener}: {guessed} and {named} dB");
    }
}

#[test]
fn the_sound_arrives_uncoloured_and_as_late_as_is_declared() {
    let (rig, ear) = (USUAL.rig("ears"), USUAL.heard("ears").remove(0));
    assert!(rig.says("feeds", "10 ms of latency"));
    // 1.5 m takes 3.5 dB away.
    assert!(thirds_db(&ear, 48000).iter().all(|db| (db + 3.52).abs() < 1.5), "{:?}", thirds_db(&ear, 48000));
    let loudest = |sound: &[f32]| (0..sound.len()).max_by(|&a, &b| sound[a].abs().total_cmp(&sound[b].abs())).unwrap();
    let feed = loudest(&USUAL.heard("feeds")[0]);
    assert!(feed.abs_diff(480) < 12, "{feed}");
}

#[test]
fn a_swaying_head_is_followed() {
    let [tracked, untracked] = [true, false].map(|is_tracked| {
        let (mut rig, mut heard) =
            (Scene { is_tracked, sound: "Signal(sound: White)", ..USUAL }.rig("ears"), vec![vec![]; 2]);
        // 20° and 10 cm to each side, in four seconds.
        for block in 0..1500 {
            let sway = (TAU * f64::from(block) / 1500.0).sin();
            rig.set("head", "yaw", 20.0 * sway);
            assert!(rig.engine.set("head", "at", &node::Value::Position(0.1 * sway * node::Vec3::Y)));
            heard.iter_mut().zip(rig.play(1)).for_each(|(ear, more)| ear.extend(more));
        }
        separation_db(&heard, 0, 48000)
    });
    println!("swaying: {tracked:.1} dB, and {untracked:.1} dB with no tracking");
    assert!(tracked > 15.0 && tracked > untracked + 8.0, "{tracked} and {untracked} dB");
}

/// The greatest gain for any pair of sounds is the larger singular value of the four filters.
#[test]
fn no_pose_raises_any_frequency_by_more_than_the_limit() {
    let singular =
        ["yaw: 90", "roll: 90", "at: Xyz(1.299038, 0.75, 0)", "at: Xyz(1.299038, 5, 0)", "at: Xyz(-1e9, 0, 0)"];
    for (pose, limit) in POSES.into_iter().chain(singular).flat_map(|pose| [0.0, 12.0, 24.0].map(|db| (pose, db))) {
        let (canceller, fourier) = (&format!("max_gain_db: {limit}"), Fourier::new(8192));
        let [[a, c], [b, d]] = [0, 1].map(|ear| {
            let feeds = Scene { pose, canceller, ear, ..USUAL }.heard("feeds");
            [0, 1].map(|speaker| fourier.spectrum(&feeds[speaker]))
        });
        let greatest = |bin: usize| {
            let half = [&a, &b, &c, &d].iter().map(|path| path[bin].norm_sqr()).sum::<f64>() / 2.0;
            half + (half * half - (a[bin] * d[bin] - b[bin] * c[bin]).norm_sqr()).max(0.0).sqrt()
        };
        let db = power_to_db((0..a.len()).map(greatest).fold(0.0, f64::max));
        assert!(db < limit + 0.5 && db > -6.0, "{pose}: {db} dB, for a limit of {limit}");
    }
}

/// The second difference about 500 Hz removes the tone, and leaves at most 2 / 480 of its peak where a fade begins.
#[test]
fn a_head_that_leaps_makes_no_click() {
    let mut rig = Scene { sound: "Signal(sound: Sine, frequency_hz: 500)", ..USUAL }.rig("feeds");
    rig.play(30);
    let mut heard = Vec::new();
    for yaw in [0.0, 90.0, -90.0, 180.0, 5.0] {
        rig.set("head", "yaw", yaw);
        heard.extend(&rig.play(7)[0]);
    }
    let rest = heard.windows(3).map(|three: &[f32]| three[0] + three[2] - 2.0 * (TAU / 96.0).cos() as f32 * three[1]);
    assert!(rest.map(f32::abs).fold(0.0, f32::max) < 2.0 / 480.0 * peak(&heard));
}

#[test]
fn what_cannot_be_cancelled_is_refused() {
    for (sound, parameters, words) in [
        ("Signal()", "", "takes two ears, and is given mono"),
        ("AmbiEncode()", "", "put `Hrir` or `AmbiBinaural` first"),
        ("Hrir()", "layout: Quad", "the layout has 4"),
        ("Hrir()", "layout: [Aed(10, 0, 1), Aed(10, 0, 2)]", "same direction"),
        ("Hrir()", "layout: [Aed(10, 0, 1), Xyz(0, 0, 0)]", "at the origin"),
        ("Hrir()", "layout: [Aed(30, 0, 150), Aed(-30, 0, 150)]", "20 m apart"),
        ("Hrir()", r#"set: "builtin:kemer""#, "builtin:kemar"),
    ] {
        let rig =
            Rig::render(&format!(r#""in": {sound}, "feeds": CrosstalkCancel({parameters})"#), &["in -> feeds -> out"]);
        assert!(!rig.is_loaded && rig.said.contains(words), "{parameters}: {}", rig.said);
    }
}
