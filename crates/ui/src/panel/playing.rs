//! Playing a panel, with the mouse or the keys. It changes the sound and leaves the patch as it is.

use super::arranging::adjusted;
use super::layout::{self, GRID};
use super::{Action, Panel};
use crate::actions::next_round;
use crate::app::App;
use crate::message::{Field, Message};
use crate::picker::Purpose;
use document::{Command, Document, Jack, write};
use dsp::geometry::{aed, direction};
use glam::Vec2;
use iced::Task;
use node::{ParamSpec, ParamType, Tone, Value};
use patch::graph::read_value;
use patch::{Patch, Shown};
use session::LiveValue;

impl Panel {
    pub fn setting(&self, node: &str, param: &str) -> Option<&String> {
        self.settings.get(&(node.into(), param.into()))
    }

    /// Says whether there was anything to lay over it.
    pub fn lay_over(&self, patch: &mut Patch) -> bool {
        self.settings
            .iter()
            .for_each(|((node, param), value)| patch.set("the panel", &format!("{node}.{param}={value}")));
        !self.settings.is_empty()
    }
}

impl App {
    /// An edit takes the place of what has been played on the same parameter.
    pub fn forget_played_settings(&mut self, commands: &[Command]) {
        let mut settings = std::mem::take(&mut self.panel.settings);
        let is_edited = |full: &str, played: &str| {
            let is_it = |command: &Command| matches!(command, Command::Set { node, param, .. } if self.full_name(node) == full && param == played);
            commands.iter().any(is_it)
        };
        let exists = |full: &str, param: &str| {
            self.name_here(full).is_none_or(|node| {
                let jack = Jack::new(node, param);
                self.control(&jack).is_some() || self.arg(&jack).is_some()
            })
        };
        settings.retain(|(node, param), _| exists(node, param) && !is_edited(node, param));
        self.panel.settings = settings;
    }

    /// The value of a subpatch's arg, as it is written there or where it is used.
    pub(super) fn arg(&self, jack: &Jack) -> Option<&str> {
        let node = self.document.graph().reach(&jack.node)?;
        let declared = node.inside.as_ref()?.args.iter().find(|arg| arg.is_called(&jack.port))?;
        Some(document::written_for(node, &jack.port).unwrap_or(&declared.value).place.text())
    }

    /// `written` is as a patch would have it. An arg's value is checked when the patch is loaded.
    pub fn play(&mut self, jack: &Jack, written: &str) -> Option<()> {
        let (spec, node) = (self.control(jack).map(|control| control.spec), self.full_name(&jack.node));
        let on_wire = |spec: &ParamSpec| read_value(spec, written).map(|value| spec.wire.map(|_| spec.on_wire(&value)));
        match spec.map_or(Ok(None), on_wire) {
            Ok(Some(value)) => self.set(&node, &jack.port, value),
            Ok(None) => {
                self.panel.settings.insert((node, jack.port.clone()), written.into());
                self.reload();
            }
            Err(cause) => {
                self.notice = (Tone::Warning, format!("{}.{}: {cause}", jack.node, jack.port));
                return None;
            }
        }
        Some(())
    }

    /// What would be an edit in the 3D view is only played.
    pub(super) fn play_in_space(&mut self, message: Message) -> Option<Task<Message>> {
        match message {
            Message::Grab(_) => self.eye_follows = false,
            Message::MoveSource(source, to) => {
                let (Jack { node, port }, item) = (source.origin.clone(), Some(source.index));
                let value = Value::Position(source.anchor_for(to));
                self.host.send(session::Command::Set(LiveValue { node, inlet: port, item, value }));
            }
            Message::Edit(commands) | Message::Gesture(commands) => {
                for command in commands {
                    let Command::Set { node, param, value } = command else { continue };
                    let jack = Jack { node, port: param };
                    let written = value.or_else(|| Some(self.control(&jack)?.spec.default?.into()))?;
                    self.play(&jack, &written)?;
                }
            }
            other => return Some(self.update(other)),
        }
        None
    }

    pub fn mark_next_on_panel(&mut self, by: isize) {
        self.panel.marked = next_round(self.panel.marked, by, self.document.graph().panel.len());
    }

    fn marked_control(&self) -> Option<Jack> {
        let Shown::Control { node, param } = &self.document.graph().panel.get(self.panel.marked?)?.shows else {
            return None;
        };
        Some(Jack::new(node, param))
    }

    /// An arrow key moves or resizes the marked item, or else plays it.
    pub fn steer_panel(&mut self, way: Vec2, with_shift: bool) -> Option<()> {
        let marked = self.panel.marked?;
        if self.panel.is_arranging {
            let place = adjusted(*layout::places(self).get(marked)?, way * GRID, with_shift);
            return self.edit(&self.placing_on_panel(marked, place), Document::apply).then_some(());
        }
        let (graph, up) = (self.document.graph(), f64::from(way.x - way.y));
        if graph.panel.get(marked)?.shows == Shown::Presets {
            let now = graph.presets.iter().position(|preset| Some(&preset.name) == self.snapshot.preset.as_ref());
            let next = next_round(now, (way.x + way.y) as isize, graph.presets.len())?;
            self.recall(graph.presets[next].name.clone());
            return Some(());
        }
        let control = self.control(&self.marked_control()?)?;
        let written = match control.position().map(aed) {
            Some([azimuth, elevation, distance]) => {
                let (nearer, way) = (with_shift.then_some(0.9f64.powf(up)), if with_shift { Vec2::ZERO } else { way });
                let (azimuth, elevation) = (azimuth - 5.0 * f64::from(way.x), elevation - 5.0 * f64::from(way.y));
                write::position(direction(azimuth, elevation.clamp(-89.0, 89.0)) * distance * nearer.unwrap_or(1.0), "")
            }
            None => {
                let taper = control.taper_for_drag()?;
                let stride = taper.stride() * if with_shift { 5.0 } else { 1.0 };
                control.written(taper.value(taper.share(control.number()?) + up * stride))
            }
        };
        self.play(&control.jack.clone(), &written)
    }

    /// What Enter does to the marked item.
    pub fn pressing_on_panel(&self) -> Option<Message> {
        let jack = self.marked_control()?;
        Some(match self.control(&jack) {
            None if self.arg(&jack).is_none() => Message::Send(jack, Value::None),
            Some(control) if control.spec.param_type == ParamType::Bool => {
                Message::Panel(Action::Play(jack, (control.number()? < 0.5).to_string()))
            }
            _ => Message::Ask(Purpose::Type(Field::PanelValue(jack))),
        })
    }
}
