//! The Windows program, under Wine.

use crate::program::screen::{XServer, shows_a_wire};
use crate::program::{Desk, Running, await_levels, await_recording, await_that};
use std::process::Command;

const TONE: &str = r#""tone": Signal(sound: Sine, frequency_hz: 1000, db: -20)"#;

fn program() -> String {
    crate::built_for("x86_64-pc-windows-gnu", "earpatch.exe")
}

fn wine(desk: &Desk, program: &str, words: &[&str]) -> Command {
    with_wines_settings(desk.command("wine", &[&[program], words].concat()))
}

fn with_wines_settings(mut command: Command) -> Command {
    assert!(std::env::var_os("WINEPREFIX").is_some(), "the user's own Wine is left alone");
    command.envs(std::env::vars().filter(|(name, _)| name.starts_with("WINE") || name == "LC_ALL"));
    command
}

fn earpatch(desk: &Desk, words: &[&str]) -> Command {
    wine(desk, &program(), words)
}

/// What it printed, with the exit status that it should have.
fn run(mut command: Command, status: i32) -> String {
    let done = command.output().unwrap();
    let said = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
    assert_eq!(done.status.code(), Some(status), "{command:?}: {said}");
    said
}

/// A Windows that has just started, on a display of the test's own if there is one.
fn restart(desk: &Desk, screen: Option<&XServer>) {
    let server = |flag| with_wines_settings(desk.command("wineserver", &[flag])).status();
    _ = [server("--kill"), server("--wait"), server("--persistent")];
    let mut boot = wine(desk, "wineboot", &[]);
    boot.stdout(std::process::Stdio::null()).stderr(std::process::Stdio::null());
    assert!(boot.envs(screen.map(XServer::variable)).status().unwrap().success());
}

#[test]
#[ignore = "scripts/check-ports"]
fn it_renders_every_built_in_patch_as_here() {
    restart(&Desk::new(), None);
    // The others are subpatches of these.
    let has_output = |name: &String| {
        let file = format!("{}/patches/{name}.ron", env!("CARGO_MANIFEST_DIR"));
        std::fs::read_to_string(file).unwrap().contains("Output(")
    };
    let patches = Vec::from_iter(session::builtin::names().into_iter().filter(has_output));
    crate::renders_alike(&patches, earpatch);
}

#[test]
#[ignore = "scripts/check-ports"]
fn it_plays_through_wasapi_reloads_counts_a_dropout_and_finishes_its_recording_at_logout() {
    let desk = Desk::new();
    let (_sound, screen) = (desk.start_pulseaudio(), XServer::start(&desk, "640x480"));
    restart(&desk, Some(&screen));
    desk.save_patch(TONE, &["tone -> out"]);
    let mut live = screen.show(earpatch(&desk, &["run", "p.ron", "--buffer", "8192", "--record", "heard.wav"]));
    assert!(!live.await_line("2 channels at").contains("null clock"), "{}", live.said);
    desk.save_patch(&TONE.replace("-20", "-40"), &["tone -> out"]);
    live.await_line("p.ron: reloaded");
    await_levels(&desk, "heard.wav", |[left, _]| (left - 0.01 / 2f32.sqrt()).abs() < 1e-5);

    live.signal("STOP");
    std::thread::sleep(std::time::Duration::from_secs(1));
    live.signal("CONT");
    live.await_line("dropouts so far");

    let _logout = screen.show(wine(&desk, "wineboot", &["--end-session"]));
    live.await_line("played");
    live.await_exit();
    let heard = &desk.sound("heard.wav")[0];
    assert!(dsp::level::peak(&heard[heard.len() - 8..]) < 1e-3, "it has faded out");
}

