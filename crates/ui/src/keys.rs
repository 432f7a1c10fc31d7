//! The keyboard shortcuts. One table both acts on them and lists them.

use super::message::{Clocking, Destination, Dialog, Message, PathPurpose, Stroke};
use super::space::Vantage;
use iced::keyboard::{self, Key, Modifiers};
use iced::{Event, event, window};

/// Each has its keys, with `|` between alternatives, what it does, and its message.
pub fn shortcuts() -> Vec<(&'static str, &'static str, Message)> {
    use Message::*;
    vec![
        ("N", "Add a node", AskKind(None)),
        ("R", "Replace the selected node", AskReplacement),
        ("H", "Open its help patch", OpenHelp),
        ("Ctrl+D", "Duplicate", Duplicate),
        ("Delete|Backspace", "Delete", Delete),
        ("Ctrl+A", "Select all", SelectAll),
        ("Ctrl+Z", "Undo", Undo),
        ("Ctrl+Shift+Z|Ctrl+Y", "Redo", Redo),
        ("E", "Show or hide the patch's text", Code(crate::code::Action::Toggle)),
        ("L", "Lay the patch out afresh", Tidy),
        ("F", "Fit the patch in view", Viewport(None)),
        ("0", "Actual size", ActualSize),
        ("1", "3D view", Vantage(self::Vantage::Free)),
        ("2", "View from the top", Vantage(self::Vantage::Top)),
        ("3", "View from the side", Vantage(self::Vantage::Side)),
        ("4", "First person", Vantage(self::Vantage::FirstPerson)),
        ("Space", "Sound on or off", ToggleSound),
        ("P", "Play or pause the clock", Clock(Clocking::PlayOrPause)),
        ("Home", "Back to the start", Clock(Clocking::Rewind)),
        ("ArrowLeft", "Two seconds back", Clock(Clocking::Skip(-2.0))),
        ("ArrowRight", "Two seconds on", Clock(Clocking::Skip(2.0))),
        ("O", "Loop on or off", Clock(Clocking::ToggleLoop)),
        ("[", "Start the loop here", Clock(Clocking::StartLoop)),
        ("]", "End the loop here", Clock(Clocking::EndLoop)),
        ("T", "Show or hide the timeline", ToggleTimeline),
        ("M", "Mute the selected sources", Flip("mute", None)),
        ("S", "Solo them", Flip("solo", None)),
        ("Ctrl+E", "Export", AskExport),
        ("Z", "Zero the trackers", Zero),
        ("PageUp", "Previous filter set", StepSet(-1)),
        ("PageDown", "Next filter set", StepSet(1)),
        ("Ctrl+P", "Built-in and recent patches", Show(Some(Dialog::Patches))),
        ("Ctrl+N", "New patch", Leave(Destination::Builtin(session::builtin::EMPTY.into()))),
        ("Ctrl+O", "Open", AskPath(PathPurpose::Open)),
        ("Ctrl+S", "Save", Save),
        ("Ctrl+Shift+S", "Save as", AskPath(PathPurpose::SaveAs { then: None })),
        ("Ctrl+T", "Light or dark", ToggleTheme),
        ("Ctrl++|Ctrl+=", "Larger text", Scale(0.125)),
        ("Ctrl+-", "Smaller text", Scale(-0.125)),
        ("F1|?", "This list", Show(Some(Dialog::Shortcuts))),
        ("Ctrl+Q", "Quit", Leave(Destination::Quit)),
    ]
}

/// A browser keeps these from a page.
pub const OF_THE_BROWSER: [&str; 3] = ["Ctrl+N", "Ctrl+T", "Ctrl+Q"];

