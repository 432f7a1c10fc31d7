//! Every protocol is given the same pose: 30° left, 20° up, and tilted 10° to the right.

use dsp::geometry::{orientation, yaw_pitch_roll};
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

use super::osc::{Dialect, Listener, Receiver};
use super::*;

/// The quaternion of that pose.
const W: f32 = 0.943714;
const X: f32 = 0.127679;
const Y: f32 = -0.144878;
const Z: f32 = 0.268536;
const BNO055_REPLY: &[u8] = b"\xBB\x08\x66\x3C\x46\x09\x2C\x08\x30\x11";

#[track_caller]
fn assert_angles(readings: &[Reading], expected: [f64; 3]) -> Pose {
    let Some(Reading::Pose(pose)) = readings.last() else { panic!("no pose at the end of {readings:?}") };
    let angles = yaw_pitch_roll(pose.orientation);
    assert!(Vec3::from(angles).abs_diff_eq(expected.into(), 0.1), "{angles:?}");
    *pose
}

#[track_caller]
fn assert_the_pose(readings: &[Reading]) -> Pose {
    assert_angles(readings, [30.0, 20.0, 10.0])
}

fn message(address: &str, numbers: &[f32]) -> OscPacket {
    OscPacket::Message(OscMessage { addr: address.into(), args: numbers.iter().map(|&n| OscType::Float(n)).collect() })
}

fn hear(receiver: &mut Receiver, packet: &OscPacket) -> Vec<Reading> {
    receiver.decode(&rosc::encoder::encode(packet).unwrap())
}

fn any_dialect() -> Receiver {
    Receiver::new(None, None, None).unwrap()
}

#[test]
fn opentrack_has_its_own_signs_and_centimetres() {
    let packet = |yaw: f64| [1.0, 2.0, 3.0, yaw, 20.0, -10.0].map(f64::to_le_bytes).concat();
    let pose = assert_the_pose(&[opentrack::decode(&packet(-30.0)).into()]);
    assert!(pose.position.abs_diff_eq(Vec3::new(-0.03, 0.01, 0.02), 1e-12));
    assert!(opentrack::decode(&packet(f64::NAN)).is_err() && opentrack::decode(&packet(0.0)[1..]).is_err());
}

#[test]
fn osc_signs_follow_the_address() {
    let messages: [(&str, &[f32]); 11] = [
        ("/ypr", &[30.0, -20.0, 10.0]),
        ("/quaternion", &[W, -X, -Y, -Z]),
        ("/SceneRotator/quaternions", &[W, -X, -Y, -Z]),
        ("/adm/lis/ypr", &[30.0, 20.0, 10.0]),
        ("/bridge/quat", &[W, -Y, -Z, X]),
        ("/gamerotationvector", &[-Y, X, Z, W, 0.1]),
        ("/rotationvector", &[-Y, X, Z]),
        ("/gyrosc/quat", &[W, -Y, X, Z]),
        ("/gyrosc/gyro", &[20f32, 10.0, 30.0].map(f32::to_radians)),
        ("/rendering/htrpy", &[10.0, 20.0, -30.0]),
        ("/3DTI-OSC/receiver/pry", &[20f32, 10.0, -30.0].map(f32::to_radians)),
    ];
    for (address, numbers) in messages {
        assert_the_pose(&hear(&mut any_dialect(), &message(address, numbers)));
    }
}

#[test]
fn iem_angles_turn_the_scene() {
    let readings = hear(&mut any_dialect(), &message("/SceneRotator/ypr", &[30.0, 20.0, 0.0]));
    let [Reading::Pose(head)] = readings[..] else { panic!("{readings:?}") };
    assert!(head.to_head(Vec3::X).abs_diff_eq(dsp::geometry::direction(30.0, -20.0), 1e-9));
}

#[test]
fn a_preset_or_a_map_overrides_the_address() {
    let mut nvsonic = Receiver::new(Some(Dialect::Nvsonic), None, None).unwrap();
    assert_the_pose(&hear(&mut nvsonic, &message("/orientation", &[-30.0, 20.0, 10.0])));
    assert_the_pose(&hear(&mut nvsonic, &message("/ypr", &[30.0, -20.0, 10.0])));
    assert_the_pose(&hear(&mut nvsonic, &message("/SceneRotator/quaternions", &[W, -X, -Y, -Z])));
    let mut adm = Receiver::new(Some(Dialect::Adm), None, None).unwrap();
    assert_the_pose(&hear(&mut adm, &message("/ypr", &[30.0, 20.0, 10.0])));

    let mut free = Receiver::new(None, Some("/head".into()), "_ roll*10 -yaw pitch x".parse().ok()).unwrap();
    assert_eq!(assert_the_pose(&hear(&mut free, &message("/head", &[9.0, 1.0, -30.0, 20.0, 0.5]))).position.x, 0.5);
    assert!(matches!(hear(&mut free, &message("/ypr", &[0.0; 3]))[..], [Reading::Garbled(_)]));
}

