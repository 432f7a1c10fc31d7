//! `earpatch run`, on the null clock and through a PulseAudio server of the test's own.

#![cfg(target_os = "linux")]

mod program;
mod rig;

use dsp::level::peak;
use program::{Desk, Running, await_recording};
use rig::{largest_step, write_wav};
use std::f32::consts::TAU;

const SINE: &str = r#""tone": Signal(sound: Sine, frequency_hz: 100, db: -20)"#;

#[test]
fn saves_are_heard_with_no_gap_a_broken_one_is_survived_and_ctrl_c_finishes_the_recording() {
    let desk = Desk::new();
    desk.save_patch(SINE, &["tone -> out"]);
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--record", "heard.wav"]));
    live.await_line("there is no sound card");
    await_recording(&desk, "heard.wav", 4800);
    desk.save_patch(&format!(r#"{SINE}, "a": Gian()"#), &["tone -> out"]);
    live.await_line("did you mean `Gain`?");
    desk.save_patch(&format!(r#"{SINE}, "a": Gain(db: -20)"#), &["tone -> a -> out"]);
    live.await_line("p.ron: reloaded");
    await_recording(&desk, "heard.wav", 24_000);
    live.interrupt();

    let heard = desk.sound("heard.wav");
    assert_eq!(heard[0], heard[1], "mono goes to both ears");
    assert!(largest_step(&heard[0]) < 1.2 * 0.1 * TAU / 480.0);
    let levels: Vec<f32> = heard[0][..heard[0].len() - 480].chunks_exact(480).map(peak).collect();
    assert!(levels.is_sorted_by(|a, b| a + 1e-6 >= *b), "the level only falls: {levels:?}");
    assert!((levels[0] - 0.1).abs() < 1e-5 && (levels[levels.len() - 1] - 0.01).abs() < 1e-6);
    assert!(live.said.contains("buffer 128 frames") && live.said.contains("dropouts"), "{}", live.said);
}

#[test]
fn a_file_that_the_patch_names_is_watched_even_while_it_is_missing() {
    let desk = Desk::new();
    let player = |file| format!(r#""a": Player(file: "{file}", looped: true)"#);
    write_wav(&desk.path("a.wav"), 1, 48_000, [0.25; 100]);
    desk.save_patch(&player("a.wav"), &["a -> out"]);
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--device", "null", "--record", "heard.wav"]));
    live.await_line("null clock");
    desk.save_patch(&player("b.wav"), &["a -> out"]);
    live.await_line("no file `b.wav`");
    write_wav(&desk.path("b.wav"), 1, 48_000, [0.5; 100]);
    live.await_line("p.ron: reloaded");
    await_recording(&desk, "heard.wav", 24_000);
    live.interrupt();
    let heard = &desk.sound("heard.wav")[0];
    assert_eq!([heard[0], heard[heard.len() - 1000]], [0.25, 0.5]);
}

#[test]
fn the_limiter_guards_the_ears_and_seconds_is_exact() {
    let desk = Desk::new();
    desk.save_patch(&format!(r#"{SINE}, "a": Gain(db: 45)"#), &["tone -> a -> out"]);
    desk.run(&["run", "p.ron", "--device", "null", "--seconds", "0.25", "--record", "heard.wav"], 0);
    let heard = &desk.sound("heard.wav")[0];
    assert!(heard.len() == 12_000 && (0.9..1.0).contains(&peak(heard)));
}

#[test]
fn a_sound_that_stays_far_too_loud_is_muted_with_the_reason() {
    let desk = Desk::new();
    desk.save_patch(&format!(r#"{SINE}, "a": Gain(db: 60)"#), &["tone -> a -> out"]);
    let said = desk.run(&["run", "p.ron", "--device", "null", "--seconds", "0.5", "--record", "heard.wav"], 0);
    let heard = &desk.sound("heard.wav")[0];
    assert!(said.contains("30 dB too loud") && peak(heard) < 1.0 && peak(&heard[12_000..]) == 0.0, "{said}");
}

#[test]
fn two_runs_do_not_share_a_recording_and_a_log_that_is_deleted_says_so() {
    let desk = Desk::new();
    desk.save_patch(
        &format!(r#"{SINE}, "head": Puck(), "log": PoseLog(file: "log.csv")"#),
        &["tone -> out", "head -> log"],
    );
    let arguments = ["run", "p.ron", "--device", "null", "--record", "heard.wav"];
    let mut live = Running::start(&mut desk.earpatch(&arguments));
    await_recording(&desk, "heard.wav", 4800);
    assert!(desk.run(&arguments, 2).contains("another earpatch is writing heard.wav"));
    std::fs::remove_file(desk.path("log.csv")).unwrap();
    live.await_line("log.csv: the file was deleted");
}

#[test]
fn a_sound_server_that_hangs_holds_up_neither_a_save_nor_the_end() {
    let desk = Desk::new();
    let server = desk.start_pulseaudio();
    desk.save_patch(SINE, &["tone -> out"]);
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--buffer", "2048"]));
    live.await_line("priority");
    server.signal("STOP");
    live.await_line("is gone");
    desk.save_patch(&SINE.replace("-20", "-30"), &["tone -> out"]);
    live.await_line("p.ron: reloaded");
    live.interrupt();
}

#[test]
fn a_full_disk_ends_the_recordings_and_not_the_sound_and_leaves_files_that_play() {
    let desk = Desk::new();
    desk.save_patch(&format!(r#"{SINE}, "tape": Recorder()"#), &["tone -> out", "tone -> tape"]);
    // Files may grow to 500 kB, which is a little more than a second of stereo.
    let script = r#"trap '' XFSZ; ulimit -f 1000; exec "$0" run p.ron --device null --record heard.wav"#;
    let mut live = Running::start(&mut desk.command("sh", &["-c", script, env!("CARGO_BIN_EXE_earpatch")]));
    live.await_line("the recording has stopped; the sound goes on");
    live.await_line("take.wav: File too large");
    desk.save_patch(SINE, &["tone -> out"]);
    live.await_line("p.ron: reloaded");
    for name in ["heard.wav", "take.wav"] {
        let heard = &desk.sound(name)[0];
        assert!(heard.len() >= 48_000 && (peak(heard) - 0.1).abs() < 1e-5);
    }
}

#[test]
fn a_deleted_take_is_reported_and_a_killed_process_leaves_a_recording_that_plays() {
    let desk = Desk::new();
    desk.save_patch(&format!(r#"{SINE}, "tape": Recorder()"#), &["tone -> out", "tone -> tape"]);
    let patch = desk.read("p.ron");
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--device", "null", "--record", "heard.wav"]));
    live.await_line("take.wav");
    std::fs::remove_file(desk.path("take.wav")).unwrap();
    live.await_line("take.wav: the file was deleted");
    await_recording(&desk, "heard.wav", 60_000);
    live.kill();
    let heard = &desk.sound("heard.wav")[0];
    assert!(heard.len() >= 48_000 && largest_step(heard) < 1.2 * 0.1 * TAU / 480.0 && peak(heard) > 0.099);
    assert_eq!(desk.read("p.ron"), patch);
}

#[test]
fn a_card_that_stops_calling_without_a_word_is_opened_again() {
    let desk = Desk::new();
    let _server = desk.start_pulseaudio();
    desk.save_patch(SINE, &["tone -> out"]);
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--buffer", "2048", "--record", "heard.wav"]));
    live.await_line("priority");
    let suspend = |on| assert!(desk.command("pactl", &["suspend-sink", "ears", on]).status().unwrap().success());
    suspend("1");
    live.await_line("playing on");
    suspend("0");
    await_recording(&desk, "heard.wav", 4800);
    live.interrupt();
    assert!(largest_step(&desk.sound("heard.wav")[0]) < 1.2 * 0.1 * TAU / 480.0, "the patch kept its state");
}

#[test]
fn it_plays_through_a_sound_server_hears_itself_and_outlives_the_server() {
    let desk = Desk::new();
    let server = desk.start_pulseaudio();
    assert!(desk.run(&["devices"], 0).contains("pulseaudio:ears"));
    // The left ear's tone comes back through the sink's monitor, and is played to the right ear.
    let nodes = format!(r#"{SINE}, "back": Input(device: "ears.monitor", channels: 1), "both": Pack()"#);
    desk.save_patch(&nodes, &["tone -> both.in1", "back -> both.in2", "both -> out"]);
    let arguments = ["run", "p.ron", "--device", "ears", "--buffer", "2048", "--record", "heard.wav"];
    let mut live = Running::start(&mut desk.earpatch(&arguments));
    live.await_line("2 channels at 48000 Hz");
    await_recording(&desk, "heard.wav", 4 * 48_000);

    drop(server);
    live.await_line("is gone");
    let _server = desk.start_pulseaudio();
    live.await_line("playing on");
    live.interrupt();

    let heard = desk.sound("heard.wav");
    assert!(largest_step(&heard[0]) < 1.2 * 0.1 * TAU / 480.0, "the patch kept its state throughout");
    let has_the_tone = |cycle: &&[f32]| (peak(cycle) - 0.1).abs() < 0.002 && largest_step(cycle) < 0.002;
    assert!(heard[1].chunks_exact(480).filter(has_the_tone).count() > 100, "{}", live.said);
}

#[test]
fn a_stream_that_the_server_ends_is_opened_again() {
    let desk = Desk::new();
    let _server = desk.start_pulseaudio();
    desk.save_patch(SINE, &["tone -> out"]);
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--device", "ears", "--buffer", "2048"]));
    live.await_line("priority");
    let pactl = |words: &[&str]| assert!(desk.command("pactl", words).output().unwrap().status.success());
    pactl(&["unload-module", "module-null-sink"]);
    live.await_line("is gone");
    pactl(&["load-module", "module-null-sink", "sink_name=ears", "norewinds=1"]);
    live.await_line("playing on");
    live.interrupt();
}

#[test]
fn searching_for_missing_cards_does_not_use_up_the_servers_connections() {
    let desk = Desk::new();
    let _server = desk.start_pulseaudio();
    let nodes = Vec::from_iter((0..8).map(|number| format!(r#""in{number}": Input(device: "gramophone")"#)));
    desk.save_patch(&nodes.join(", "), &[]);
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--device", "null"]));
    nodes.iter().for_each(|_| drop(live.await_line("gramophone")));
    let clients = desk.command("pactl", &["list", "short", "clients"]).output().unwrap().stdout;
    assert_eq!(String::from_utf8(clients).unwrap().lines().count(), 2, "earpatch and pactl");
}

#[test]
fn the_sound_and_the_input_follow_the_default_and_a_mono_card_and_a_dead_input_are_named() {
    let desk = Desk::new();
    let _server = desk.start_pulseaudio();
    let pactl = |words: &str| desk.command("pactl", &Vec::from_iter(words.split(' '))).output().unwrap().stdout;
    pactl(
        "load-module module-null-sink sink_name=mono channels=1 norewinds=1 sink_properties=device.description=Headset",
    );
    pactl("set-default-source mono.monitor");
    desk.save_patch(&format!(r#"{SINE}, "mic": Input()"#), &["tone -> out"]);
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--buffer", "2048"]));
    live.await_line("`Monitor of Headset` gives only zeros");
    pactl("set-default-source ears.monitor");
    live.await_line("mic: Monitor of Null Output");
    pactl("set-default-sink mono");
    live.await_line("playing on Headset now; `Headset` has one channel");
    pactl("set-default-sink ears");
    assert!(live.await_line("playing on").ends_with("Null Output now"), "{}", live.said);
    live.interrupt();
}

#[test]
#[cfg(feature = "camera")]
#[cfg_attr(not(target_arch = "x86_64"), ignore = "under qemu, a program cannot start itself")]
fn a_missing_camera_is_reported_by_its_process_which_leaves_nothing_behind() {
    let desk = Desk::new();
    desk.save_patch(r#""head": FaceTracker(camera: 9999)"#, &[]);
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--device", "null"]));
    live.await_line("there is no camera 9999");
    program::await_that("its process is reaped", || live.children().is_empty());
    live.interrupt();
}
