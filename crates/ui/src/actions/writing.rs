//! Scripts and comments, which need more than the one line that the inspector has.

use crate::app::App;
use crate::message::{Dialog, Message};
use crate::view::TEXT_FIELD;
use document::{Command, Document, Jack, write};
use iced::Task;
use iced::widget::operation;
use iced::widget::text_editor::Content;
use node::Value;

pub struct Writing {
    pub param: Jack,
    pub content: Content,
    /// What the patch had when this was opened or last applied.
    before: String,
}

impl App {
    /// What was typed and not applied is still there when the same text is opened again.
    pub fn open_text(&mut self, param: Jack) -> Option<Task<Message>> {
        let before = self.text_of(&param)?;
        if !self.writing.as_ref().is_some_and(|writing| writing.param == param && writing.before == before) {
            self.writing = Some(Writing { param, content: Content::with_text(&before), before });
        }
        self.dialog = Some(Dialog::Text);
        Some(operation::focus(TEXT_FIELD))
    }

    pub fn apply_text(&mut self) -> Option<()> {
        let Writing { param, content, .. } = self.writing.as_ref()?;
        let (param, value) = (param.clone(), Some(write::lines(&content.text())));
        self.edit(&[Command::Set { node: param.node.clone(), param: param.port.clone(), value }], Document::apply);
        self.writing.as_mut()?.before = self.text_of(&param)?;
        Some(())
    }

    fn text_of(&self, param: &Jack) -> Option<String> {
        let Value::Text(text) = self.document.node(&param.node)?.value(&param.port)? else {
            return Some(String::new());
        };
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        Some(format!("{first}\n{}", textwrap::dedent(rest)).trim().to_owned())
    }
}
