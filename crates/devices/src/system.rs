//! Which system this is. Decisions take it as an argument, so that each system's can be tested on any other.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    Linux,
    Mac,
    Windows,
}

impl System {
    /// Any other Unix counts as Linux.
    pub const HERE: Self = match (cfg!(windows), cfg!(target_os = "macos")) {
        (true, _) => Self::Windows,
        (_, true) => Self::Mac,
        _ => Self::Linux,
    };

    /// How the user lets earpatch use the `Camera` or the `Microphone`.
    pub fn how_to_allow(self, device: &str) -> String {
        match self {
            Self::Mac => format!(
                "allow it in System Settings, Privacy & Security, {device}, for earpatch or for the terminal that started it"
            ),
            Self::Windows => format!("allow it in Settings, Privacy & security, {device}, for desktop apps"),
            Self::Linux if device == "Camera" => "join the group `video`".into(),
            Self::Linux => "join the group `audio`".into(),
        }
    }
}
