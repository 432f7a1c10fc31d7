//! Against liblo's `oscsend` and `oscdump`, and Pure Data, on loopback.

use crate::program::{Desk, Running, await_recording, await_that};
use crate::rig::{Rig, free_port, largest_step, rms, until};
use dsp::Vec3;
use node::Mode;
use rosc::{OscBundle, OscMessage, OscPacket};
use std::fs::File;
use std::net::UdpSocket;

fn oscsend(port: u16, message: &str) {
    let mut command = std::process::Command::new("oscsend");
    assert!(command.args(["127.0.0.1", &port.to_string()]).args(message.split(' ')).status().unwrap().success());
}

#[test]
fn every_live_parameter_has_an_address_and_no_file_has() {
    let (desk, port) = (Desk::new(), free_port());
    let nodes = r#""tone": Signal(sound: Sine, frequency_hz: 1000, db: -20), "level": Gain(), "ears": Sub()"#;
    desk.save_patch(nodes, &["tone -> level -> ears -> out"]);
    let arguments = ["run", "p.ron", "--device", "null", "--record", "heard.wav", "--osc", &port.to_string()];
    let mut live = Running::start(&mut desk.earpatch(&arguments));
    live.await_line("null clock");
    let mut ends = Vec::new();
    // The answer to a mistake shows that what was sent before it has been taken.
    let mut listen = |mistake: &str, answer: &str| {
        oscsend(port, mistake);
        live.await_line(answer);
        await_recording(&desk, "heard.wav", 24_000);
        ends.push(desk.path("heard.wav").metadata().unwrap().len() as usize / 8 - 100);
    };
    listen("/ears/ears/set s other.sofa", "only be written in the patch");
    oscsend(port, "/level/db i -20");
    listen("/levle/db f 0", "did you mean `level`?");
    oscsend(port, "/ears/positions/1/aed fff 90 0 1");
    listen("/level/db f nan", "finite");
    let messages = [("/level/db", vec![0f64.into()]), ("/ears/positions", [2f32, 0.0, 0.0].map(Into::into).to_vec())];
    let content = messages.map(|(addr, args)| OscPacket::Message(OscMessage { addr: addr.into(), args })).to_vec();
    let bundle = rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })).unwrap();
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(&bundle, ("127.0.0.1", port)).unwrap();
    listen("/level/db s loud", "takes one number");
    live.interrupt();

    let heard = desk.sound("heard.wav");
    let levels = Vec::from_iter(ends.iter().map(|&end| [0, 1].map(|ear| rms(&heard[ear][end - 4800..end]))));
    assert!((levels[1][0] / levels[0][0] - 0.1).abs() < 1e-3 && levels[2][0] > 1.5 * levels[2][1], "{levels:?}");
    assert!((levels[3][0] / levels[0][0] - 0.5).abs() < 1e-3, "{levels:?}");
    assert!(largest_step(&heard[0][480..]) < 1.1 * dsp::level::peak(&heard[0]) * std::f32::consts::TAU / 48.0);
}

