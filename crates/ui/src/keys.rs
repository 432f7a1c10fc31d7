//! The keyboard shortcuts. One table both acts on them and lists them.

use super::message::{Clocking, Destination, Dialog, Message, PathPurpose, Stroke};
use super::space::Vantage;
use crate::actions::Arranging;
use crate::panes::Pane;
use crate::picker::Purpose;
use glam::Vec2;
use iced::keyboard::{self, Key, Modifiers};

/// Each has its keys, with `|` between alternatives, what it does, and its message.
pub fn shortcuts() -> Vec<(&'static str, &'static str, Message)> {
    use Message::*;
    vec![
        ("Ctrl+K", "Search all commands", Ask(Purpose::Commands)),
        (".|ContextMenu", "The selection's menu", MenuKey),
        ("N", "Add a node", AskKind),
        ("Tab", "Next box, field or control", TabKey(1, false)),
        ("Shift+Tab", "The one before", TabKey(-1, false)),
        ("Ctrl+F", "Find a box", Ask(Purpose::Find)),
        ("Enter", "Set a value", EnterKey),
        ("W", "Make or remove a wire", AskWiring),
        ("R", "Replace the node", AskReplacement),
        ("H", "Help", ToggleHelp),
        ("Ctrl+X", "Cut", Arrange(Arranging::Cut)),
        ("Ctrl+C", "Copy", Arrange(Arranging::Copy)),
        ("Ctrl+V", "Paste", Arrange(Arranging::Paste(None))),
        ("Ctrl+D", "Duplicate", Arrange(Arranging::Duplicate)),
        ("Delete|Backspace", "Delete", DeleteKey),
        ("Ctrl+A", "Select all", SelectAll),
        ("Ctrl+Z", "Undo", Undo),
        ("Ctrl+Shift+Z|Ctrl+Y", "Redo", Redo),
        ("B", "Bypass", Arrange(Arranging::Bypass)),
        ("C", "Collapse", Arrange(Arranging::Collapse)),
        ("A", "Align in a row or column", Arrange(Arranging::Align(None))),
        ("G", "Put in a frame", Arrange(Arranging::Frame)),
        ("Ctrl+G", "Turn into a subpatch", Arrange(Arranging::Encapsulate)),
        ("Ctrl+Shift+G", "Dissolve the subpatch", Arrange(Arranging::Expand)),
        ("L", "Tidy the patch up", Arrange(Arranging::Tidy)),
        ("F", "Fit the patch in view", Viewport(None)),
        ("0", "Actual size", ActualSize),
        ("E", "Show or hide the patch's text", Code(crate::code::Action::Toggle)),
        ("V", "Show or hide the panel", TogglePane(Pane::Panel)),
        ("U", "Show or hide CPU use", ToggleLoad),
        ("I", "Canvas alone, or all panes", ToggleLowerRow),
        ("Ctrl+ArrowDown", "Taller canvas", GrowCanvas(0.05)),
        ("Ctrl+ArrowUp", "Lower canvas", GrowCanvas(-0.05)),
        ("1", "3D view", Vantage(self::Vantage::Free)),
        ("2", "View from the top", Vantage(self::Vantage::Top)),
        ("3", "View from the side", Vantage(self::Vantage::Side)),
        ("4", "First person", Vantage(self::Vantage::FirstPerson)),
        ("Space", "Sound on or off", ToggleSound),
        ("P", "Play or pause the clock", Clock(Clocking::PlayOrPause)),
        ("Home", "Back to the start", Clock(Clocking::Rewind)),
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
        ("Ctrl+ArrowRight", "Next lesson", StepLesson(1)),
        ("Ctrl+ArrowLeft", "Previous lesson", StepLesson(-1)),
        ("Ctrl+P", "Built-in and recent patches", Show(Some(Dialog::Patches))),
        ("Ctrl+N", "New patch", Leave(Destination::Builtin(session::builtin::EMPTY.into()))),
        ("Ctrl+O", "Open", AskPath(PathPurpose::Open)),
        ("Ctrl+S", "Save", Save),
        ("Ctrl+Shift+S", "Save as", AskPath(PathPurpose::SaveAs { then: None })),
        ("Ctrl+T", "Light or dark", ToggleTheme),
        ("Ctrl++|Ctrl+=", "Zoom the window in", Scale(0.125)),
        ("Ctrl+-", "Zoom the window out", Scale(-0.125)),
        ("F1|?", "This list", Show(Some(Dialog::Shortcuts))),
        ("Ctrl+Q", "Quit", Leave(Destination::Quit)),
    ]
}

/// A browser keeps these from a page.
pub const OF_THE_BROWSER: [&str; 3] = ["Ctrl+N", "Ctrl+T", "Ctrl+Q"];

pub const GESTURES: [(&str, &str); 18] = [
    ("Arrow keys", "Nudge boxes; Shift for more"),
    ("Left, right", "Two seconds back or on"),
    ("Right-click", "A menu"),
    ("Double-click", "Add a node there"),
    ("Drag a value", "Change it; Shift is finer"),
    ("Drag a box on a wire", "Put it into the wire"),
    ("Double-click a Sub", "Go inside; Esc goes back"),
    ("Drag a port", "Make a wire, or a node"),
    ("Click a wire", "See its wave and spectrum"),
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
    keys.split('|').next().unwrap_or(keys).replace("Ctrl", if is_mac { "Cmd" } else { "Ctrl" }).replace("Arrow", "")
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
    let ways = [("Left", Vec2::NEG_X), ("Right", Vec2::X), ("Up", Vec2::NEG_Y), ("Down", Vec2::Y)];
    let arrow = chord.trim_start_matches("Shift+").strip_prefix("Arrow");
    if let Some((_, way)) = ways.into_iter().find(|(name, _)| arrow == Some(name)) {
        return Some(Message::Arrow(way, chord.starts_with("Shift+")));
    }
    shortcuts().into_iter().find(|(keys, ..)| keys.split('|').any(|keys| keys == chord)).map(|found| found.2)
}

/// `is_taken` says whether a text field has used the key.
pub fn message_for(event: &keyboard::Event, is_taken: bool) -> Option<Message> {
    match event {
        keyboard::Event::KeyReleased { modified_key, .. } => {
            Some(Message::Key { name: name_of(modified_key)?, stroke: Stroke::Release, typed: None, shortcut: None })
        }
        keyboard::Event::KeyPressed { modified_key, modifiers, repeat, text, .. } => {
            // On a Mac, the page passes Cmd on as Ctrl.
            let name = chord(&name_of(modified_key)?, *modifiers, cfg!(target_os = "macos"));
            let shortcut = match &*name {
                "Escape" => return Some(Message::Escape),
                _ if is_taken && !["Ctrl+S", "Ctrl+Q"].contains(&&*name) => return None,
                _ => shortcut_for(&name).map(Box::new),
            };
            let typed = text.as_ref().filter(|text| !text.contains(char::is_control)).map(ToString::to_string);
            Some(Message::Key { name, stroke: if *repeat { Stroke::Repeat } else { Stroke::Press }, typed, shortcut })
        }
        keyboard::Event::ModifiersChanged(_) => None,
    }
}

fn name_of(key: &Key) -> Option<String> {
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
