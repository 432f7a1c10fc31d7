//! The clock, and what is done in the timeline.

use crate::app::App;
use crate::message::Clocking;
use crate::panes::Pane;
use document::{Command, Document};
use node::{Prop, Tone, Value};
use session::Transport;

impl App {
    pub fn shows_timeline(&self) -> bool {
        let is_crowded = [Pane::Panel, Pane::Code, Pane::Help].into_iter().any(|pane| self.panes.shows(pane));
        self.wants_timeline.unwrap_or(self.timeline.is_of_a_scene && !is_crowded)
    }

    pub fn steer(&mut self, transport: Transport) {
        if let Transport::Loop(Some(ends)) = transport {
            self.last_loop = Some(ends);
        }
        self.host.send(session::Command::Transport(transport));
    }

    /// It shows the timeline, so that nobody is left with a silence and no reason for it.
    pub fn use_clock(&mut self, action: Clocking) {
        let (clock, knows_time) = (self.snapshot.clock, self.shows_timeline());
        let whole = [0.0, if self.timeline.end_s > 0.0 { self.timeline.end_s } else { self.timeline.span_s() }];
        let [start, end] = clock.looped.or(self.last_loop).unwrap_or(whole);
        self.wants_timeline = Some(true);
        self.steer(match action {
            Clocking::PlayOrPause if clock.is_paused => Transport::Play,
            Clocking::PlayOrPause => Transport::Pause,
            Clocking::Rewind => Transport::Locate(clock.looped.map_or(0.0, |[start, _]| start)),
            Clocking::Skip(seconds) => Transport::Skip(seconds),
            Clocking::ToggleLoop => Transport::Loop(clock.looped.is_none().then_some([start, end])),
            Clocking::StartLoop | Clocking::EndLoop if !knows_time => return,
            Clocking::StartLoop => Transport::Loop(Some([
                clock.seconds,
                if end > clock.seconds { end } else { clock.seconds + end - start },
            ])),
            Clocking::EndLoop => {
                Transport::Loop(Some([if start < clock.seconds { start } else { 0.0 }, clock.seconds]))
            }
        });
    }

    pub fn move_point(&mut self, full_name: &str, index: usize, to_s: f64) -> Option<()> {
        let node = self.name_here(full_name).unwrap_or(full_name);
        let edit = self.snapshot.nodes.get(full_name)?.outline.props.iter().find_map(|prop| match prop {
            Prop::Keyframes(paths) => Some(self.document.moving_keyframe(node, paths, index, to_s)),
            Prop::Cues(cues) => Some(self.document.moving_cue(node, cues, index, to_s)),
            _ => None,
        });
        match edit? {
            Ok(commands) if self.edit(&commands, Document::apply) && commands.len() > 1 => {
                self.notice =
                    (Tone::Fine, format!("The table of {node} is now a list in the patch. Its file is as it was."));
            }
            Ok(_) => {}
            Err(cause) => self.notice = (Tone::Warning, cause),
        }
        Some(())
    }

    /// Mutes or solos a source, or else the selected ones. That is written in the patch, if they are in this one.
    pub fn flip(&mut self, switch: &str, only: Option<String>) {
        let selected = || self.selection.nodes().iter().map(|name| self.full_name(name)).collect();
        let names: Vec<String> = only.map_or_else(selected, |name| vec![name]);
        let nodes = Vec::from_iter(
            names.iter().filter_map(|name| self.snapshot.nodes.get(name)).filter(|node| crate::scene::has_handle(node)),
        );
        let (on, mut commands) =
            (nodes.iter().any(|node| node.number(switch).is_some_and(|number| number < 0.5)), Vec::new());
        for full in nodes.iter().map(|node| &node.outline.name) {
            // OSC may have set it, and then the text alone would change nothing.
            self.set(full, switch, Value::Number(on.into()));
            let here = self.name_here(full).filter(|name| self.document.node(name).is_some());
            commands.extend(here.map(|node| Command::Set {
                node: node.into(),
                param: switch.into(),
                value: on.then(|| "true".into()),
            }));
        }
        if nodes.is_empty() {
            self.notice = (Tone::Fine, format!("Select a source to {switch} it."));
        } else if !commands.is_empty() {
            self.edit(&commands, Document::apply);
        }
    }
}
