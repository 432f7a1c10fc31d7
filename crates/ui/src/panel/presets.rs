//! Storing presets, recalling them and fading between them.

use super::Action;
use crate::app::App;
use crate::control::Control;
use crate::look::shortened;
use crate::menu::About;
use crate::message::Message;
use crate::view::parts::{choice, faint, fitted, padding};
use document::{Command, Document, Jack, write};
use iced::widget::{Row, column, mouse_area, row, slider, text};
use iced::{Center, Element};
use node::Tone;
use patch::{Preset, Shown};

pub struct Fading {
    pub fade_s: f32,
    /// The presets that were recalled last, the latest first.
    recalled: Vec<String>,
    /// From the one before the latest, at 0, to the latest.
    amount: f32,
}

impl Default for Fading {
    fn default() -> Self {
        Self { fade_s: 0.5, recalled: Vec::new(), amount: 0.0 }
    }
}

impl App {
    pub(super) fn recall(&mut self, name: String) {
        let fading = &mut self.panel.fading;
        fading.recalled.retain(|other| *other != name);
        fading.recalled.insert(0, name.clone());
        self.host.send(session::Command::Recall { name: name.clone(), fade_s: fading.fade_s });
        self.panel.fading.amount = f32::from(self.blended().is_some_and(|[_, to]| *to == name));
    }

    /// The two that were recalled last, or else the first ones, in the patch's order.
    fn blended(&self) -> Option<[&String; 2]> {
        let mut presets = Vec::from_iter(self.document.graph().presets.iter().map(|preset| &preset.name).enumerate());
        let age = |name: &String| self.panel.fading.recalled.iter().position(|recalled| recalled == name);
        presets.sort_by_key(|(_, name)| age(name).unwrap_or(usize::MAX));
        let (first, second) = (*presets.first()?, *presets.get(1)?);
        Some([first.min(second).1, first.max(second).1])
    }

    pub(super) fn blend(&mut self, amount: f32) -> Option<()> {
        let [from, to] = self.blended()?.map(String::clone);
        self.panel.fading.amount = amount;
        self.host.send(session::Command::Blend { from, to, amount });
        Some(())
    }

    /// The panel's controls, the sources if it shows them, and what other presets set. If there are none of those, it is
    /// every live parameter that the patch writes.
    fn preset_controls(&self) -> Vec<Control<'_>> {
        let graph = self.document.graph();
        let on_panel = graph.panel.iter().flat_map(|item| match &item.shows {
            Shown::Control { node, param } => vec![Jack::new(node, param)],
            Shown::Space => self.scene.sources.iter().filter_map(|source| self.shown_inlet(&source.origin)).collect(),
            _ => Vec::new(),
        });
        let in_presets =
            graph.presets.iter().flat_map(|preset| &preset.values).map(|set| Jack::new(&set.node, &set.param));
        let written = graph
            .nodes
            .iter()
            .flat_map(|node| node.text.params.iter().map(|field| Jack::new(&node.text.name, field.name.text())));
        let usable = |jacks: &mut dyn Iterator<Item = Jack>| {
            let mut controls: Vec<Control> = Vec::new();
            for control in jacks.filter_map(|jack| self.control(&jack)) {
                let is_new = controls.iter().all(|other| other.jack != control.jack);
                controls.extend((is_new && control.is_live() && control.feeder().is_none()).then_some(control));
            }
            controls
        };
        let chosen = usable(&mut on_panel.chain(in_presets));
        if chosen.is_empty() { usable(&mut { written }) } else { chosen }
    }

    pub fn store_preset(&mut self, name: &str) -> Option<()> {
        let value = |control: Control| {
            let as_in_patch = || Some(document::written_for(control.node, control.spec.name)?.place.text().to_owned());
            let number = || control.number().filter(|_| !control.is_list()).map(|number| control.written(number));
            let written = control.positions().map(|all| match &all[..] {
                [only] => write::position(*only, ""),
                all => format!("[{}]", Vec::from_iter(all.iter().map(|at| write::position(*at, ""))).join(", ")),
            });
            Some((control.jack.clone(), written.or_else(number).or_else(as_in_patch)?))
        };
        let values = Vec::from_iter(self.preset_controls().into_iter().filter_map(value));
        if name.is_empty() || values.is_empty() {
            let lack = if name.is_empty() { "a name" } else { "values: put a control on the panel first" };
            self.notice = (Tone::Warning, format!("A preset needs {lack}."));
            return None;
        }
        let stored = format!(
            "{name} has {}.",
            Vec::from_iter(values.iter().map(|(jack, _)| format!("{}.{}", jack.node, jack.port))).join(", ")
        );
        self.edit(&[Command::Preset { name: name.into(), values: Some(values) }], Document::apply).then(|| {
            self.notice = (Tone::Fine, stored);
        })
    }
}

pub fn view(app: &App) -> Option<Element<'_, Message>> {
    let (look, presets, fading) = (app.look(), &app.document.graph().presets, &app.panel.fading);
    let button = |Preset { name, .. }: &Preset| {
        let (is_on, recall) =
            (app.snapshot.preset.as_ref() == Some(name), Message::Panel(Action::Recall(name.clone())));
        let button = choice(look, text(shortened(name, 30)).size(14), is_on, recall).padding(padding(app, [3, 10]));
        mouse_area(button).on_right_press(Message::OpenMenu(About::Preset(name.clone()))).into()
    };
    let time = slider(0.0..=10.0, fading.fade_s, |seconds| Message::Panel(Action::FadeTime(seconds))).step(0.1);
    let time = row![faint(look, "Fade"), fitted(app, time), faint(look, format!("{:.1} s", fading.fade_s)).width(36)];
    let blend = app.blended().map(|ends| {
        let [from, to] = ends.map(|name| faint(look, shortened(name, 10)));
        let blend = slider(0.0..=1.0, fading.amount, |amount| Message::Panel(Action::Blend(amount))).step(0.005);
        row![from, fitted(app, blend), to].spacing(8).align_y(Center)
    });
    let buttons = Row::with_children(presets.iter().map(button)).spacing(4).wrap();
    (!presets.is_empty()).then(|| column![buttons, time.spacing(8).align_y(Center), blend].spacing(8).into())
}
