//! The live procedures, through a real sound server.

use crate::pages::{commands, shell};
use crate::program::{Desk, Running};
use crate::{levels_db, number, report, run, save};
use devices::local;
use dsp::fourier::convolve;
use std::net::UdpSocket;
use std::time::Duration;

const QUICK: &str = "--buffer 8192 --seconds 0.3 --silence-s 0.1 --yes";

/// A sink of 16 channels, `rig`, whose mix reaches both channels of the source `head`.
fn start_rig(desk: &Desk) -> Running {
    let (server, outputs) = (desk.start_pulseaudio(), Vec::from_iter((0..16).map(|at| format!("aux{at}"))).join(","));
    shell(
        desk,
        &format!(
            "pactl load-module module-null-sink sink_name=rig rate=48000 norewinds=1 channels=16 channel_map={outputs} format=float32le"
        ),
    );
    shell(
        desk,
        "pactl load-module module-remap-source source_name=head master=rig.monitor channels=2 master_channel_map=mono,mono channel_map=left,right remix=yes",
    );
    shell(desk, "pactl set-default-sink rig && pactl set-default-source head");
    server
}

/// Gives the flags for a loudspeaker that both microphones hear.
fn add_room(desk: &Desk) -> &'static str {
    let maps = "master_channel_map=front-left,front-left channel_map=left,right";
    shell(
        desk,
        &format!(
            "pactl load-module module-remap-source source_name=room master=ears.monitor channels=2 {maps} remix=no"
        ),
    );
    "--device ears --input room --rate 44100"
}

#[test]
fn headphones_that_are_a_sound_servers_loopback_need_no_correction() {
    let desk = Desk::new();
    let _server = desk.start_pulseaudio();
    let cards = "--device ears --input ears.monitor --rate 44100";
    let measured = report(&desk, &format!("measure headphones {cards} {QUICK} --seatings 1 -o phones.wav"));
    assert!(number(&measured["takes"]["seating-1"]["drift_ppm"]).abs() < 1.0, "one clock serves both: {measured}");
    assert!(desk.sound("phones.wav").iter().flat_map(|ear| levels_db(ear)).all(|db| db.abs() < 0.1));
    desk.save_patch(r#""a": Signal(), "eq": HeadphoneEq(file: "phones.wav")"#, &["a -> eq -> out"]);
    run(&desk, "check p.ron", 0);
}

#[test]
fn the_recipes_of_the_manual_give_files_that_play() {
    let desk = Desk::new();
    let _server = start_rig(&desk);
    desk.write("turn-table", "#!/bin/sh\necho $1 >> yaws\n");
    shell(&desk, "chmod +x turn-table");
    for line in commands(include_str!("../../docs/measuring.md")) {
        let more = match line.split(' ').nth(2) {
            Some("headphones") => format!("{QUICK} --seatings 1 --device ears --input ears.monitor --rate 44100"),
            Some("rig") => QUICK.into(),
            Some("scan") => format!("{QUICK} --angles 3 --settle-s 0 {}", add_room(&desk)),
            _ => String::new(),
        };
        shell(&desk, &format!("{line} {more}"));
        if line.contains("measure sweep") {
            save(&desk, "recording.wav", &[convolve(&desk.sound("sweep.wav")[0], &[0.0, 0.5, 0.2])]);
        }
    }
    assert!(desk.read("yaws").starts_with("0\n") && desk.read("yaws").ends_with("120\n240\n"));
    // Every loudspeaker of this rig is a wire, so once it is equalised each gives a plain pulse.
    let head = formats::hrir::read(&local(desk.path("me.sofa"))).unwrap().set;
    assert!((0..16).flat_map(|speaker| head.pair(speaker)).flat_map(levels_db).all(|db| db.abs() < 0.5));
    for node in [r#"Hrir(set: "me.sofa")"#, r#"Brir(set: "room.sofa")"#, r#"AmbiBinaural(filters: "me-order-3.wav")"#] {
        let count = if node.starts_with("Ambi") { 16 } else { 1 };
        desk.save_patch(&format!(r#""a": Signal(count: {count}), "ears": {node}"#), &["a -> ears -> out"]);
        run(&desk, "render p.ron --seconds 0.1 -o heard.wav", 0);
        assert!(dsp::level::peak(&desk.sound("heard.wav")[0]) > 0.01, "{node}");
    }
}

#[test]
fn a_scan_is_turned_over_osc_or_by_the_listeners_own_head() {
    let (desk, table) = (Desk::new(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let _server = desk.start_pulseaudio();
    let scan = format!("measure scan {} {QUICK} --angles 2 --span 60", add_room(&desk));
    let address = table.local_addr().unwrap();
    run(&desk, &format!("{scan} --turntable-osc {address}/yaw --settle-s 0 -o osc.sofa"), 0);
    let mut packet = [0; 16];
    table.set_read_timeout(Some(Duration::from_secs(1))).unwrap();
    assert!(
        table.recv(&mut packet).is_ok() && packet[..] == [&b"/yaw\0\0\0\0,f\0\0"[..], &(-30f32).to_be_bytes()].concat()
    );

    // Each run finds the head at one of the angles, and the second resumes the first.
    let at = |yaw: i32| {
        let line = format!("{scan} --tracker Puck(yaw:{yaw}) -o own.sofa");
        Running::start(&mut desk.earpatch(&Vec::from_iter(line.split(' '))))
    };
    at(31).await_line("turn 61° to the right");
    at(-28).await_exit();
    let yaws = formats::scan::read(&local(desk.path("own.sofa"))).unwrap().scan.yaws();
    assert_eq!(Vec::from_iter(yaws.iter().map(|yaw| yaw.round())), [-28.0, 31.0]);
}
