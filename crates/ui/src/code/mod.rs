//! The code pane.

use crate::app::App;
use crate::message::Message;
use crate::panes::Pane;
use iced::{Element, Task};

#[derive(Default)]
pub struct Code;

#[derive(Clone, Debug)]
pub enum Action {
    Toggle,
}

impl App {
    pub fn act_on_code(&mut self, action: Action) -> Option<Task<Message>> {
        match action {
            Action::Toggle => self.panes.show(Pane::Code, !self.panes.shows(Pane::Code)),
        }
        None
    }

    /// Before any message. False if the message must not go ahead.
    pub fn settle_code(&mut self, _: &Message) -> bool {
        true
    }

    /// After any message.
    pub fn follow_code(&mut self) {
        self.code = Code;
    }
}

pub fn view(app: &App) -> Element<'_, Message> {
    iced::widget::text(app.document.text()).into()
}