#[test]
fn maps_that_make_no_sense_are_refused() {
    for map in ["", "yaw yaw", "yaw qw", "jaw", "yaw*lots", "yaw*inf", "radians"] {
        assert!(map.parse::<AxisMap>().is_err(), "{map}");
    }
}

#[test]
fn a_bundle_of_single_angles_is_one_pose() {
    let whole = OscPacket::Message(OscMessage { addr: "/yaw".into(), args: vec![OscType::Int(30)] });
    let content = vec![whole, message("/battery", &[1.0]), message("/pitch", &[-20.0]), message("/roll", &[10.0])];
    let readings = hear(&mut any_dialect(), &OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content }));
    assert!(matches!(&readings[..], [Reading::Garbled(what), _] if what.contains("/battery")));
    assert_the_pose(&readings);
}

#[test]
fn what_is_sent_has_each_listeners_signs() {
    let pose = Pose::new(Vec3::new(0.25, 0.5, 2.0), orientation(30.0, 20.0, 10.0));
    let bytes = |address, numbers: &[f32]| rosc::encoder::encode(&message(address, numbers)).unwrap();
    assert_eq!(osc::encode(&pose, Listener::Sparta), [bytes("/ypr", &[30.0, -20.0, 10.0])]);
    let adm = [bytes("/adm/lis/xyz", &[-0.5, 0.25, 1.0]), bytes("/adm/lis/ypr", &[30.0, 20.0, 10.0])];
    assert_eq!(osc::encode(&pose, Listener::Adm), adm);
    assert_the_pose(&any_dialect().decode(&osc::encode(&pose, Listener::Iem)[0]));
}

#[test]
fn nvsonic_skips_the_frame_that_it_joins_halfway() {
    let readings = Nvsonic::default().decode(b"0.9437, 0.1449, 0.1277, 0.2685; 0.9437, 0.1449, 0.1277, 0.2685;");
    assert_eq!(readings.len(), 1);
    assert_the_pose(&readings);
}

#[test]
fn arduino_sketches_are_told_apart_by_their_words() {
    let read = |text: &str| ArduinoLines::new(None).decode(format!("Sensor Test\r\n{text}\r\n").as_bytes());
    assert_the_pose(&read(
        "Quaternion: 0.9437, 0.1449, 0.1277, 0.2685\r\nOrientation: 1, 2, 3\r\nCalibration: 3, 3, 3, 3",
    ));
    assert_the_pose(&read("qW: 0.9437 qX: 0.1449 qY: 0.1277 qZ: 0.2685\t\tCALIBRATION: Sys=3 Gyro=3"));
    assert_the_pose(&read("0.9437,0.1449,0.1277,0.2685"));
    assert_the_pose(&read("30 20 10"));
    for line in ["X: 330.0\tY: 0.0\tZ: 0.0\t! Sys:0 G:3 A:3 M:3", "Orientation: 330 0 0", "Orientation: 30, 0, 0"] {
        assert_angles(&read(line), [30.0, 0.0, 0.0]);
    }
    assert_the_pose(&ArduinoLines::new("-yaw roll pitch".parse().ok()).decode(b"\nypr\t-30\t10\t20\n"));
}

#[test]
fn supperware_streams_once_asked() {
    let mut tracker = Supperware::default();
    assert!(tracker.request(Duration::ZERO).starts_with(b"\xF0\x00\x21\x42\x00"));
    assert_the_pose(&tracker.decode(b"\xF0\x00\x21\x42\x40\x00\x08\x30\xF8\x05\x4B\x02\x65\xF7"));
    assert_the_pose(&tracker.decode(b"\xF0\x00\x21\x42\x40\x01\x0F\x0D\x02\x29\x02\x05\x04\x26\xF7"));
    assert_angles(&tracker.decode(b"\xF0\x00\x21\x42\x40\x00\x66\x6F\0\0\0\0\xF7"), [-90.0, 0.0, 0.0]);
    let quarter_turn_left = b"\xF0\x00\x21\x42\x40\x02\0\0\x70\0\0\0\x10\0\0\0\0\0\0\0\0\0\x10\0\xF7";
    assert_angles(&tracker.decode(quarter_turn_left), [90.0, 0.0, 0.0]);
    assert!(tracker.request(Duration::from_secs(1)).is_empty(), "it is streaming");
    assert!(!tracker.request(Duration::from_secs(2)).is_empty(), "it has fallen silent");
}

