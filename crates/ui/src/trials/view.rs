//! The widgets of each kind of page.

use super::globe::{self, Globe};
use super::{App, Message, NAME_FIELD};
use crate::look::Look;
use dsp::Vec3;
use dsp::geometry::{aed, direction};
use iced::widget::{
    Row, button, canvas, column, container, pin, row, scrollable, slider, space, stack, text, text_input,
    vertical_slider,
};
use iced::{Center, Element, Fill, Size};
use lab::participant::{Action, Answer, Question, VOLUMES_DB};

pub const SIZE: Size = Size::new(900.0, 760.0);
const SCALE_HEIGHT: f32 = 360.0;
const GRADES: [&str; 5] = ["Excellent", "Good", "Fair", "Poor", "Bad"];

type View<'a> = Element<'a, Message>;

pub fn window(app: &App) -> View<'_> {
    let (look, page) = (app.look, &app.page);
    let (body, keys): (View, _) = match &page.question {
        Question::Wait => (space().into(), ""),
        Question::Begin { name } => (begin(app, name.is_some()), "Play the sound first. Enter begins."),
        Question::Proceed(label) => (accept(app, label), "Enter goes on."),
        Question::Choice(labels) if page.sounds.is_empty() => (answers(app, labels), ""),
        Question::Choice(labels) if app.takes_arrows() => {
            (choice(app, labels), "Space and the letters play, Esc stops, and the arrow keys answer.")
        }
        Question::Choice(labels) => (choice(app, labels), "The letters play, and Esc stops."),
        Question::Ratings => {
            (ratings(app), "Space and the letters play, and Esc stops. Hear them all, and rate at least one 100.")
        }
        Question::Direction if app.nose.is_some() => {
            (pointing(app), "Click where you hear it, or face it and press Enter. Space plays it again.")
        }
        Question::Direction => (pointing(app), "Click where you hear it. Space plays it again."),
        Question::Reveal(..) => (pointing(app), "Green is the sound, and yellow your answer. Enter goes on."),
    };
    let tracking = if app.nose.is_some() { "Your head is tracked." } else { "Your head is not tracked." };
    let status = row![text(keys).size(14).color(look.faint).width(Fill), text(tracking).size(14).color(look.faint)];
    let (title, words) = (text(&page.title).size(26), text(&page.text).center().width(720));
    // A consent text may run to pages.
    let words = container(scrollable(words).spacing(8)).max_height(if page.sounds.is_empty() { 560 } else { 400 });
    let trouble = text(&app.trouble).size(14).color(look.warning);
    column![title, words, container(body).center(Fill), trouble, status].align_x(Center).spacing(8).padding(16).into()
}

/// With no message, it is greyed out.
fn push<'a>(look: &'static Look, label: &'a str, width: f32, is_lit: bool, message: Option<Message>) -> View<'a> {
    button(text(label).center()).width(width).padding([10, 0]).style(look.button(is_lit)).on_press_maybe(message).into()
}

fn play(app: &App, index: usize, width: f32) -> View<'_> {
    let is_lit = app.playing == Some(index) && app.page.sounds.len() > 1;
    push(app.look, &app.page.sounds[index], width, is_lit, Some(Message::Act(Action::Play(index))))
}

fn stop(app: &App) -> View<'_> {
    push(app.look, "Stop", 100.0, false, Some(Message::Act(Action::Stop)))
}

fn accept<'a>(app: &App, label: &'a str) -> View<'a> {
    let message = app.accepted().map(|_| Message::Accept);
    push(app.look, label, 160.0, message.is_some(), message)
}

fn begin(app: &App, has_name: bool) -> View<'_> {
    let volume = slider(VOLUMES_DB, app.volume_db, |db| Message::Act(Action::VolumeDb(db))).width(300);
    let level = row![play(app, 0, 100.0), stop(app), volume, text(format!("{:+} dB", app.volume_db)).width(70)];
    let name = text_input("Your name or a code", &app.name).id(NAME_FIELD).padding(10).width(320);
    let name = has_name.then(|| name.on_input(Message::Name).on_submit(Message::Accept));
    column![level.spacing(16).align_y(Center), name, accept(app, "Begin")].spacing(36).align_x(Center).into()
}

fn choice<'a>(app: &'a App, labels: &[&'a str]) -> View<'a> {
    let sounds = Row::from_iter((0..app.page.sounds.len()).map(|index| play(app, index, 130.0)));
    column![sounds.push(stop(app)).spacing(16), answers(app, labels)].spacing(60).align_x(Center).into()
}

fn answers<'a>(app: &'a App, labels: &[&'a str]) -> View<'a> {
    let answer = |(index, label): (usize, &&'a str)| {
        let message = app.has_heard_all().then_some(Message::Act(Action::Answer(Answer::Choice(index))));
        push(app.look, label, 180.0, false, message)
    };
    Row::from_iter(labels.iter().enumerate().map(answer)).spacing(16).into()
}

fn ratings(app: &App) -> View<'_> {
    let scale = |(index, &rating): (usize, &f64)| {
        let fader = vertical_slider(0.0..=100.0, rating, move |rating| Message::Rate(index, rating));
        let parts = column![fader.height(SCALE_HEIGHT).width(30), text(rating), play(app, index + 1, 48.0)];
        parts.spacing(10).align_x(Center).into()
    };
    let grades = column(GRADES.map(|grade| text(grade).color(app.look.faint).height(Fill).align_y(Center).into()));
    let gap = if app.ratings.len() > 8 { 10 } else { 30 };
    let scales = row![grades.height(SCALE_HEIGHT)].extend(app.ratings.iter().enumerate().map(scale)).spacing(gap);
    let buttons = row![play(app, 0, 130.0), stop(app), accept(app, "Next")].spacing(16);
    column![scales, buttons].spacing(30).align_x(Center).into()
}

fn pointing(app: &App) -> View<'_> {
    let look = app.look;
    let (marks, last) = match app.page.question {
        Question::Reveal(sound, answer) => (vec![(answer, look.warning), (sound, look.good)], accept(app, "Next")),
        _ => {
            let place = text(app.hovered.map_or(String::new(), in_words)).center().width(160);
            (Vec::from_iter(app.nose.map(|nose| (nose, look.text))), place.into())
        }
    };
    let is_asking = app.page.question == Question::Direction;
    let globe = canvas(Globe { look, is_asking, marks }).width(globe::SIDE).height(globe::SIDE);
    let label = |(words, azimuth, elevation)| {
        let at = globe::place(direction(azimuth, elevation));
        pin(text(words).size(14).color(look.faint).center().width(80)).x(at.x - 40.0).y(at.y - 9.0).into()
    };
    let labels = [
        ("front", 0.0, -15.0),
        ("left", 90.0, -15.0),
        ("back", 180.0, -15.0),
        ("right", -90.0, -15.0),
        ("above", 180.0, 70.0),
        ("ear level", 165.0, 10.0),
        ("below", 165.0, -45.0),
    ];
    let buttons = row![play(app, 0, 160.0), last].spacing(16).align_y(Center);
    column![stack![globe].extend(labels.map(label)), buttons].spacing(12).align_x(Center).into()
}

fn in_words(toward: Vec3) -> String {
    let [azimuth, elevation, _] = aed(toward);
    let (side, height) = (if azimuth < 0.0 { "right" } else { "left" }, if elevation < 0.0 { "down" } else { "up" });
    format!("{:.0}° {side}, {:.0}° {height}", azimuth.abs(), elevation.abs())
}
