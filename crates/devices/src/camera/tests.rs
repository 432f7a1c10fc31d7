//! Real processes, which are this test program again, with a stand-in for the driver.

use super::capture::Capture;
use super::child::{Order, serve_parent};
use super::driver::{Driver, Frames, Listed};
use super::message::{Frame, Message};
use super::modes::Mode;
use platform::{Camera, CameraName, Outcome, Picture};
use std::io::BufReader;
use std::process::{Command, Stdio};
use std::time::Duration;
use tracking::pictures::pixels::Packing;

const ORDER: &str = "EARPATCH_TEST_CAMERA";
/// A file that appears when the user has answered the system's question, with the answer in it.
const ANSWER: &str = "EARPATCH_TEST_ANSWER";
const CAMERAS: [&str; 7] = ["dead", "aborts", "hangs", "unplugged", "frozen", "Logitech", "fractional"];

/// Each frame is as large as its mode, and its first pixel is its rate and its place.
struct StandIn;

impl StandIn {
    /// As on a Mac: several formats of one size, with rates that differ.
    fn logitech() -> Vec<([u32; 2], Vec<f64>)> {
        vec![([1280, 720], vec![10.0]), ([640, 480], vec![15.0, 30.000_03]), ([640, 480], vec![24.0, 5.0])]
    }

    fn hang() -> ! {
        loop {
            std::thread::park();
        }
    }
}

impl Driver for StandIn {
    fn has_permission(&self) -> bool {
        std::env::var_os(ANSWER).is_none()
    }

    fn ask_permission(&self) -> bool {
        let answer = || std::fs::read(std::env::var_os(ANSWER).unwrap()).ok().filter(|answer| !answer.is_empty());
        std::iter::repeat_with(|| std::thread::sleep(Duration::from_millis(10))).find_map(|()| answer()).unwrap()
            == b"y"
    }

    fn cameras(&self) -> Result<Vec<Listed>, String> {
        println!("a driver that chatters\0");
        Ok((0..).zip(CAMERAS).map(|(number, name)| Listed { number, name: name.into(), id: String::new() }).collect())
    }

    fn modes(&self, camera: &Listed) -> Result<Vec<Mode>, String> {
        if camera.name != "fractional" {
            return Ok(Mode::of_av_formats(Self::logitech()));
        }
        let types = [(b"H264", 60 << 32 | 1), (b"YUY2", 5 << 32 | 1), (b"\x16\0\0\0", 30_000 << 32 | 1001)];
        let mode = |(place, (name, rate)): (usize, (&[u8; 4], u64))| {
            Mode::of_media_type(place, u32::from_le_bytes(*name), 640 << 32 | 480, rate)
        };
        Ok(types.into_iter().enumerate().filter_map(mode).collect())
    }

    fn start(&self, camera: &Listed, mode: Option<&Mode>) -> Result<Frames, String> {
        if camera.name == "dead" {
            std::process::abort();
        }
        let &Mode { width, height, rate, packing, place: [format, range] } = mode.ok_or("it has no mode")?;
        let (name, mut count) = (camera.name.clone(), 0);
        match &*name {
            "aborts" if rate > 25.0 => std::process::abort(),
            "hangs" if rate > 25.0 => Self::hang(),
            "Logitech" if Self::logitech()[format].1.get(range) != Some(&rate) => std::process::abort(),
            _ => assert_eq!(packing, Some(Packing::Bgra)),
        }
        Ok(Box::new(move || {
            count += 1;
            match &*name {
                "unplugged" if count > 3 => return Err("unplugged".into()),
                "frozen" if count > 3 => Self::hang(),
                _ => std::thread::sleep(Duration::from_millis(20)),
            }
            let pixel = [range as u8, format as u8, rate.round() as u8, 255];
            Ok(Frame { width, height, packing, bytes: pixel.repeat((width * height) as usize) })
        }))
    }
}

#[test]
#[ignore = "the other tests start it as their camera's process"]
fn stand_in() {
    if let Ok(order) = std::env::var(ORDER) {
        serve_parent(&StandIn, &Order::from_arguments(order.split(',').map(Into::into)));
    }
}

fn command(order: &Order) -> Command {
    let emulator = std::env::var_os("EARPATCH_TEST_RUNNER");
    let mut words = emulator.into_iter().chain([std::env::current_exe().unwrap().into()]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words).args(["--ignored", "--nocapture", "--exact", "camera::tests::stand_in"]);
    command.env(ORDER, order.to_arguments().join(",")).current_dir(std::env::temp_dir());
    command
}

