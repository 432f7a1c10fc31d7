//! Linux's other sound servers, and Wayland.

use crate::program::{Desk, Running, await_that};
use std::f32::consts::TAU;

/// 1 kHz at −20 dB, on the left only.
fn desk_with_tone() -> Desk {
    let desk = Desk::new();
    let nodes = r#""tone": Signal(sound: Sine, frequency_hz: 1000, db: -20), "left": Matrix(gains: [1, 0])"#;
    desk.save_patch(nodes, &["tone -> left -> out"]);
    desk
}

/// Whether a file of stereo floats at 48 kHz holds a quarter of a second of that tone, with no gap.
fn holds_tone(desk: &Desk, name: &str) -> bool {
    let bytes = std::fs::read(desk.path(name)).unwrap_or_default();
    let frames: &[[[u8; 4]; 2]] = bytes.as_chunks().0.as_chunks().0;
    frames.chunks_exact(12_000).any(|part| {
        let [left, right] = [0, 1].map(|ear| Vec::from_iter(part.iter().map(|frame| f32::from_le_bytes(frame[ear]))));
        let is_sine = |x: &[f32]| (x[0] + x[2] - 2.0 * (TAU / 48.0).cos() * x[1]).abs() < 1e-5;
        left.windows(3).all(is_sine) && (dsp::level::peak(&left) - 0.1).abs() < 1e-3 && dsp::level::peak(&right) == 0.0
    })
}

fn output_of(mut command: std::process::Command) -> String {
    String::from_utf8(command.output().unwrap().stdout).unwrap()
}

#[test]
#[ignore = "scripts/check-ports"]
fn it_plays_through_jack_on_ports_that_have_its_name() {
    let (desk, server) = (desk_with_tone(), format!("earpatch-test-{}", std::process::id()));
    let on_server = |mut command: std::process::Command| {
        command.env("JACK_DEFAULT_SERVER", &server).env("JACK_NO_START_SERVER", "1");
        command
    };
    let jack = |program, words: &str| on_server(desk.command(program, &Vec::from_iter(words.split(' '))));
    let _server = Running::start(&mut jack("jackd", "--no-realtime -d dummy -r 48000 -p 1024"));
    await_that("the server answers", || output_of(jack("jack_lsp", "system")).contains("system:playback_2"));
    let mut live = Running::start(&mut on_server(desk.earpatch(&["run", "p.ron"])));
    live.await_line("JACK: 2 channels at 48000 Hz, buffer 1024 frames");
    let wires = Vec::from_iter(output_of(jack("jack_lsp", "-c earpatch")).split_whitespace().map(String::from));
    assert_eq!(wires, ["earpatch_out:out_0", "system:playback_1", "earpatch_out:out_1", "system:playback_2"]);
    output_of(jack("jack_rec", "-f heard.wav -d 2 -b 32 earpatch_out:out_0 earpatch_out:out_1"));
    live.interrupt();
    output_of(desk.command("ffmpeg", &["-i", "heard.wav", "-f", "f32le", "heard.raw"]));
    assert!(holds_tone(&desk, "heard.raw"), "{}", live.said);
}

#[test]
#[ignore = "scripts/check-ports"]
fn it_plays_through_pipewire() {
    let desk = desk_with_tone();
    let bus = format!("unix:path={}", desk.path("bus").display());
    let _bus = Running::start(&mut desk.command("dbus-daemon", &["--session", "--address", &bus]));
    let start = |program, socket| {
        await_that("the last server is up", || desk.path(socket).exists());
        // Both buses are the test's own.
        let buses = ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"].map(|name| (name, &bus));
        Running::start(desk.command(program, &[]).envs(buses))
    };
    let _servers =
        [start("pipewire", "bus"), start("wireplumber", "pipewire-0"), start("pipewire-pulse", "pipewire-0")];
    let pactl = |words: &str| output_of(desk.command("pactl", &Vec::from_iter(words.split(' '))));
    await_that("the server answers", || pactl("info").contains("PipeWire"));
    pactl("load-module module-null-sink sink_name=ears");
    await_that("the sink is the default", || pactl("get-default-sink") == "ears\n");

    let mut record = desk.command("parec", &["-d", "ears.monitor", "--format=float32le", "--rate=48000"]);
    let _recorder = Running::start(record.stdout(std::fs::File::create(desk.path("heard.raw")).unwrap()));
    let mut live = Running::start(&mut desk.earpatch(&["run", "p.ron", "--buffer", "2048"]));
    live.await_line("2 channels at 48000 Hz");
    await_that("the tone is heard", || holds_tone(&desk, "heard.raw"));
    pactl("load-module module-null-sink sink_name=headset channels=1");
    pactl("set-default-sink headset");
    live.await_line("has one channel");
    live.interrupt();
}

#[test]
#[ignore = "scripts/check-ports"]
fn it_plays_through_alsa() {
    let desk = desk_with_tone();
    desk.write("no-cards.conf", r#"pcm.default { type file, slave.pcm { type null }, file "heard.raw", format raw }"#);
    let said = desk.run(&["run", "p.ron", "--seconds", "1"], 0);
    assert!(!said.contains("null clock") && holds_tone(&desk, "heard.raw"), "{said}");
}

#[test]
#[ignore = "scripts/check-ports"]
fn its_window_opens_on_wayland() {
    let desk = desk_with_tone();
    let words = "--backend=headless-backend.so --use-pixman --socket=screen --width=1400 --height=900 --debug";
    let _compositor = Running::start(&mut desk.command("weston", &Vec::from_iter(words.split(' '))));
    await_that("the compositor is up", || desk.path("screen").exists());
    let mut earpatch = desk.earpatch(&["p.ron", "--device", "null"]);
    earpatch.env("WAYLAND_DISPLAY", "screen").env("ICED_BACKEND", "tiny-skia").env("WAYLAND_DEBUG", "client");
    let mut window = Running::start(&mut earpatch);
    window.await_line(r#"set_app_id("earpatch")"#);
    await_that("a wire is drawn", || {
        let shoot =
            "weston-screenshooter && mv wayland-*.png shot.png && ffmpeg -i shot.png -f rawvideo -pix_fmt bgr0 -";
        let shot = desk.command("sh", &["-c", shoot]).env("WAYLAND_DISPLAY", "screen").output().unwrap();
        crate::program::screen::shows_a_wire(&shot.stdout)
    });
    window.interrupt();
}