#[test]
#[ignore = "scripts/check-ports"]
fn a_patch_from_linux_plays_from_a_drive_and_a_share_in_any_script() {
    let desk = Desk::new();
    restart(&desk, None);
    std::fs::create_dir_all(desk.path("耳 и уши/sounds")).unwrap();
    desk.save_patch(TONE, &["tone -> out"]);
    desk.run(&["render", "p.ron", "--seconds", "0.1", "-o", "耳 и уши/sounds/Zoë.wav"], 0);
    desk.save_patch(r#""tone": Player(file: "sounds/Zoë.wav")"#, &["tone -> out"]);
    std::fs::rename(desk.path("p.ron"), desk.path("耳 и уши/p.ron")).unwrap();
    // This is how Wine is told of a share.
    let server = std::path::Path::new(&std::env::var("WINEPREFIX").unwrap()).join("dosdevices/unc/server");
    _ = std::fs::remove_dir_all(&server);
    std::fs::create_dir_all(&server)
        .and_then(|()| std::os::unix::fs::symlink(desk.path(""), server.join("class")))
        .unwrap();

    let on_drive = format!("Z:{}", desk.path("").display()).replace('/', "\\");
    for folder in [&on_drive, r"\\server\class\"] {
        let [patch, heard] = ["p.ron", "heard.wav"].map(|name| format!(r"{folder}耳 и уши\{name}"));
        run(earpatch(&desk, &["render", &patch, "-o", &heard]), 0);
        let said = run(earpatch(&desk, &["render", &patch, "-o", &patch]), 2);
        assert!(said.contains(&patch), "{said}");
        assert_eq!(desk.sound("耳 и уши/heard.wav")[0][..4800], desk.sound("耳 и уши/sounds/Zoë.wav")[0]);
        std::fs::remove_file(desk.path("耳 и уши/heard.wav")).unwrap();
    }
}

#[test]
#[ignore = "scripts/check-ports"]
fn a_double_click_on_a_pack_opens_the_window_and_a_logout_keeps_its_edits() {
    let desk = Desk::new();
    let screen = XServer::start(&desk, "1400x900");
    restart(&desk, Some(&screen));
    let zip = format!("{}/target/ports/package", env!("CARGO_MANIFEST_DIR"));
    run(
        desk.command(
            "sh",
            &["-c", r#"python3 -m zipfile -e "$0"/*windows.zip . && mv earpatch-* "my programs""#, &zip],
        ),
        0,
    );
    run(wine(&desk, "cmd", &["/c", r"my programs\register-file-type.cmd"]), 0);
    // Windows lays a user's classes over the machine's, and Wine does not.
    for class in [".earpatch", "earpatch.pack"] {
        let [users, machines] = [r"HKCU\Software\Classes", "HKCR"].map(|key| format!(r"{key}\{class}"));
        run(wine(&desk, "reg", &["copy", &users, &machines, "/s", "/f"]), 0);
    }
    desk.save_patch(TONE, &["tone -> out"]);
    desk.run(&["pack", "p.ron", "-o", "für dich.earpatch"], 0);

    let _click = screen.show(wine(&desk, "start", &["für dich.earpatch"]));
    await_that("a wire is drawn", || shows_a_wire(&std::fs::read(desk.path("Xvfb_screen0")).unwrap()));
    let x = |words| screen.xdotool(&desk, words);
    x("search --name dich.earpatch windowfocus --sync mousemove 700 400 click 1 key ctrl+a ctrl+d").unwrap();
    await_that("there are edits", || x(r"search --name dich.earpatch.\*").is_some());
    let _logout = screen.show(wine(&desk, "wineboot", &["--end-session"]));
    await_that("the edits are kept", || std::fs::read(desk.path("p-unsaved.ron")).is_ok_and(|text| !text.is_empty()));
    assert_eq!(desk.read("p-unsaved.ron").matches("Signal(").count(), 2);
}

#[test]
#[ignore = "scripts/check-ports"]
fn two_runs_do_not_share_a_recording() {
    let desk = Desk::new();
    restart(&desk, None);
    let words = ["run", "help/gain", "--device", "null", "--record", "heard.wav"];
    let mut live = Running::start(&mut earpatch(&desk, &words));
    await_recording(&desk, "heard.wav", 4800);
    assert!(run(earpatch(&desk, &words), 2).contains("another earpatch is writing heard.wav"));
    live.interrupt();
}

#[test]
#[ignore = "scripts/check-ports"]
fn the_cameras_process_starts_and_answers() {
    let desk = Desk::new();
    restart(&desk, None);
    let said = run(earpatch(&desk, &["doctor", "--device", "null"]), 0);
    // Wine 8 refuses the version of Media Foundation that nokhwa asks for.
    assert!(said.contains("no camera is connected") || said.contains("initialize MediaFoundation"), "{said}");
}
