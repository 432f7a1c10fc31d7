//! Runs the `earpatch` binary in a folder of its own, where it finds no sound server or display but the test's.

#![allow(dead_code, reason = "each test file uses a part of it")]

pub mod screen;

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes `p.ron`, with these nodes and an `Output` called `out`.
    pub fn save_patch(&self, nodes: &str, wires: &[&str]) {
        self.write("p.ron", &format!(r#"Patch(nodes: {{ {nodes}, "out": Output() }}, wires: {wires:?})"#));
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path()).env_clear().env("PATH", std::env::var_os("PATH").unwrap());
        command.env("HOME", self.0.path()).env("XDG_RUNTIME_DIR", self.0.path()).stdin(Stdio::null());
        // Windows cannot load its own libraries or find a temporary folder without these.
        command.envs(["SystemRoot", "TEMP"].into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
        command.env("ALSA_CONFIG_PATH", self.path("no-cards.conf"));
        command
    }

    pub fn earpatch(&self, arguments: &[&str]) -> Command {
        self.command(env!("CARGO_BIN_EXE_earpatch"), arguments)
    }

    /// A sound server with one sink, `ears`, which can be recorded as `ears.monitor`.
    pub fn start_pulseaudio(&self) -> Running {
        let sink = "module-null-sink sink_name=ears rate=44100 norewinds=1";
        let arguments =
            ["-n", "--exit-idle-time=-1", "--use-pid-file=no", "-L", "module-native-protocol-unix", "-L", sink];
        let server = Running::start(&mut self.command("pulseaudio", &arguments));
        await_that("the server answers", || self.command("pactl", &["info"]).output().unwrap().status.success());
        server
    }

    /// Standard output, then standard error.
    pub fn run(&self, arguments: &[&str], status: i32) -> String {
        let done = self.earpatch(arguments).output().unwrap();
        let said = String::from_utf8([done.stdout, done.stderr].concat()).unwrap();
        assert_eq!(done.status.code(), Some(status), "{arguments:?}: {said}");
        said
    }

    /// The channels of a WAV file, as another library reads them.
    pub fn sound(&self, name: &str) -> Vec<Vec<f32>> {
        let mut reader = hound::WavReader::open(self.path(name)).unwrap();
        let (channels, samples) = (reader.spec().channels.into(), Vec::from_iter(reader.samples().map(Result::unwrap)));
        (0..channels).map(|channel| samples.iter().skip(channel).step_by(channels).copied().collect()).collect()
    }
}

/// A process that ends with the test.
pub struct Running {
    child: Child,
    lines: Receiver<String>,
    pub said: String,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        let child = command.stderr(Stdio::piped()).spawn();
        let mut child =
            child.unwrap_or_else(|cause| panic!("{command:?}: {cause}; scripts/test installs what is needed"));
        let (stderr, (sender, lines)) = (BufReader::new(child.stderr.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || stderr.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { child, lines, said: String::new() }
    }

    pub fn await_line(&mut self, part: &str) -> String {
        loop {
            let line = self.lines.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("no `{part}` in:\n{}", self.said));
            self.said += &format!("{line}\n");
            if line.contains(part) {
                return line;
            }
        }
    }

    pub fn type_line(&mut self) {
        writeln!(self.child.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn signal(&self, name: &str) {
        assert!(Command::new("kill").args(["-s", name, &self.child.id().to_string()]).status().unwrap().success());
    }

    /// Their process ids, a line each.
    pub fn children(&self) -> Vec<u8> {
        Command::new("pgrep").args(["-P", &self.child.id().to_string()]).output().unwrap().stdout
    }

    /// Presses Ctrl-C, and expects a clean end.
    pub fn interrupt(&mut self) {
        self.signal("INT");
        self.await_exit();
    }

    /// Gives it no chance to tidy up.
    pub fn kill(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }

    pub fn await_exit(&mut self) {
        await_that("the process ends", || self.child.try_wait().unwrap().is_some());
        self.said.extend(self.lines.iter().map(|line| line + "\n"));
        assert!(self.child.wait().unwrap().success(), "{}", self.said);
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Asked politely first, a server clears its sockets away.
        if cfg!(unix) && self.child.try_wait().is_ok_and(|status| status.is_none()) {
            _ = Command::new("kill").arg(self.child.id().to_string()).status();
            std::thread::sleep(Duration::from_millis(200));
        }
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub fn await_that(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Waits until a recording has grown by so many frames of stereo.
pub fn await_recording(desk: &Desk, name: &str, frames: u64) {
    let size = || desk.path(name).metadata().map_or(0, |file| file.len());
    let wanted = size() + 8 * frames;
    await_that("the recording grows", || size() > wanted);
}

/// Waits until a stereo recording of a tone has settled at levels that pass, and gives them. An edit reaches the sound a
/// little after it reaches the screen, and on a busy machine no fixed time is enough.
pub fn await_levels(desk: &Desk, name: &str, pass: impl Fn([f32; 2]) -> bool) -> [f32; 2] {
    const STRETCH: usize = 4800;
    let mut settled = None;
    await_that("the sound has the levels that it should", || {
        let file = std::fs::read(desk.path(name)).unwrap_or_default();
        let start = file.windows(4).position(|tag| tag == b"data").map_or(file.len(), |at| file.len().min(at + 8));
        let frames: &[[[u8; 4]; 2]] = file[start..].as_chunks().0.as_chunks().0;
        let levels = |frames: &[[[u8; 4]; 2]]| {
            let energy = |ear: usize| frames.iter().map(|frame| f32::from_le_bytes(frame[ear]).powi(2)).sum::<f32>();
            [0, 1].map(|ear| (energy(ear) / STRETCH as f32).sqrt())
        };
        let mut latest = frames.rchunks_exact(STRETCH).map(levels);
        let is_steady =
            |(now, before): &([f32; 2], [f32; 2])| (0..2).all(|ear| (now[ear] - before[ear]).abs() <= 1e-4 * now[ear]);
        settled = latest.next().zip(latest.next()).filter(is_steady).map(|(now, _)| now).filter(|&now| pass(now));
        settled.is_some()
    });
    settled.unwrap()
}