#[test]
fn what_oscsend_sends_comes_through_a_patch_to_oscdump() {
    let (desk, [from, to]) = (Desk::new(), [free_port(), free_port()]);
    let mut dump = desk.command("oscdump", &["-L", &to.to_string()]);
    let _dump = Running::start(dump.stdout(File::create(desk.path("dump.txt")).unwrap()));
    let cases = [
        ("Number", "i 7", "f 7.000000"),
        ("Text", "s hello", "s \"hello\""),
        ("Positions", "fff 1 2 3", "fff 1.000000 2.000000 3.000000"),
        ("Pose", "iiiiii 30 20 10 1 2 3", "ffffff 30.000000 20.000000 10.000000 1.000000 2.000000 3.000000"),
        ("Bang", "T", ""),
    ];
    let outlets = cases.map(|(wire, ..)| format!(r#""{wire}": {wire}"#)).join(", ");
    let senders =
        cases.map(|(wire, ..)| format!(r#""{wire}": OscOut(address: "/back/{wire}", port: {to})"#)).join(", ");
    let wires = cases.map(|(wire, ..)| format!("in.{wire} -> {wire}"));
    let nodes = format!(r#""in": OscIn(port: {from}, outlets: {{ {outlets} }}), {senders}"#);
    let mut rig = Rig::watched(Mode::Live, &nodes, &wires.each_ref().map(String::as_str));
    for (wire, sent, dumped) in cases {
        // A value is only sent on when it changes, so it must not come before oscdump listens.
        await_that("oscdump listens", || {
            oscsend(to, "/ready");
            desk.read("dump.txt").contains("/ready")
        });
        until(|| {
            oscsend(from, &format!("/{wire} {sent}"));
            rig.play(4);
            desk.read("dump.txt").contains(&format!("/back/{wire} {dumped}"))
        });
    }
    oscsend(from, "/nobody f 1");
    until(|| rig.says("in", "/nobody"));
    rig.load(&format!(r#""in": OscIn(port: {from}, outlets: {{"other": Number, "Number": Number}})"#), &[]);
    rig.play(100);
    assert_eq!(["in.Number", "in.other"].map(|outlet| rig.probe(outlet).number()), [7.0, 0.0]);
}

#[test]
fn pure_data_doubles_a_number_and_sends_it_back() {
    let (desk, [to, from]) = (Desk::new(), [free_port(), free_port()]);
    let objects = format!(
        "obj 0 0 netreceive -u -b {to} 127.0.0.1|obj 0 0 oscparse|obj 0 0 list trim|obj 0 0 route ask|obj 0 0 * 2|\
        obj 0 0 oscformat answer|obj 0 0 netsend -u -b|obj 0 0 loadbang|msg 0 0 connect 127.0.0.1 {from}"
    );
    let wires =
        [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (7, 8), (8, 6)].map(|(a, b)| format!("connect {a} 0 {b} 0"));
    let lines = objects.split('|').chain(wires.iter().map(String::as_str)).map(|line| format!("#X {line};\n"));
    desk.write("double.pd", &format!("#N canvas 0 0 400 400 12;\n{}", String::from_iter(lines)));
    let nodes = format!(
        r#""wave": Lfo(wave: Square, frequency_hz: 20, min: 3, max: 21), "ask": OscOut(address: "/ask", port: {to}),
        "in": OscIn(port: {from}, outlets: {{"answer": Number}})"#
    );
    let mut rig = Rig::watched(Mode::Live, &nodes, &["wave -> ask"]);
    until(|| rig.says("in", "listening"));
    let _pd =
        Running::start(&mut desk.command("pd", &["-nogui", "-noaudio", "-nomidi", "-nrt", "-noprefs", "double.pd"]));
    [42.0, 6.0].into_iter().for_each(|answer| until(|| rig.numbers("in.answer", 1) == [answer]));
}

#[test]
fn a_console_moves_and_mutes_objects() {
    let port = free_port();
    let nodes = format!(r#""stems": Signal(sound: Sine, db: 0, count: 2), "desk": AdmOsc(port: {port}, radius: 4)"#);
    let mut rig = Rig::watched(Mode::Live, &nodes, &["stems -> desk -> out"]);
    // ADM's azimuth grows to the left, and its x to the right.
    let messages = ["1/aed fff 90 0 0.5", "2/xyz fff 1 0.5 0", "1/gain f 0.25", "2/mute i 1"];
    until(|| {
        messages.iter().for_each(|message| oscsend(port, &format!("/adm/obj/{message}")));
        let peaks = Vec::from_iter(rig.play(20).iter().map(|channel| dsp::level::peak(channel)));
        let wanted = [Vec3::new(0.0, 2.0, 0.0), Vec3::new(2.0, -4.0, 0.0)];
        let are_placed = rig.probe("desk.positions").positions().zip(wanted).all(|(a, b)| a.abs_diff_eq(b, 1e-5));
        are_placed && (peaks[0] - 0.25).abs() < 1e-3 && peaks[1] == 0.0
    });
}

#[test]
fn a_console_drives_sources_by_number_and_by_name_and_leaves_the_rest_as_they_are() {
    let port = free_port();
    let nodes = format!(
        r#""bass": Source(at: Xyz(0, 3, 0), width: 20), "voice": Source(at: Xyz(3, 0, 0)), "rain": Source(at: Xyz(0, 0, 5)),
        "desk": AdmOsc(port: {port}, radius: 2), "field": AmbiEncode()"#
    );
    let mut rig = Rig::watched(Mode::Live, &nodes, &["bass -> desk", "voice -> desk", "rain -> desk -> field -> out"]);
    let sources =
        rig.engine.node("field").unwrap().inlet_shapes.iter().find_map(|shape| shape.sources()).unwrap().clone();
    let (bass, rain) = ((Vec3::new(0.0, 3.0, 0.0), 20.0), (Vec3::new(0.0, 0.0, 5.0), 0.0));
    for (messages, wanted) in [
        (&["voice/azim f -90"][..], [bass, (Vec3::new(0.0, -3.0, 0.0), 0.0), rain]),
        (&["1/name s Voice", "1/aed fff 180 0 0.5", "3/w f 0.25"], [bass, (-Vec3::X, 0.0), (rain.0, 90.0)]),
        (&["40/name s bass", "40/xyz fff 0 1 0"], [(2.0 * Vec3::X, 20.0), (-Vec3::X, 0.0), (rain.0, 90.0)]),
    ] {
        until(|| {
            messages.iter().for_each(|message| oscsend(port, &format!("/adm/obj/{message}")));
            rig.play(2);
            let placings = sources.iter().map(|source| source.placing());
            placings.zip(wanted).all(|(got, (at, width))| got.position.abs_diff_eq(at, 1e-5) && got.width == width)
        });
    }
}
