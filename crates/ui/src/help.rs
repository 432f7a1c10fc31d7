//! The pane beside the patch that explains the selected node, and pictures its help patch.

use crate::app::App;
use crate::canvas::{Board, Diagram};
use crate::message::Message;
use crate::panes::Pane;
use crate::selection::Selection;
use crate::sheet::drawing;
use crate::view::parts::{action, faint};
use document::Document;
use iced::widget::{Column, column, container, row, scrollable, text};
use iced::{Center, Element, Fill};
use node::host::Kind;
use node::{ParamSpec, Port};
use session::{PatchFile, builtin};
use std::sync::Arc;

pub struct Help {
    kind: Arc<Kind>,
    example: Option<(Document, Board)>,
}

impl App {
    /// While it is open, it turns to each node that is selected.
    pub fn follow_help(&mut self) -> Option<()> {
        let node = self.document.node(self.selection.only_node().filter(|_| self.panes.shows(Pane::Help))?)?;
        let is_new = |kind: &Arc<Kind>| self.help.as_ref().is_none_or(|help| help.kind.name != kind.name);
        let kind = node.kind.clone().filter(is_new)?;
        let example = self.example_of(kind.name).map(|example| {
            let mut board = Board::default();
            board.show(&example, &Selection::Nothing);
            (example, board)
        });
        self.help = Some(Help { kind, example });
        Some(())
    }

    fn example_of(&self, kind: &str) -> Option<Document> {
        let file = PatchFile::builtin(&builtin::help_for(kind)?, &self.home_folder()).ok()?;
        Document::open(file, self.document.registry().clone()).ok()
    }

    /// It plays in place of the patch, until Esc.
    pub fn play_example(&mut self) -> Option<()> {
        let example = self.example_of(self.help.as_ref()?.kind.name)?;
        self.panes.show(Pane::Help, false);
        self.step_aside_to(example);
        Some(())
    }
}

pub fn view(app: &App) -> Element<'_, Message> {
    let (look, close) = (app.look(), action(app.look(), "Close", Message::ToggleHelp));
    let Some(Help { kind, example }) = &app.help else {
        return row![faint(look, "Select a box to read about it.").width(Fill), close].padding(10).into();
    };
    let play = action(look, "Play its example", example.as_ref().map(|_| Message::PlayExample));
    let heading = row![text(kind.name).size(19).width(Fill), play, close].spacing(6).padding([6, 12]).align_y(Center);
    let picture = example.as_ref().map(|(example, board)| {
        let diagram = Diagram { graph: example.graph(), board, look, app: None };
        let picture = drawing((kind.name, look), move |_, sheet| diagram.draw(sheet, false));
        column![container(picture).height(210), faint(look, example.introduction().trim().to_owned())]
    });
    let line = |name: &str, about: String, help: String| {
        let name = text(name.to_owned()).size(14).color(look.accent).width(120);
        row![name, column![text(help).size(14), faint(look, about.replace('`', ""))]].spacing(8).into()
    };
    let parameter = |spec: &ParamSpec| {
        let unit = (!spec.unit.is_empty()).then(|| format!("in {}", spec.unit));
        let default = spec.default.map_or("required".into(), |default| format!("{default} by default"));
        let facts = [Some(spec.param_type.describe()), unit, Some(default), spec.wire.map(|_| "takes a wire".into())];
        line(spec.name, Vec::from_iter(facts.into_iter().flatten()).join("; "), spec.help.clone())
    };
    let ports = kind.usual_ports();
    let port = |side: &str, port: &Port| line(&port.name, format!("{side}: {}", port.wire), port.help.clone());
    let inlets = ports.inlets.iter().filter(|inlet| inlet.param.is_none()).map(|inlet| port("inlet", inlet));
    let lines =
        kind.params.iter().map(parameter).chain(inlets).chain(ports.outlets.iter().map(|one| port("outlet", one)));
    let content = column![text(&kind.help).size(14), picture, Column::with_children(lines).spacing(8)];
    column![heading, scrollable(content.spacing(12).padding([4, 14])).height(Fill)].into()
}
