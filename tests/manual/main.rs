//! Every patch and command in the manual. `tests/lab` runs the commands of the lab's pages, which need a rig or a listener.

#![cfg(all(target_os = "linux", feature = "camera", feature = "window"))]

mod polarity;
#[path = "../program/mod.rs"]
mod program;
#[path = "../rig/mod.rs"]
mod rig;

use devices::desktop;
use node::Mode;
use node::host::Config;
use program::{Desk, Running};
use rig::{Rig, rms, write_wav};
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const OF_THE_LAB: [&str; 4] = ["measuring.md", "your-ears.md", "listening-tests.md", "online-tests.md"];

/// Whatever would play for ever, or needs a device, gets a short time on the null clock.
const EARPATCH: &str = r#"earpatch() {
    if [ "$1" = doctor ]; then "$REAL" "$@" --device null
    elif [ "$2" = 'FaceTracker()' ]; then "$REAL" track 'Puck()' "${@:3}"
    elif [ -n "$1" ] && [ "$1" != run ] && "$REAL" help "$1" &>/dev/null; then "$REAL" "$@"
    else "$REAL" "$@" --device null --seconds 0.1
    fi
}"#;

fn pages() -> Vec<(PathBuf, String)> {
    let docs = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain(["README.md", "CONTRIBUTING.md"].map(|name| Path::new(ROOT).join(name)));
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.map(|page| (page.clone(), std::fs::read_to_string(page).unwrap())).collect()
}

/// What follows each opening fence, and the lines within.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
}

/// With the files that the pages take their readers to have.
fn readers_desk() -> Desk {
    let desk = Desk::new();
    for (name, channels) in [("speech.wav", 1), ("concert.wav", 4), ("measured.wav", 32), ("ahead.wav", 2)] {
        write_wav(
            &desk.path(name),
            channels,
            48_000,
            (0..256 * channels).map(|at| if at < channels { 0.5 } else { 0.0 }),
        );
    }
    desk.write("turns.csv", "t,yaw_deg\n0,0\n1,90\n");
    desk.write("ParametricEQ.txt", include_str!("../../patches/help/ParametricEQ.txt"));
    std::fs::create_dir(desk.path("brirs")).unwrap();
    desk.write(
        "brirs/Filterlist_RotationPos3.txt",
        &String::from_iter((0..8).map(|step| format!("{} 0 0 0 0 0 ../ahead.wav\n", 45 * step))),
    );
    desk.run(&["filters", "convert", "builtin:kemar", "-o", "my-ears.sofa"], 0);
    desk
}

#[test]
fn every_command_runs() {
    let (desk, mut count) = (readers_desk(), 0);
    for (path, page) in pages().into_iter().filter(|(path, _)| !OF_THE_LAB.iter().any(|name| path.ends_with(name))) {
        for (fence, text) in blocks(&page) {
            fence.strip_prefix("csv ").into_iter().for_each(|name| desk.write(name, text));
            for line in text.replace("\\\n", " ").lines().filter(|_| fence == "sh") {
                // These build the project, or run this very test.
                let program = line.split(' ').next().unwrap();
                if program.contains('/') {
                    assert!(Path::new(ROOT).join(program).is_file(), "{}: {line}", path.display());
                    continue;
                }
                let mut shell = desk.command("bash", &["-c", &format!("{EARPATCH}\n{line}")]);
                let done = shell.env("REAL", env!("CARGO_BIN_EXE_earpatch")).output().unwrap();
                assert!(done.status.success(), "{}: {line}\n{}", path.display(), String::from_utf8_lossy(&done.stderr));
                count += 1;
            }
        }
    }
    assert!(count > 15 && desk.read(".local/share/man/man1/earpatch-render.1").contains("batch"));
    let complete = r#"source .local/share/bash-completion/completions/earpatch
        COMP_WORDS=(earpatch nodes Hr) COMP_CWORD=2; _earpatch earpatch Hr nodes; echo "${COMPREPLY[@]}""#;
    assert_eq!(desk.command("bash", &["-c", complete]).output().unwrap().stdout, b"Hrir\n");
}

#[test]
fn every_patch_and_node_plays() {
    let (mut registry, mut count) = (nodes::registry(), 0);
    registry.add::<polarity::Polarity>("Routing");
    for (path, page) in pages() {
        for (_, text) in blocks(&page).filter(|(fence, text)| *fence == "ron" && !text.contains("Test(")) {
            let mut rig = Rig::empty(Path::new(""), registry.clone(), Config::new(Mode::Render, desktop()));
            match text {
                whole if whole.contains("Patch(") => rig.load_text(whole.into()),
                named if named.starts_with('"') => rig.load(named.trim().trim_end_matches(','), &[]),
                node => rig.load(&format!(r#""it": {node}"#), &[]),
            };
            let heard = rig.play(100).concat();
            assert!(rig.said.is_empty() && rig.engine.poll().is_empty(), "{}: {}", path.display(), rig.said);
            assert!(!text.contains("Output()") || rms(&heard) > 1e-3, "{}: {text}", path.display());
            count += 1;
        }
    }
    assert!(count > 8);
}

#[test]
fn the_node_that_contributors_are_shown_is_one_that_works() {
    assert!(include_str!("../../CONTRIBUTING.md").contains(include_str!("polarity.rs")));
    let mut registry = nodes::registry();
    registry.add::<polarity::Polarity>("Routing");
    let mut rig = Rig::empty(Path::new(""), registry, Config::new(Mode::Render, desktop()));
    rig.load(r#""click": Signal(sound: Clicks, db: 0), "flip": Polarity()"#, &["click -> flip -> out"]);
    assert_eq!(rig.play(1)[0][0], -1.0);
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let readme = include_str!("../../README.md");
    for (path, page) in pages() {
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("{name})")), "{name}");
        let prose = String::from_iter(page.split("```").step_by(2));
        for link in
            prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()).filter(|link| !link.contains(':'))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .to_lowercase()
                    .replace(' ', "-")
                    .contains(&format!("#-{heading}\n"))
            };
            assert!(target.exists() && (heading.is_empty() || has_heading()), "{name}: {link}");
        }
    }
}

#[test]
fn the_doctor_plays_left_then_right_and_says_what_is_missing() {
    let desk = Desk::new();
    let said = desk.run(&["doctor"], 1);
    assert!(["NO  sound", "pactl", "NO  display", "earpatch run"].iter().all(|words| said.contains(words)), "{said}");

    let _server = desk.start_pulseaudio();
    let mut record = desk.command("parec", &["-v", "-d", "ears.monitor", "--format=float32le", "--latency-msec=20"]);
    let mut recorder = Running::start(record.stdout(std::fs::File::create(desk.path("heard.raw")).unwrap()));
    recorder.await_line("Connected to device");
    assert!(desk.run(&["doctor"], 0).contains("ok  sound"));
    drop(recorder);
    let bytes = std::fs::read(desk.path("heard.raw")).unwrap();
    let samples = Vec::from_iter(bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)));
    let mut ears = Vec::from_iter(samples.iter().enumerate().filter(|(_, x)| x.abs() > 1e-3).map(|(at, _)| at % 2));
    ears.dedup();
    assert_eq!(ears, [0, 1]);
}
