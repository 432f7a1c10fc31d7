//! The engine inside another program: it turns the head, and measures what reaches each ear.
//!
//! `cargo run --release --example embed`

use earpatch::node::Vec3;
use earpatch::{Earpatch, Error};

const PATCH: &str = r#"Patch(
    nodes: {"noise": Signal(sound: White), "head": Puck(), "ears": Hrir(positions: [Aed(90, 0, 1)]), "out": Output()},
    wires: ["noise -> ears -> out", "head -> ears.listener"],
)"#;

fn main() -> Result<(), Error> {
    // For a sound card, use `live`, and move `sound` into its callback.
    let (mut control, mut sound) = Earpatch::default().offline(48_000, 128)?;
    control.load_text(PATCH)?;
    control.set_positions("ears.positions", &[Vec3::new(1.0, 0.0, 0.0)])?;
    for yaw in [-90.0, 0.0, 90.0] {
        control.set("head.yaw", yaw)?;
        let mut energies = [0.0f32; 2];
        for block in 0..400 {
            let ears = sound.process();
            // The first blocks hold the turn itself.
            for (energy, ear) in energies.iter_mut().zip(ears.channels()).filter(|_| block > 20) {
                *energy += ear.iter().map(|sample| sample * sample).sum::<f32>();
            }
        }
        control.poll().iter().for_each(|news| eprintln!("{news}"));
        println!("yaw {yaw}: left over right, {:.1} dB", 10.0 * (energies[0] / energies[1]).log10());
    }
    Ok(())
}
