//! The window of `fit` and `listen`. It shows the pages that a procedure sends, and sends back
//! what the listener does.

mod globe;
mod view;

use super::look;
use super::look::{DARK, LIGHT, Look};
use super::preferences::Preferences;
use dsp::Vec3;
use iced::futures::stream::BoxStream;
use iced::keyboard::{Key, key::Named};
use iced::{Event, Task, event, keyboard};
use lab::participant::{Action, Answer, MOST_NAME_LETTERS, Page, Question};
use std::cell::Cell;
use std::sync::mpsc::Sender;

const NAME_FIELD: &str = "name";

#[derive(Clone, Debug)]
pub enum Update {
    Page(usize, Page),
    /// Where the nose points, while it is tracked.
    Nose(Option<Vec3>),
    Trouble(String),
}

#[derive(Clone, Debug)]
enum Message {
    Update(Update),
    Act(Action),
    Rate(usize, f64),
    Name(String),
    Hover(Option<Vec3>),
    Key(Key),
    /// Whatever the page's main button does.
    Accept,
}

struct App {
    look: &'static Look,
    actions: Sender<(usize, Action)>,
    number: usize,
    page: Page,
    /// What the listener has done on this page.
    heard: Vec<bool>,
    playing: Option<usize>,
    ratings: Vec<f64>,
    name: String,
    volume_db: f64,
    hovered: Option<Vec3>,
    nose: Option<Vec3>,
    trouble: String,
}

/// Shows updates until they end or the window is closed. Each action has the number of the page that it was done on.
pub fn run(
    preferences: Preferences,
    updates: BoxStream<'static, Update>,
    actions: Sender<(usize, Action)>,
    note_event_loop_made: fn(),
) -> iced::Result {
    let Preferences { light, scale, .. } = preferences;
    let first = Cell::new(Some((App::new(if light { &LIGHT } else { &DARK }, actions), updates)));
    let boot = move || {
        note_event_loop_made();
        let (app, updates) = first.take().expect("the window boots once");
        (app, Task::run(updates, Message::Update).chain(iced::exit()))
    };
    let application = iced::application(boot, App::update, view::window)
        .title(|app: &App| format!("earpatch: {}", app.page.title))
        .subscription(|_| event::listen_with(key_press))
        .theme(|app: &App| app.look.theme())
        .scale_factor(move |_| scale)
        .settings(iced::Settings { default_font: look::FONT, default_text_size: 17.into(), ..Default::default() })
        .window(iced::window::Settings { min_size: Some(view::SIZE), size: view::SIZE, ..crate::named_window() });
    application.run()
}

fn key_press(event: Event, status: event::Status, _: iced::window::Id) -> Option<Message> {
    match (event, status) {
        (Event::Keyboard(keyboard::Event::KeyPressed { modified_key, repeat: false, .. }), event::Status::Ignored) => {
            Some(Message::Key(modified_key))
        }
        _ => None,
    }
}

impl App {
    fn new(look: &'static Look, actions: Sender<(usize, Action)>) -> Self {
        let (page, heard, ratings, name, trouble) = Default::default();
        let (playing, hovered, nose) = (None, None, None);
        Self { look, actions, number: 0, page, heard, playing, ratings, name, volume_db: 0.0, hovered, nose, trouble }
    }

    fn update(&mut self, message: Message) -> Task<Message> {
        match message {
            Message::Update(Update::Page(number, page)) => return self.turn_to(number, page),
            Message::Update(Update::Nose(nose)) => self.nose = nose,
            Message::Update(Update::Trouble(text)) => self.trouble = text,
            Message::Act(action) => self.act(action),
            Message::Rate(index, rating) => {
                self.ratings[index] = rating;
                // What is being rated is what is heard.
                if self.playing != Some(index + 1) {
                    self.act(Action::Play(index + 1));
                }
            }
            Message::Name(name) => self.name = name.chars().take(MOST_NAME_LETTERS).collect(),
            Message::Hover(toward) => self.hovered = toward,
            Message::Key(key) => return self.meaning_of(&key).map_or_else(Task::none, |message| self.update(message)),
            Message::Accept => self.accepted().into_iter().for_each(|answer| self.act(Action::Answer(answer))),
        }
        Task::none()
    }

    fn turn_to(&mut self, number: usize, page: Page) -> Task<Message> {
        (self.heard, self.ratings) = (vec![false; page.sounds.len()], vec![0.0; page.sounds.len().saturating_sub(1)]);
        (self.number, self.page, self.playing) = (number, page, None);
        match &self.page.question {
            Question::Direction => self.act(Action::Play(0)),
            Question::Begin { name: Some(name) } => {
                self.name = name.clone();
                return iced::widget::operation::focus(NAME_FIELD);
            }
            _ => {}
        }
        Task::none()
    }

    fn act(&mut self, action: Action) {
        match action {
            Action::Play(index) if index < self.heard.len() => (self.heard[index], self.playing) = (true, Some(index)),
            Action::Play(_) => return,
            Action::Stop => self.playing = None,
            Action::VolumeDb(db) => self.volume_db = db,
            Action::Answer(_) if !self.has_heard_all() => return,
            Action::Answer(_) => {}
        }
        _ = self.actions.send((self.number, action));
    }

    /// No answer counts before that.
    fn has_heard_all(&self) -> bool {
        matches!(self.page.question, Question::Reveal(..)) || self.heard.iter().all(|&heard| heard)
    }

    fn accepted(&self) -> Option<Answer> {
        let answer = match &self.page.question {
            Question::Wait | Question::Choice(_) => None,
            Question::Begin { name: Some(_) } => {
                Some(self.name.trim()).filter(|name| !name.is_empty()).map(|name| Answer::Name(name.into()))
            }
            Question::Begin { name: None } | Question::Proceed(_) | Question::Reveal(..) => Some(Answer::Proceed),
            Question::Ratings => self.ratings.contains(&100.0).then(|| Answer::Ratings(self.ratings.clone())),
            Question::Direction => self.nose.map(|toward| Answer::Direction { toward, is_faced: true }),
        };
        answer.filter(|_| self.has_heard_all())
    }

    /// Consent is not to be given by a stray key.
    fn takes_arrows(&self) -> bool {
        matches!(self.page.question, Question::Choice([_, _])) && !self.page.sounds.is_empty()
    }

    fn meaning_of(&self, key: &Key) -> Option<Message> {
        Some(Message::Act(match key.as_ref() {
            Key::Named(Named::Enter) => return Some(Message::Accept),
            Key::Named(Named::Space) => Action::Play(0),
            Key::Named(Named::Escape) => Action::Stop,
            Key::Named(Named::ArrowLeft) if self.takes_arrows() => Action::Answer(Answer::Choice(0)),
            Key::Named(Named::ArrowRight) if self.takes_arrows() => Action::Answer(Answer::Choice(1)),
            Key::Character(letter) => {
                Action::Play(self.page.sounds.iter().position(|sound| sound.eq_ignore_ascii_case(letter))?)
            }
            _ => return None,
        }))
    }
}
