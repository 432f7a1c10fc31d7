//! Runs Faust's compiler.

use std::fs::File;
use std::io;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(30);
const MESSAGES: &str = "messages.out";
const MODULE: &str = "module.wasm";

pub(crate) fn compile(folder: &Path, main: &str) -> io::Result<Vec<u8>> {
    let messages = File::create_new(folder.join(MESSAGES))?;
    let mut command = crate::installed("faust")?;
    command.current_dir(folder).args(["-lang", "wasm", "-o", MODULE]).arg(format!("./{main}"));
    let mut compiler = command.stdin(Stdio::null()).stdout(messages.try_clone()?).stderr(messages).spawn()?;
    limit_memory(&compiler);
    let start = Instant::now();
    let status = loop {
        match compiler.try_wait()? {
            Some(status) => break status,
            None if start.elapsed() < PATIENCE => std::thread::sleep(Duration::from_millis(2)),
            None => {
                compiler.kill().and_then(|()| compiler.wait())?;
                return Err(io::Error::other(format!("Faust took over {} s, and was stopped", PATIENCE.as_secs())));
            }
        }
    };
    match String::from_utf8_lossy(&std::fs::read(folder.join(MESSAGES))?).trim() {
        _ if status.success() => std::fs::read(folder.join(MODULE)),
        said if status.code().is_some() && !said.is_empty() => Err(io::Error::other(said)),
        _ => Err(io::Error::other("Faust crashed, as it does when a program is too large or never ends")),
    }
}

#[cfg(target_os = "linux")]
fn limit_memory(compiler: &Child) {
    use rustix::process::{Pid, Resource, Rlimit, prlimit};
    const MOST_BYTES: Option<u64> = Some(2 << 30);
    // It fails only if the compiler has ended, or the limit is lower already.
    _ = prlimit(Some(Pid::from_child(compiler)), Resource::Data, Rlimit { current: MOST_BYTES, maximum: MOST_BYTES });
}

#[cfg(not(target_os = "linux"))]
fn limit_memory(_: &Child) {}
