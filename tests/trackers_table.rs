//! `earpatch track`

use devices::local;
use std::net::UdpSocket;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use tempfile::tempdir;

fn track(folder: &Path, node: &str, more: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_earpatch"));
    command.current_dir(folder).args(["track", node, "-o", "poses.csv"]).args(more).stderr(Stdio::piped());
    command
}

fn rows(folder: &Path) -> Vec<dsp::Pose> {
    formats::pose_table::read(&local(folder.join("poses.csv"))).unwrap().rows
}

#[test]
fn each_packet_is_a_row() {
    let (folder, socket) = (tempdir().unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut program = track(folder.path(), &format!("OpenTrack(port: {port})"), &["--seconds", "1"]).spawn().unwrap();
    for centimetres in (0..).map(f64::from).take_while(|_| program.try_wait().unwrap().is_none()) {
        let packet = [centimetres, 0.0, 0.0, 0.0, 0.0, 0.0].map(f64::to_le_bytes).concat();
        socket.send_to(&packet, ("127.0.0.1", port)).unwrap();
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(program.wait().unwrap().success());
    let rows = rows(folder.path());
    assert!(
        rows.len() > 1 && rows.windows(2).all(|pair| (pair[1].position.y - pair[0].position.y - 0.01).abs() < 1e-6)
    );
}

#[test]
fn a_node_with_no_packets_is_sampled() {
    let folder = tempdir().unwrap();
    assert!(track(folder.path(), "Puck(at: Xyz(1, 0, 0))", &["--seconds", "2"]).output().unwrap().status.success());
    assert_eq!(rows(folder.path()).iter().filter(|row| row.position.x == 1.0).count(), 200);
}

#[test]
fn a_failure_leaves_the_old_table() {
    let folder = tempdir().unwrap();
    std::fs::write(folder.path().join("poses.csv"), "t,yaw_deg\n0,1\n").unwrap();
    for (node, code, cause) in [
        (r#"SerialTracker(device: "nowhere")"#, 1, "cannot open nowhere"),
        (r#"PoseFile(file: "poses.csv")"#, 2, "input"),
        ("Gain()", 2, "gives no pose"),
        ("OpenTrak()", 2, "OpenTrack"),
    ] {
        let output = track(folder.path(), node, &["--seconds", "1"]).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && said.contains(cause), "{said}");
        assert_eq!(rows(folder.path()).len(), 1);
    }
}

#[cfg(feature = "camera")]
#[test]
fn each_frame_is_a_row_even_with_no_face() {
    let chunk = |name: &[u8], data: &[u8]| [name, &(data.len() as u32).to_le_bytes(), data].concat();
    // One grey block, with the Huffman tables left out as a webcam does.
    let frame_and_scan = b"\xFF\xC0\0\x0B\x08\0\x08\0\x08\x01\x01\x11\0\xFF\xDA\0\x08\x01\x01\0\0\x3F\0\x2B\xFF\xD9\0";
    let jpeg = [&b"\xFF\xD8\xFF\xDB\0\x43\0"[..], &[1; 64], frame_and_scan].concat();
    let header =
        chunk(b"strh", &[b"vids", [0, 0, 0, 0, 1, 25, 0, 10u32].map(u32::to_le_bytes).as_flattened()].concat());
    let format = chunk(b"strf", &[&[0; 16][..], b"MJPG"].concat());
    let avi = chunk(b"RIFF", &[&b"AVI "[..], &header, &format, &chunk(b"00dc", &jpeg).repeat(10)].concat());

    let folder = tempdir().unwrap();
    let run = |bytes: &[u8]| {
        std::fs::write(folder.path().join("clip.avi"), bytes).unwrap();
        let output = track(folder.path(), r#"FaceTracker(video: "clip.avi")"#, &[]).output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(run(&avi), (Some(0), "poses.csv: 10 rows, 0 of them tracked\n".into()));
    assert_eq!(rows(folder.path())[9].time, 9.0 / 25.0);
    let (code, said) = run(&avi[..avi.len() - 150]);
    assert!(code == Some(2) && said.contains("clip.avi: at frame 9, the file is cut short"), "{said}");
}