fn open(name: &str) -> Capture {
    Capture::start_with(CameraName::Named(name.into()), Box::new(|order| Some(command(order)))).unwrap()
}

fn first_picture(capture: &mut Capture) -> Outcome<Picture> {
    std::iter::repeat_with(|| capture.newest()).find_map(Result::transpose).unwrap().map(Result::unwrap)
}

fn failure(capture: &mut Capture) -> String {
    std::iter::repeat_with(|| capture.newest()).find_map(Result::err).unwrap().cause
}

#[test]
fn a_format_is_opened_at_a_rate_of_its_own_and_so_is_one_at_a_fractional_rate() {
    for (name, rate_and_place) in [("logitech", [30, 1, 1]), ("fractional", [30, 2, 0])] {
        let picture = first_picture(&mut open(name)).unwrap();
        assert_eq!((picture.width, picture.height, &picture.rgb[..3]), (640, 480, &rate_and_place[..]));
    }
}

#[test]
fn a_mode_that_aborts_or_hangs_costs_a_retry_in_the_next_best() {
    for name in ["aborts", "hangs"] {
        assert_eq!(first_picture(&mut open(name)).unwrap().rgb[..3], [24, 2, 0], "{name}");
    }
}

#[test]
fn a_camera_that_always_crashes_gives_way_to_the_next() {
    let mut capture = Capture::start_with(CameraName::FirstThatWorks, Box::new(|order| Some(command(order)))).unwrap();
    assert_eq!(first_picture(&mut capture).unwrap().rgb[..3], [24, 2, 0]);
}

#[test]
fn a_camera_that_is_missing_stops_freezes_or_always_crashes_is_an_error() {
    let causes = [
        ("gramophone", "no camera has \"gramophone\" in its name"),
        ("unplugged", "unplugged stopped: unplugged"),
        ("frozen", "the camera has given no picture for 5 s"),
        ("dead", "cannot open dead: its driver crashes or hangs"),
    ];
    causes.into_iter().for_each(|(name, cause)| assert_eq!(failure(&mut open(name)), cause));
}

#[test]
fn any_number_of_frozen_cameras_leaves_nothing_behind() {
    for _ in 0..20 {
        let mut capture = open("frozen");
        first_picture(&mut capture).unwrap();
        capture.longest_silence = Duration::from_millis(100);
        assert!(failure(&mut capture).contains("no picture"));
    }
}

#[test]
fn the_clock_stands_still_while_the_system_asks_for_permission() {
    for answer in ["y", "n"] {
        let folder = tempfile::tempdir().unwrap();
        let (file, named) = (folder.path().join("answer"), folder.path().join("answer"));
        let launch = move |order: &Order| {
            let mut command = command(order);
            command.env(ANSWER, &named);
            Some(command)
        };
        let mut capture = Capture::start_with(CameraName::Number(5), Box::new(launch)).unwrap();
        while !capture.awaits_permission() {
            assert_eq!(capture.newest(), Ok(None));
        }
        let longest_silence = std::mem::take(&mut capture.longest_silence);
        (0..3).for_each(|_| assert_eq!(capture.newest(), Ok(None)));
        capture.longest_silence = longest_silence;
        std::fs::write(file, answer).unwrap();
        match first_picture(&mut capture) {
            Ok(picture) => assert_eq!((answer, picture.width), ("y", 640)),
            Err(failure) => assert!(answer == "n" && failure.cause.contains("refused"), "{failure}"),
        }
    }
}

#[test]
fn a_process_whose_driver_hangs_still_ends_with_its_parent() {
    let order = Order { camera: CameraName::Named("hangs".into()), fatal: Vec::new() };
    let mut child = command(&order).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut pipe = BufReader::new(child.stdout.take().unwrap());
    while Message::read(&mut pipe).unwrap() != Message::Trying("2 0".into()) {}
    // This is all that the system does for a parent that is killed.
    drop(child.stdin.take());
    assert!(child.wait().unwrap().success());
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "a Mac would ask the user for permission")]
fn a_program_that_cannot_be_started_again_has_a_thread_in_its_place() {
    let cause = super::cameras().err().unwrap_or("there is no camera 9999".into());
    assert_eq!(failure(&mut Capture::start(CameraName::Number(9999)).unwrap()), cause);
}
