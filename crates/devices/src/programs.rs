//! Starts the programs that work for us in the background.

use crate::System;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Where Homebrew and MacPorts install. An app that the Finder opens has none of them on its `PATH`.
const MAC_FOLDERS: [&str; 3] = ["/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin"];

/// An installed program, such as ffmpeg.
pub fn installed(name: &str) -> io::Result<Command> {
    let path = Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()));
    let program = find(name, &path, System::HERE, Path::is_file).ok_or(io::ErrorKind::NotFound)?;
    Ok(in_background(Command::new(program)))
}

/// Ctrl-C is for us, and must not look like a helper that failed. On Windows it opens no console of its own either.
pub fn in_background(mut command: Command) -> Command {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    #[cfg(windows)]
    {
        const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
        const CREATE_NO_WINDOW: u32 = 0x800_0000;
        std::os::windows::process::CommandExt::creation_flags(
            &mut command,
            CREATE_NEW_PROCESS_GROUP | CREATE_NO_WINDOW,
        );
    }
    command
}

/// Starting it would not tell: under an emulator, a program that is missing starts and then fails.
fn find(name: &str, path: &[PathBuf], system: System, is_file: impl Fn(&Path) -> bool) -> Option<PathBuf> {
    // Windows has rules of its own, and also looks beside our program.
    if system == System::Windows || path.iter().any(|folder| is_file(&folder.join(name))) {
        return Some(name.into());
    }
    let elsewhere = MAC_FOLDERS.iter().filter(|_| system == System::Mac);
    elsewhere.map(|folder| Path::new(folder).join(name)).find(|program| is_file(program))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mac_app_finds_homebrews_ffmpeg_unless_the_path_has_one() {
        let [brewed, own] = ["/opt/homebrew/bin/ffmpeg", "/own/ffmpeg"].map(Path::new);
        let found =
            |folder: &str, system| find("ffmpeg", &[folder.into()], system, |file| [brewed, own].contains(&file));
        assert_eq!(found("/usr/bin", System::Mac), Some(brewed.into()));
        assert_eq!([found("/own", System::Mac), found("/usr/bin", System::Linux)], [Some("ffmpeg".into()), None]);
    }
}
