//! The tracker and pose nodes in a running patch, fed through loopback sockets and pseudo-terminals.

mod rig;

use devices::local;
use dsp::geometry::{orientation, yaw_pitch_roll};
use dsp::{Pose, Vec3};
use node::Mode;
use rig::{Rig, free_port, until};
use std::net::UdpSocket;
use tempfile::tempdir;

fn send_opentrack(port: u16, [yaw, pitch, roll]: [f64; 3]) {
    let packet = [0.0, 0.0, 0.0, -yaw, pitch, -roll].map(f64::to_le_bytes).concat();
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(&packet, ("127.0.0.1", port)).unwrap();
}

/// The pose of the node `head`, one block on.
fn next_pose(rig: &mut Rig) -> Pose {
    rig.play(1);
    rig.engine.poll();
    rig.engine.node("head").unwrap().outlet_probes()[0].pose()
}

fn faces(pose: Pose, angles: [f64; 3]) -> bool {
    pose.confidence > 0.5 && Vec3::from(yaw_pitch_roll(pose.orientation)).abs_diff_eq(angles.into(), 0.2)
}

#[test]
fn a_tracker_waits_for_its_port_and_shows_what_it_did_not_understand() {
    let squatter = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = squatter.local_addr().unwrap().port();
    let mut rig = Rig::watched(Mode::Live, &format!(r#""head": OpenTrack(port: {port}, invert: Pitch)"#), &[]);
    until(|| rig.says("head", "cannot listen"));
    drop(squatter);
    until(|| {
        UdpSocket::bind("127.0.0.1:0").unwrap().send_to(b"hello\x1b", ("127.0.0.1", port)).unwrap();
        send_opentrack(port, [30.0, 20.0, 10.0]);
        faces(next_pose(&mut rig), [30.0, -20.0, 10.0])
            && rig.says("head", "packets a second")
            && rig.says("head", r"hello\x1b")
    });
}

#[test]
fn silence_holds_the_pose_and_the_return_is_eased_in() {
    let port = free_port();
    let mut rig = Rig::watched(Mode::Live, &format!(r#""head": OpenTrack(port: {port})"#), &[]);
    let mut last = next_pose(&mut rig);
    for yaw in [60.0, -60.0] {
        until(|| {
            send_opentrack(port, [yaw, 0.0, 0.0]);
            let before = std::mem::replace(&mut last, next_pose(&mut rig));
            assert!(before.orientation.angle_between(last.orientation).to_degrees() < 2.0);
            faces(last, [yaw, 0.0, 0.0])
        });
        until(|| {
            last = next_pose(&mut rig);
            last.confidence == 0.0
        });
        assert!(faces(Pose { confidence: 1.0, ..last }, [yaw, 0.0, 0.0]));
    }
}

#[test]
fn three_bangs_calibrate_a_sensor_that_is_mounted_sideways() {
    let port = free_port();
    let mut rig = Rig::watched(Mode::Live, &format!(r#""head": OpenTrack(port: {port})"#), &[]);
    let turn = |rig: &mut Rig, [yaw, pitch, roll]: [f64; 3], reading| {
        until(|| {
            send_opentrack(port, yaw_pitch_roll(orientation(yaw, pitch, roll) * orientation(0.0, 0.0, 90.0)));
            faces(next_pose(rig), reading)
        });
    };
    turn(&mut rig, [0.0; 3], [0.0, 0.0, 90.0]);
    rig.set("head", "zero", 1.0);
    turn(&mut rig, [0.0; 3], [0.0; 3]);
    turn(&mut rig, [40.0, 0.0, 0.0], [0.0, -40.0, 0.0]);
    rig.set("head", "learn_left", 1.0);
    until(|| next_pose(&mut rig).is_finite() && rig.says("head", "look up"));
    turn(&mut rig, [0.0, 30.0, 0.0], [30.0, 0.0, 0.0]);
    rig.set("head", "learn_up", 1.0);
    until(|| next_pose(&mut rig).is_finite() && rig.says("head", "0.0, 90.0)"));
    turn(&mut rig, [30.0, 20.0, 10.0], [30.0, 20.0, 10.0]);
}

#[cfg(target_os = "linux")]
#[test]
fn wired_sensors_start_from_zero_and_survive_unplugging() {
    use serialport::{SerialPort, TTYPort};
    use std::io::Write;

    let sensors: [(&str, [&[u8]; 2]); 2] = [
        ("SerialTracker(protocol: Nvsonic", [b" 0.7071, 0.0000, 0.0000,-0.7071;", b" 1.0000, 0.0000, 0.0000, 0.0000;"]),
        (
            "MidiTracker(protocol: Supperware",
            [b"\xF0\0\x21\x42\x40\0\x66\x6F\0\0\0\0\xF7", b"\xF0\0\x21\x42\x40\0\0\0\0\0\0\0\xF7"],
        ),
    ];
    for (node, [looking_right, looking_ahead]) in sensors {
        let folder = tempdir().unwrap();
        let socket = folder.path().join("port");
        let mut rig = Rig::watched(Mode::Live, &format!(r#""head": {node}, device: {socket:?})"#), &[]);
        until(|| rig.says("head", "cannot open"));
        for (frame, yaw) in [(looking_right, 0.0), (looking_ahead, 90.0)] {
            let (mut sensor, port) = TTYPort::pair().unwrap();
            std::os::unix::fs::symlink(port.name().unwrap(), &socket).unwrap();
            until(|| {
                _ = sensor.write_all(frame);
                faces(next_pose(&mut rig), [yaw, 0.0, 0.0]) && rig.says("head", "packets a second")
            });
            std::fs::remove_file(&socket).unwrap();
            drop((sensor, port));
            until(|| rig.says("head", "trying again"));
        }
    }
}

#[test]
fn a_pose_that_is_sent_is_heard_the_same() {
    for preset in ["Sparta", "Iem", "Adm"] {
        let port = free_port();
        let nodes = format!(
            r#""puck": Puck(yaw: 30, pitch: 20, roll: 10), "send": PoseSend(port: {port}, preset: {preset}),
            "head": OscTracker(port: {port})"#
        );
        let mut rig = Rig::watched(Mode::Live, &nodes, &["puck -> send"]);
        until(|| faces(next_pose(&mut rig), [30.0, 20.0, 10.0]));
    }
}

#[test]
fn sending_to_another_machine_needs_permission() {
    let rig = Rig::watched(Mode::Check, r#""send": PoseSend(host: "0.0.0.0")"#, &[]);
    assert!(rig.is_loaded && rig.said.contains("--allow-send"), "{}", rig.said);
}

#[test]
fn a_render_opens_no_device_and_falls_back_to_the_puck() {
    let nodes = r#""camera": FaceTracker(), "sensor": SerialTracker(), "both": Fuse(), "steady": Steady(predict_ms: 50),
        "puck": Puck(yaw: 40), "head": BestPose()"#;
    let wires = ["camera -> both.camera", "sensor -> both.sensor", "both -> steady -> head", "puck -> head.fallback"];
    let mut rig = Rig::watched(Mode::Render, nodes, &wires);
    assert!(faces(next_pose(&mut rig), [40.0, 0.0, 0.0]));
    assert_eq!(rig.said.contains("no camera support"), !cfg!(feature = "camera"));
}

#[test]
fn a_log_is_numbered_rather_than_overwritten() {
    let folder = tempdir().unwrap();
    for (mode, name) in [(Mode::Render, "poses.csv"), (Mode::Live, "poses-2.csv")] {
        let nodes = r#""head": Puck(yaw: 30, at: Xyz(1, 2, 3)), "log": PoseLog(file: "poses.csv")"#;
        Rig::new(folder.path(), mode, nodes, &["head -> log"]).play(48_000 / 128);
        let rows = formats::pose_table::read(&local(folder.path().join(name))).unwrap().rows;
        assert_eq!(rows.len(), 100);
        assert!(rows.iter().all(|&row| faces(row, [30.0, 0.0, 0.0]) && row.position == Vec3::new(1.0, 2.0, 3.0)));
    }
}

#[test]
fn settings_that_cannot_work_are_errors() {
    for (node, cause) in [
        (r#"OscTracker(map: "yaw")"#, "needs the `address`"),
        (r#"OscTracker(address: "/mine")"#, "needs a `map`"),
        (r#"OscTracker(address: "/mine", map: "jaw")"#, "`jaw`"),
        (r#"OpenTrack(host: "my computer")"#, "not an IP address"),
        (r#"SerialTracker(protocol: Bno055, map: "yaw")"#, "only the `Arduino`"),
        ("SerialTracker(protocol: Bno055I2c)", "bus has to be named"),
        ("FaceTracker(aim: (0, 0, 0))", "add `at`"),
    ] {
        let rig = Rig::watched(Mode::Check, &format!(r#""head": {node}"#), &[]);
        assert!(!rig.is_loaded && rig.said.contains(cause), "{}", rig.said);
    }
}
