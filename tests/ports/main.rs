//! Other machines' builds and other sound servers, beside this machine's. `scripts/check-ports` builds and installs
//! them, and runs these.

#![cfg(all(target_os = "linux", feature = "jack"))]

#[path = "../program/mod.rs"]
mod program;

#[cfg(feature = "window")]
mod linux;
#[cfg(feature = "window")]
mod windows;

use program::Desk;
use std::process::Command;

/// Another machine's program.
fn built_for(target: &str, name: &str) -> String {
    format!("{}/target/ports/{target}/release/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// Renders a second of each built-in patch here and on another machine.
fn renders_alike(patches: &[String], other: impl Fn(&Desk, &[&str]) -> Command) {
    let (desk, mut worst, mut sounding) = (Desk::new(), (f64::NEG_INFINITY, ""), 0);
    for patch in patches {
        let render = |file| ["render", patch, "--seconds", "1", "-o", file];
        desk.run(&render("here.wav"), 0);
        let done = other(&desk, &render("there.wav")).output().unwrap();
        assert!(done.status.success(), "{patch}: {}", String::from_utf8_lossy(&done.stderr));
        let [here, there] = ["here.wav", "there.wav"].map(|name| desk.sound(name).concat());
        assert_eq!(here.len(), there.len(), "{patch}");
        let energy: f64 = here.iter().map(|&x| f64::from(x).powi(2)).sum();
        let error: f64 = here.iter().zip(&there).map(|(&x, &y)| f64::from(x - y).powi(2)).sum();
        let error_db = 10.0 * (error / energy.max(1e-30)).log10();
        assert!(error_db < -100.0, "{patch} differs by {error_db:.0} dB");
        sounding += usize::from(energy > 0.0);
        worst = if error_db > worst.0 { (error_db, patch) } else { worst };
    }
    assert!(2 * sounding > patches.len());
    println!(
        "{} patches, {sounding} with sound; the largest error is {:.0} dB, in {}",
        patches.len(),
        worst.0,
        worst.1
    );
}

mod arm32 {
    #[test]
    #[ignore = "scripts/check-ports"]
    fn it_renders_the_boards_patch_as_here() {
        let earpatch = super::built_for("armv7-unknown-linux-gnueabihf", "earpatch");
        super::renders_alike(&["embedded-ambisonics".into()], |desk, words| desk.command(&earpatch, words));
    }
}

mod arm64 {
    #[test]
    #[ignore = "scripts/check-ports"]
    fn it_renders_the_main_patches_as_here() {
        let earpatch = super::built_for("aarch64-unknown-linux-gnu", "earpatch");
        let patches = Vec::from_iter(session::builtin::names().into_iter().filter(|name| !name.contains('/')));
        super::renders_alike(&patches, |desk, words| desk.command(&earpatch, words));
    }
}
