//! What is typed in a field becomes an edit.

use crate::app::App;
use crate::message::{Field, Message};
use crate::panes::Pane;
use crate::selection::Selection;
use crate::view::INTRODUCTION_FIELD;
use document::{Command, Document, Jack, write};
use iced::Task;
use iced::widget::{operation, text_editor};
use node::ParamType;
use patch::{Form, Shown};

impl App {
    pub fn drafted(&self, field: &Field) -> Option<&String> {
        self.draft.as_ref().filter(|(typed_in, _)| typed_in == field).map(|(_, typed)| typed)
    }

    /// What the picker starts with, when it asks for a field.
    pub fn text_of_field(&self, field: &Field) -> String {
        let graph = self.document.graph();
        let found = match *field {
            Field::FrameTitle(Some(index)) => graph.frames.get(index).map(|frame| frame.title.clone()),
            Field::PanelLabel(Some(index)) => graph.panel.get(index).and_then(|item| match &item.shows {
                Shown::Text(text) => Some(text.clone()),
                _ => item.label.clone(),
            }),
            _ => None,
        };
        found.unwrap_or_default()
    }

    pub fn commit_draft(&mut self) -> Option<()> {
        let (field, typed) = self.draft.take()?;
        self.submit(field, typed.trim())
    }

    pub fn submit(&mut self, field: Field, typed: &str) -> Option<()> {
        let commands = match field {
            Field::Name(node) => {
                let renamed = self.edit(&[Command::Rename { node, to: typed.into() }], Document::apply);
                return renamed.then(|| self.select(Selection::Nodes(vec![typed.into()])));
            }
            Field::Parameter(jack) => self.setting(&jack, self.as_written(&jack, typed)?),
            Field::FrameTitle(index) => vec![self.framing(index, typed)],
            Field::PanelLabel(index) => return self.label_on_panel(index, typed),
            Field::PanelValue(jack) => return self.play(&jack, &self.as_written(&jack, typed)??),
            Field::PresetName => return self.store_preset(typed),
        };
        self.edit(&commands, Document::apply).then_some(())
    }

    /// If its node is one of several that are selected, this sets the parameter in all of them.
    pub fn setting(&self, jack: &Jack, value: Option<String>) -> Vec<Command> {
        let selected = self.selection.nodes();
        let nodes = if selected.contains(&jack.node) { selected } else { std::slice::from_ref(&jack.node) };
        let set = |node: &String| Command::Set { node: node.clone(), param: jack.port.clone(), value: value.clone() };
        nodes.iter().map(set).collect()
    }

    /// Text gets its quotes. Nothing typed is no value, which stands for the default.
    fn as_written(&self, Jack { node, port: param }: &Jack, typed: &str) -> Option<Option<String>> {
        let shown = self.document.graph().reach(node)?;
        let kind = shown.kind.as_ref()?;
        // A subpatch's arg is text if its default is.
        let mut args = shown.inside.iter().flat_map(|inside| &inside.args);
        let is_text = args.any(|arg| arg.is_called(param) && matches!(arg.value.form, Form::Text(_)));
        let of_arg = if is_text { &ParamType::Text } else { &ParamType::Anything };
        let wanted = kind.param_index(param).map_or(of_arg, |index| &kind.params[index].param_type);
        let takes_text = [ParamType::Text, ParamType::File, ParamType::NewFile].iter().any(|text| wanted.holds(text));
        let is_other = typed.starts_with(['"', '['])
            || typed == "None"
            || typed.starts_with("Arg(")
            || wanted.choices().iter().any(|(name, _)| *name == typed)
            || (wanted.holds(&ParamType::Whole) && typed.parse::<usize>().is_ok())
            || (wanted.holds(&ParamType::Number) && typed.parse::<f64>().is_ok());
        if let Some(path) = self.users_file(typed).filter(|_| wanted.holds(&ParamType::File) && !is_other) {
            return Some(Some(path));
        }
        Some((!typed.is_empty()).then(|| if takes_text && !is_other { write::quoted(typed) } else { typed.into() }))
    }

    /// A new patch is in a cache until it is saved, but a name that is typed in it means a file where the user is.
    pub fn users_file(&self, typed: &str) -> Option<String> {
        let is_beside_patch = self.document.patch().source.folder.child(typed).exists();
        let path = Some(self.typed_path(typed)).filter(|path| !is_beside_patch && path.exists())?;
        Some(self.document.path_to(&path))
    }

    /// With no action, it opens the comment at the top of the patch.
    pub fn edit_introduction(&mut self, action: Option<text_editor::Action>) -> Option<Task<Message>> {
        if let Some(action) = action {
            self.introduction.as_mut()?.perform(action);
            return None;
        }
        self.select(Selection::Nothing);
        self.panes.show(Pane::Inspector, true);
        let mut content = text_editor::Content::with_text(self.document.introduction().trim());
        content.perform(text_editor::Action::Move(text_editor::Motion::DocumentEnd));
        self.introduction = Some(content);
        Some(operation::focus(INTRODUCTION_FIELD))
    }

    /// A comment that has not been changed keeps its line breaks.
    pub fn commit_introduction(&mut self) {
        let typed = self.introduction.take().map(|content| content.text().trim().to_owned());
        if let Some(typed) = typed.filter(|typed| typed != self.document.introduction().trim()) {
            self.edit(&[Command::Introduce(typed)], Document::apply);
        }
    }
}