pub const GESTURES: [(&str, &str); 13] = [
    ("Double-click", "Add a node there"),
    ("Double-click a Sub", "Go inside; Esc goes back"),
    ("Drag a port", "Make a wire"),
    ("Click a wire", "See its scope and spectrum"),
    ("Drag the canvas", "Select; Shift adds"),
    ("Right-drag, wheel", "Pan and zoom"),
    ("Drag a source", "Move it; Shift lifts it"),
    ("Drag its arrow", "Turn it"),
    ("Drag a wall's handle", "Resize the room"),
    ("Click the timeline", "Locate; drag to loop"),
    ("Drag a point or cue", "Move it in time"),
    ("Drag the head", "Turn it; Shift walks"),
    ("Double-click the head", "Put it back"),
];
pub const DROPPING: (&str, &str) = ("Drop a file", "On the 3D view, make a source");

/// The first of a shortcut's keys, as the user's keyboard has it.
pub fn label(keys: &str, is_mac: bool) -> String {
    keys.split('|').next().unwrap_or(keys).replace("Ctrl", if is_mac { "Cmd" } else { "Ctrl" })
}

/// As the table writes it. A Mac's Control key, and elsewhere the Windows key, make it match no shortcut.
fn chord(key: &str, modifiers: Modifiers, is_mac: bool) -> String {
    let (command, other) =
        if is_mac { (modifiers.logo(), modifiers.control()) } else { (modifiers.control(), modifiers.logo()) };
    let has_shift = modifiers.shift() && key.chars().all(char::is_alphabetic);
    let held = [(other, "Meta+"), (command, "Ctrl+"), (modifiers.alt(), "Alt+"), (has_shift, "Shift+")];
    held.iter().filter(|(is_held, _)| *is_held).map(|(_, name)| *name).chain([key]).collect()
}

fn shortcut_for(chord: &str) -> Option<Message> {
    shortcuts().into_iter().find(|(keys, ..)| keys.split('|').any(|keys| keys == chord)).map(|found| found.2)
}

pub fn message_for(event: Event, status: event::Status, _: window::Id) -> Option<Message> {
    match event {
        Event::Window(window::Event::Opened { .. }) => Some(Message::Opened),
        Event::Window(window::Event::CloseRequested) => Some(Message::Leave(Destination::Quit)),
        Event::Window(window::Event::FileDropped(path)) => Some(Message::FileDropped(path)),
        Event::Keyboard(keyboard::Event::KeyReleased { modified_key, .. }) => {
            Some(Message::Key { name: name_of(modified_key)?, stroke: Stroke::Release, shortcut: None })
        }
        Event::Keyboard(keyboard::Event::KeyPressed { modified_key, modifiers, repeat, .. }) => {
            // On a Mac, the page passes Cmd on as Ctrl.
            let pressed = chord(&name_of(modified_key)?, modifiers, cfg!(target_os = "macos"));
            let shortcut = match &*pressed {
                "Escape" => return Some(Message::Escape),
                "ArrowUp" => Some(Message::MoveInList(-1)),
                "ArrowDown" => Some(Message::MoveInList(1)),
                // A text field has the keys.
                _ if status == event::Status::Captured && !["Ctrl+S", "Ctrl+Q"].contains(&&*pressed) => return None,
                _ => shortcut_for(&pressed),
            };
            let stroke = if repeat { Stroke::Repeat } else { Stroke::Press };
            Some(Message::Key { name: pressed, stroke, shortcut: shortcut.map(Box::new) })
        }
        _ => None,
    }
}

fn name_of(key: Key) -> Option<String> {
    match key {
        Key::Named(named) => Some(format!("{named:?}")),
        Key::Character(letter) => Some(letter.to_uppercase()),
        Key::Unidentified => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_key_that_the_list_names_undoes_and_the_other_does_nothing() {
        let systems =
            [(true, "Cmd+Z", Modifiers::LOGO, Modifiers::CTRL), (false, "Ctrl+Z", Modifiers::CTRL, Modifiers::LOGO)];
        for (is_mac, listed, named, other) in systems {
            let z_with = |modifiers| shortcut_for(&chord("Z", modifiers, is_mac));
            assert_eq!(label("Ctrl+Z|Ctrl+Y", is_mac), listed);
            assert!(matches!(z_with(named), Some(Message::Undo)));
            assert!(matches!(z_with(Modifiers::empty()), Some(Message::Zero)));
            assert!(z_with(other).is_none());
        }
    }
}
