//! What the inspector shows while no node is selected: the patch's own words, its players and its filter sets.

use super::parts::{action, choice, faint, fitted, padding};
use super::{INTRODUCTION_FIELD, View};
use crate::actions::sets_of;
use crate::app::App;
use crate::canvas::clock;
use crate::look::shortened;
use crate::message::Message;
use document::Jack;
use iced::widget::{Column, Row, column, row, slider, text, text_editor};
use iced::{Center, Fill};
use node::Value;
use session::NodeReading;

pub fn view(app: &App) -> Column<'_, Message> {
    let introduction = app.document.introduction();
    let introduction: View = match &app.introduction {
        Some(content) => {
            let typed = |action| Message::EditIntroduction(Some(action));
            text_editor(content).id(INTRODUCTION_FIELD).on_action(typed).size(14).min_height(80).into()
        }
        None => text(introduction.trim().to_owned()).size(14).into(),
    };
    let comment = match app.introduction {
        Some(_) => action(app.look(), "Done", Message::Escape),
        None => action(app.look(), "Edit the comment", Message::EditIntroduction(None)),
    };
    let hint = faint(app.look(), "Click a node to change it, or a wire to see its sound.").width(Fill);
    column![introduction, crate::panel::presets::view(app)]
        .extend(players_and_sets(app))
        .push(row![hint, comment.padding([2, 8])].align_y(Center))
}

pub fn players_and_sets(app: &App) -> impl Iterator<Item = View<'_>> {
    let with_sets = app.readings().filter_map(|node| Some((node, sets_of(node)?.0.len())));
    let offered = with_sets.enumerate().filter(|(index, (_, count))| *index == 0 && !app.is_phone || *count > 1);
    let players = app.readings().filter_map(|node| transport(app, node));
    players.chain(offered.filter_map(|(_, (node, _))| sets(app, node)))
}

fn transport<'a>(app: &'a App, node: &'a NodeReading) -> Option<View<'a>> {
    let ([position, length], is_playing, look) = (node.playhead?, node.number("playing")? >= 0.5, app.look());
    let name = app.name_here(&node.outline.name)?;
    let inlet = move |port: &str| Jack { node: name.into(), port: port.into() };
    let toggle = Message::Send(inlet("playing"), Value::Number(f64::from(!is_playing)));
    let seek = move |seconds: f32| Message::Send(inlet("seek_s"), Value::Number(seconds.into()));
    let button = |label, message: Message| action(look, label, message).padding(padding(app, [4, 10]));
    let buttons = row![
        text(shortened(&node.outline.name, 12)).size(14),
        button(if is_playing { "Pause" } else { "Play" }, toggle).width(60),
        button("Restart", Message::Send(inlet("restart"), Value::None)),
    ];
    let place = row![
        fitted(app, slider(0.0..=length, position, seek).step(length / 500.0)),
        faint(look, format!("{} of {}", clock(position), clock(length))),
    ];
    let [buttons, place] = [buttons, place].map(|row| row.spacing(6).align_y(Center));
    Some(if app.is_phone { column![buttons, place].into() } else { buttons.push(place).into() })
}

fn sets<'a>(app: &'a App, node: &'a NodeReading) -> Option<View<'a>> {
    let ((names, current), look, here) = (sets_of(node)?, app.look(), app.name_here(&node.outline.name)?);
    let button = |(index, name): (usize, &String)| {
        let select = app.choosing_set(here, index);
        choice(look, text(shortened(name, 40)).size(14), index == current, select).padding(padding(app, [2, 8])).into()
    };
    let keys = if names.len() > 1 && !app.is_phone { " (Page Up, Page Down)" } else { "" };
    let buttons = Row::with_children(names.iter().enumerate().map(button)).spacing(4).wrap();
    Some(column![faint(look, format!("Filter sets of {}{keys}", node.outline.name)), buttons].spacing(4).into())
}
