//! The editor's process, which is an `earpatch` program. Threads of their own mind its pipes, so it cannot hold us up.

use desktop::attachment::{self, Greeting, ToEditor, ToPlugin};
use platform::{Failure, Outcome};
use std::io::BufReader;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::task::Waker;
use std::thread::{Builder, JoinHandle};

/// Dropping it closes the window.
pub struct Editor {
    child: Child,
    outgoing: Option<Sender<ToEditor>>,
    pub incoming: Receiver<ToPlugin>,
    threads: Vec<JoinHandle<()>>,
    pub wants_readings: bool,
    /// What it has asked to see, which a new session has to be told.
    pub tap: Option<(String, String)>,
    pub shows_pictures: bool,
    pub shows_timeline: bool,
}

/// The copy that comes beside this library.
pub fn own_program() -> Option<PathBuf> {
    let name = format!("earpatch-editor{}", std::env::consts::EXE_SUFFIX);
    Some(process_path::get_dylib_path()?.with_file_name(name)).filter(|program| program.is_file())
}

impl Editor {
    /// `waker` is woken for each message, and when it has ended.
    pub fn open(greeting: Greeting, waker: Waker) -> Outcome<Self> {
        let failure = |cause| {
            Failure::system(format!("cannot start `earpatch-editor` beside the plug-in, nor `earpatch`: {cause}"))
        };
        let own = own_program().map(|program| devices::in_background(Command::new(program)));
        let mut command = own.map_or_else(|| devices::installed("earpatch"), Ok).map_err(failure)?;
        command.args([attachment::FLAG, attachment::VERSION]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().map_err(failure)?;
        let (mut to_child, from_child) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let ((outgoing, unsent), (received, incoming)) = (mpsc::channel(), mpsc::channel());
        let mut editor = Self {
            child,
            outgoing: Some(outgoing),
            incoming,
            threads: Vec::new(),
            wants_readings: false,
            tap: None,
            shows_pictures: true,
            shows_timeline: false,
        };
        let write = move || {
            #[cfg(unix)]
            survive_broken_pipe(&to_child);
            _ = attachment::send(&mut to_child, &greeting);
            _ = unsent.iter().try_for_each(|message| attachment::send(&mut to_child, &message));
        };
        let read = move || {
            let mut pipe = BufReader::new(from_child);
            while attachment::receive(&mut pipe).is_ok_and(|message| received.send(message).is_ok()) {
                waker.wake_by_ref();
            }
            drop(received);
            waker.wake();
        };
        editor.threads.push(Builder::new().name("earpatch editor".into()).spawn(write).map_err(failure)?);
        editor.threads.push(Builder::new().name("earpatch editor".into()).spawn(read).map_err(failure)?);
        Ok(editor)
    }

    pub fn tell(&self, message: ToEditor) {
        self.outgoing.iter().zip([message]).for_each(|(outgoing, message)| _ = outgoing.send(message));
    }
}

/// Writing to an editor that has just been closed raises SIGPIPE, which would end a host that does not ignore it.
#[cfg(unix)]
#[allow(unsafe_code)]
fn survive_broken_pipe(pipe: &impl std::os::fd::AsRawFd) {
    // SAFETY: these change only this thread's own mask, or this pipe.
    #[cfg(not(target_os = "macos"))]
    unsafe {
        let (mut signals, _) = (std::mem::zeroed(), pipe);
        libc::sigemptyset(&raw mut signals);
        libc::sigaddset(&raw mut signals, libc::SIGPIPE);
        libc::pthread_sigmask(libc::SIG_BLOCK, &raw const signals, std::ptr::null_mut());
    }
    // A Mac sends it to any thread.
    #[cfg(target_os = "macos")]
    unsafe {
        const F_SETNOSIGPIPE: libc::c_int = 73;
        libc::fcntl(pipe.as_raw_fd(), F_SETNOSIGPIPE, 1);
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.outgoing = None;
        _ = self.child.kill().and_then(|()| self.child.wait());
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}