#[test]
fn mr_head_tracker_shows_its_mode_by_its_controls() {
    let stream = |values: &[f32]| {
        let controls = values.iter().zip(0..).flat_map(|(value, index)| {
            let number = ((value + 1.0) * 8192.0).round() as u16;
            [48 + index, (number % 128) as u8, 16 + index, (number / 128) as u8]
        });
        [0xB3].into_iter().chain(controls).collect::<Vec<_>>().repeat(3)
    };
    let readings = MrHeadTracker::default().decode(&stream(&[W, -X, -Y, -Z]));
    assert_eq!(readings, [&readings[..1]; 3].concat());
    assert_the_pose(&readings);
    let readings = MrHeadTracker::default().decode(&stream(&[30.0 / 180.0, 0.0, 0.0]));
    assert_eq!(readings.len(), 3);
    assert_angles(&readings, [-30.0, 0.0, 0.0]);
}

#[test]
fn mr_head_tracker_sends_only_what_changes_and_nothing_while_it_is_still() {
    let control = |index: u8, value: f32| {
        let number = ((value + 1.0) * 8192.0).round() as u16;
        [0xB0, 48 + index, (number % 128) as u8, 16 + index, (number / 128) as u8]
    };
    let mut tracker = MrHeadTracker::default();
    let turn = tracker.decode(&[10.0, 20.0, 40.0].map(|degrees| control(0, degrees / 180.0)).concat());
    assert_angles(&turn, [-20.0, 0.0, 0.0]);
    for seconds in [1, 60] {
        assert_angles(&Vec::from_iter(tracker.pause(Duration::from_secs(seconds))), [-40.0, 0.0, 0.0]);
    }

    // A nod changes w and y. With z not sent, it must not pass for angles.
    let (mut tracker, (sin, cos)) = (MrHeadTracker::default(), 10f32.to_radians().sin_cos());
    let nod = [control(0, cos), control(1, 0.0), control(2, sin)].concat();
    tracker.decode(&nod);
    assert_angles(&Vec::from_iter(tracker.pause(Duration::from_secs(1))), [0.0, 20.0, 0.0]);
    tracker.decode(&[control(0, W), control(1, -X), control(2, -Y), control(3, -Z), control(3, 0.0)].concat());
    assert_angles(&tracker.decode(&nod.repeat(2)), [0.0, 20.0, 0.0]);
}

#[test]
fn a_bno055_is_polled_through_overruns_and_a_power_cut() {
    let (mut chip, mut mode, mut reads, mut poses) = (bno055::Uart::default(), 0, 0, [0, 0]);
    for milliseconds in 0..2000 {
        mode = if milliseconds == 1000 { 0 } else { mode };
        let reply: &[u8] = match *chip.request(Duration::from_millis(milliseconds)) {
            [] => &[],
            [0xAA, 1, 0x00, 1] => b"\xBB\x01\xA0",
            [0xAA, 0, 0x3D, 1, chosen] => {
                mode = chosen;
                b"\xEE\x01"
            }
            [0xAA, 1, 0x20, 8] if mode != 8 => b"\xBB\x08\0\0\0\0\0\0\0\0",
            [0xAA, 1, 0x20, 8] => {
                reads += 1;
                if reads % 10 == 0 { b"\xEE\x07" } else { BNO055_REPLY }
            }
            ref other => panic!("{other:02X?}"),
        };
        if let readings @ [Reading::Pose(_)] = &chip.decode(reply)[..] {
            assert_the_pose(readings);
            poses[milliseconds as usize / 1000] += 1;
        }
    }
    assert!(poses[0] > 80 && poses[1] > 60, "{poses:?}");
}

#[test]
fn damaged_streams_never_give_a_pose_that_is_not_one() {
    let mut rng = fastrand::Rng::with_seed(1);
    let content = vec![message("/ypr", &[1.0; 3]), message("/bridge/quat", &[0.5; 4])];
    let bundle = rosc::encoder::encode(&OscPacket::Bundle(OscBundle { timetag: (0, 1).into(), content })).unwrap();
    let samples =
        [&bundle[..], BNO055_REPLY, b"X: 1 Y: 2e3 Z: 3\n", b"1,0,0,0;", b"\xF0\0\x21\x42\x40\0\0\0\0\0\0\0\xF7"];
    let mut decoders: [Box<dyn Decoder>; 5] = [
        Box::<Nvsonic>::default(),
        Box::<ArduinoLines>::default(),
        Box::<Supperware>::default(),
        Box::<MrHeadTracker>::default(),
        Box::<bno055::Uart>::default(),
    ];
    let (mut receiver, mut poses) = (any_dialect(), 0);
    for _ in 0..20_000 {
        let mut bytes = rng.choice(samples).unwrap().to_vec();
        for _ in 0..rng.usize(..4) {
            *rng.choice(&mut bytes).unwrap() = rng.u8(..);
        }
        let streamed = decoders.iter_mut().flat_map(|decoder| decoder.decode(&bytes));
        for reading in streamed.chain(receiver.decode(&bytes)) {
            match reading {
                Reading::Pose(pose) => {
                    assert!(pose.is_finite() && pose.orientation.is_normalized());
                    poses += 1;
                }
                other => assert!(matches!(other, Reading::Garbled(what) if !what.contains(char::is_control))),
            }
        }
    }
    assert!(poses > 1000);
}
