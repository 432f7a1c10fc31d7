//! The camera's process: it finds a camera and a mode that work, and sends frames for as long as its parent lives.

use super::driver::{Driver, Frames, Listed, Native};
use super::message::Message;
use super::modes::best_first;
use crate::programs::in_background;
use crate::{System, is_called};
use platform::CameraName;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const FLAG: &str = "--camera-process";
/// After these, the fault is not in the mode, and the next camera should have its turn soon.
const MOST_FATAL_MODES: usize = 2;

/// Not so in a program that only uses earpatch as a library, which would do who knows what if it were started again.
static CAN_SERVE: AtomicBool = AtomicBool::new(false);
/// What such a program has named in its own place.
static SERVER: OnceLock<PathBuf> = OnceLock::new();

/// Which camera is wanted, and the attempts that ended an earlier process.
#[derive(Clone)]
pub(super) struct Order {
    pub camera: CameraName,
    pub fatal: Vec<String>,
}

impl Order {
    pub fn to_arguments(&self) -> Vec<String> {
        let camera = match &self.camera {
            CameraName::FirstThatWorks => "any".into(),
            CameraName::Number(number) => number.to_string(),
            CameraName::Named(part) => format!("={part}"),
        };
        [camera].into_iter().chain(self.fatal.clone()).collect()
    }

    pub fn from_arguments(mut arguments: impl Iterator<Item = String>) -> Self {
        let camera = arguments.next().unwrap_or_default();
        let numbered = camera.parse().map_or(CameraName::FirstThatWorks, CameraName::Number);
        let camera = camera.strip_prefix('=').map_or(numbered, |part| CameraName::Named(part.into()));
        Self { camera, fatal: arguments.collect() }
    }
}

/// Call this first. In a camera's process it never returns, and in any other it allows such processes.
pub fn serve_if_asked() {
    let mut arguments = std::env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned());
    if arguments.next().is_some_and(|first| first == FLAG) {
        serve_parent(&Native, &Order::from_arguments(arguments));
    }
    CAN_SERVE.store(true, Relaxed);
}

/// For a library that knows where an `earpatch` program is.
pub fn serve_with(program: PathBuf) {
    SERVER.get_or_init(|| program);
}

/// This program again, as a camera's process.
pub(super) fn command(order: &Order) -> Option<Command> {
    // On Linux this still leads to the running program after an upgrade has replaced its file.
    let own = Some(PathBuf::from("/proc/self/exe")).filter(|own| cfg!(target_os = "linux") && own.exists());
    let own = own.or_else(|| std::env::current_exe().ok()).filter(|_| CAN_SERVE.load(Relaxed));
    let mut command = Command::new(own.as_ref().or(SERVER.get())?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, "earpatch");
    command.arg(FLAG).args(order.to_arguments());
    Some(in_background(command))
}

pub(super) fn serve_parent(driver: &impl Driver, order: &Order) -> ! {
    // The parent holds the other end of standard input, which so closes however the parent ends.
    std::thread::spawn(|| {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        std::process::exit(0)
    });
    serve(driver, order, &mut io::stdout());
    std::process::exit(0)
}

/// Returns when the camera has failed, or nobody reads.
pub(super) fn serve(driver: &impl Driver, order: &Order, pipe: &mut impl Write) {
    let mut tell = |message: Message| message.write(pipe).map_err(|cause| cause.to_string());
    let streamed = open(driver, order, &mut tell).and_then(|(name, mut frames)| -> Result<(), _> {
        loop {
            tell(Message::Frame(frames().map_err(|cause| format!("{name} stopped: {cause}"))?))?;
        }
    });
    _ = streamed.or_else(|cause| tell(Message::Failed(cause)));
}

fn open(
    driver: &impl Driver,
    Order { camera: wanted, fatal }: &Order,
    tell: &mut impl FnMut(Message) -> Result<(), String>,
) -> Result<(String, Frames), String> {
    if !driver.has_permission() {
        tell(Message::AwaitingPermission)?;
        if !driver.ask_permission() {
            return Err(format!("the camera was refused; {}", System::HERE.how_to_allow("Camera")));
        }
    }
    tell(Message::Trying(String::new()))?;
    let is_wanted = |camera: &Listed| match wanted {
        CameraName::FirstThatWorks => true,
        CameraName::Number(number) => *number == camera.number,
        CameraName::Named(part) => is_called(&camera.name, part),
    };
    let mut first_error = None;
    for camera in driver.cameras()?.into_iter().filter(is_wanted) {
        match start(driver, &camera, fatal, tell) {
            Ok(frames) => return Ok((camera.name, frames)),
            Err(cause) => _ = first_error.get_or_insert(format!("cannot open {}: {cause}", camera.name)),
        }
    }
    Err(first_error.unwrap_or_else(|| match wanted {
        CameraName::FirstThatWorks => "no camera is connected".into(),
        CameraName::Number(number) => format!("there is no camera {number}"),
        CameraName::Named(part) => format!("no camera has \"{part}\" in its name"),
    }))
}

/// Tries the best modes, and then the one that the camera is in.
fn start(
    driver: &impl Driver,
    camera: &Listed,
    fatal: &[String],
    tell: &mut impl FnMut(Message) -> Result<(), String>,
) -> Result<Frames, String> {
    let prefix = format!("{} ", camera.number);
    let mut announce = |step: String| match prefix.clone() + &step {
        attempt if fatal.contains(&attempt) => Err("its driver crashes or hangs".to_owned()),
        attempt => tell(Message::Trying(attempt)),
    };
    let modes = best_first(announce("modes".into()).and_then(|()| driver.modes(camera))?);
    let tries_modes = fatal.iter().filter(|attempt| attempt.starts_with(&prefix)).count() < MOST_FATAL_MODES;
    let mut first_error = None;
    for (rank, mode) in
        modes.iter().map(Some).chain([None]).enumerate().filter(|(_, mode)| tries_modes || mode.is_none())
    {
        // A busy camera or a full bus may say no only to the first frame.
        let started = announce(rank.to_string()).and_then(|()| driver.start(camera, mode));
        match started.and_then(|mut frames| frames().map(|_| frames)) {
            Ok(frames) => return Ok(frames),
            Err(cause) => _ = first_error.get_or_insert(cause),
        }
    }
    Err(first_error.unwrap_or_default())
}
