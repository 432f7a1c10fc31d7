//! What the machine has besides sound. Nothing is sent to any device or port.

use super::Finding;
use devices::ports::{midi_ports, serial_ports};
use std::net::{Ipv4Addr, UdpSocket};

#[cfg(not(all(feature = "camera", feature = "window")))]
const LEAN: &str = "Install earpatch with its default features.";

#[cfg(not(feature = "camera"))]
pub fn camera() -> Finding {
    Finding::bad("camera", "this build has no camera support", LEAN)
}

#[cfg(feature = "camera")]
pub fn camera() -> Finding {
    let mut has_asked = false;
    let first_picture = |mut capture: Box<dyn platform::Camera>| loop {
        if capture.awaits_permission() && !std::mem::replace(&mut has_asked, true) {
            crate::terminal::say!("Waiting for permission to use the camera.");
        }
        // It gives up by itself on a camera that stays silent.
        if let Some(picture) = capture.newest()? {
            return picture.map_err(platform::Failure::device);
        }
    };
    let permission = devices::System::HERE.how_to_allow("Camera");
    match devices::desktop().devices.camera(&platform::CameraName::FirstThatWorks).and_then(first_picture) {
        Ok(picture) => Finding::good("camera", format!("it gives pictures of {} by {}", picture.width, picture.height)),
        Err(cause) => {
            let advice =
                format!("Close any video call, and {permission}. With no camera, drag the head with the mouse.");
            Finding::bad("camera", cause.cause, advice)
        }
    }
}

#[cfg(not(feature = "window"))]
pub fn display() -> Finding {
    Finding::bad("display", "this build has no window", LEAN)
}

#[cfg(feature = "window")]
pub fn display() -> Finding {
    let advice = "Start it from a desktop. With no window, `earpatch run` plays, and any text editor edits.";
    match crate::display::find() {
        Ok(display) => {
            let advice = "If the window is blank or does not open, set ICED_BACKEND=tiny-skia.".into();
            Finding { advice, ..Finding::good("display", display) }
        }
        Err(cause) => Finding::bad("display", cause, advice),
    }
}

pub fn ports() -> [Finding; 3] {
    [network(), serial(), midi()]
}

fn network() -> Finding {
    let usual = [(4242, "OpenTrack"), (9000, "OSC"), (4001, "ADM-OSC")];
    let trouble = |&(port, what): &(u16, &str)| {
        UdpSocket::bind((Ipv4Addr::LOCALHOST, port)).err().map(|cause| format!("UDP {port}, for {what}: {cause}"))
    };
    match Vec::from_iter(usual.iter().filter_map(trouble)).join("; ") {
        none if none.is_empty() => Finding::good("network", "UDP 4242, 9000 and 4001 are free"),
        taken => Finding::bad("network", taken, "Close the program that has it, or give the node another `port`."),
    }
}

fn serial() -> Finding {
    let on_usb =
        serial_ports().map(|ports| Vec::from_iter(ports.into_iter().filter_map(|(name, usb)| usb.and(Some(name)))));
    let is_denied = |name: &&String| {
        let opened = std::fs::File::options().read(true).write(true).open(name);
        opened.is_err_and(|cause| cause.kind() == std::io::ErrorKind::PermissionDenied)
    };
    match on_usb.iter().flatten().filter(|_| cfg!(target_os = "linux")).find(is_denied) {
        Some(name) => {
            Finding::bad("serial", format!("{name} may not be opened"), "Join the group `dialout`, and log in again.")
        }
        None => listed("serial", on_usb, "Only SerialTracker needs it."),
    }
}

fn midi() -> Finding {
    listed("midi", midi_ports(), "Only MidiIn and MidiTracker need it. On Linux, `sudo modprobe snd-seq` may mend it.")
}

fn listed(part: &'static str, ports: Result<Vec<String>, String>, advice: &str) -> Finding {
    match ports {
        Ok(ports) if ports.is_empty() => Finding::good(part, "nothing is connected"),
        Ok(ports) => Finding::good(part, ports.join(", ")),
        Err(cause) => Finding::bad(part, cause, advice),
    }
}

pub fn ffmpeg() -> Finding {
    match devices::installed("ffmpeg").and_then(|mut ffmpeg| ffmpeg.arg("-version").output()) {
        Ok(done) if done.status.success() => Finding::good("ffmpeg", "it is installed"),
        _ => Finding::bad("ffmpeg", "it is not installed", "Only video files need it. Install the package ffmpeg."),
    }
}
