//! The pane: a row of buttons, the page, and the first of its problems in full.

use super::drawing::Dress;
use super::marks::marks;
use super::subject::{Subject, blank_lines_before};
use super::widget::{BAR, PageView};
use super::{Action, Open};
use crate::app::App;
use crate::look::SMALL;
use crate::message::Message;
use iced::widget::{Row, button, column, container, space, text};
use iced::{Center, Element, Fill};

const RULE: f32 = 2.0;

pub fn view(app: &App) -> Element<'_, Message> {
    let (look, code) = (app.look(), &app.code);
    let Some(open) = code.shown() else { return space().into() };
    let small = |label: String, is_on: bool, action: Option<Action>| {
        let label = text(label).size(SMALL).wrapping(text::Wrapping::None);
        button(label).padding([3, 8]).style(look.button(is_on)).on_press_maybe(action.map(Message::Code))
    };
    let tab = |tab: &Open| {
        let name = match &tab.subject {
            Subject::Patch => "Patch".into(),
            Subject::Parameter(param) => format!("{}.{}", param.node, param.port),
        };
        small(name, tab.subject == open.subject, Some(Action::Show(tab.subject.clone()))).into()
    };
    let (has_keys, is_pending) = (code.has_keys.get(), open.is_pending());
    let hint = match (is_pending, has_keys) {
        (true, _) => crate::keys::label("Ctrl+Enter applies", app.host.habits().is_mac),
        (false, true) => "Esc leaves".into(),
        (false, false) => String::new(),
    };
    let bar = Row::with_children(code.pages.iter().map(tab))
        .push(
            container(text(hint).size(SMALL).color(look.faint).wrapping(text::Wrapping::None))
                .align_right(Fill)
                .padding([0, 4])
                .clip(true),
        )
        .push(small("Apply".into(), false, is_pending.then_some(Action::Apply)))
        .push(code.is_refused.then(|| small("Discard".into(), false, Some(Action::Discard))))
        .push(small("Close".into(), false, Some(Action::Toggle)));

    let skipped = if open.subject == Subject::Patch { 0 } else { blank_lines_before(&open.applied) };
    let first_line = open.subject.first_line(&app.document).saturating_sub(skipped);
    let marks = marks(app, open, first_line);
    let problem = marks.first().map(|mark| {
        let words = text(format!("line {}: {}", first_line + mark.line, mark.text)).size(SMALL);
        container(words.color(if mark.is_error { look.error } else { look.warning })).padding([4, 8])
    });
    let page = PageView { page: &open.page, has_keys: &code.has_keys, dress: Dress { look, first_line, marks } };
    let rule = container(space())
        .width(Fill)
        .height(RULE)
        .style(move |_| container::background(if has_keys { look.accent } else { look.edge }));
    column![bar.spacing(4).padding([0, 6]).height(BAR - RULE).align_y(Center), rule, Element::new(page), problem].into()
}
