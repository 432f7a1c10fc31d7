//! The window. It reads snapshots and sends orders, so it can never stall the sound: see [`host`].

mod actions;
mod app;
pub mod booth;
mod canvas;
mod host;
mod keys;
mod look;
mod message;
mod mouse;
mod preferences;
mod scene;
mod scope;
mod sheet;
mod snapshot;
mod space;
mod view;

use crate::edit::Document;
use crate::failure::{Failure, Outcome};
use crate::live::StageOptions;
use crate::patch_file::PatchFile;
use app::App;
use engine::Config;
use engine::node::Registry;
use host::Host;
use iced::Task;
use message::Message;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};

const SIZE: iced::Size = iced::Size::new(1280.0, 800.0);

/// Until it is set, a failure means that there can be no window here.
static HAS_OPENED: AtomicBool = AtomicBool::new(false);

/// Plays a patch until the window is closed. The outer error says why there can be no window.
pub fn open(
    file: PatchFile,
    registry: Registry,
    config: Config,
    options: &StageOptions,
    is_interrupted: fn() -> bool,
) -> Result<Outcome, String> {
    crate::display::find()?;
    let started = Document::open(file, registry).map_err(Failure::from).and_then(|document| {
        Host::start(&document, config, options, is_interrupted).map(|started| (document, started))
    });
    let (document, (host, events, thread)) = match started {
        Ok(started) => started,
        Err(failure) => return Ok(Err(failure)),
    };
    let first = Cell::new(Some((App::new(document, host.clone()), Task::run(events, Message::Host))));
    let shown = show(move || first.take().expect("the window boots once"));
    let played = thread.stop(&host);
    match shown {
        Ok(()) => Ok(played),
        Err(cause) if HAS_OPENED.load(Ordering::Relaxed) => {
            Ok(Err(Failure::Other(format!("the window failed: {cause}"))))
        }
        Err(cause) => Err(format!("the window cannot be opened ({cause})")),
    }
}

fn show(boot: impl Fn() -> (App, Task<Message>) + 'static) -> Result<(), String> {
    let application = iced::application(boot, App::update, view::window)
        .title(App::title)
        .subscription(|_| iced::event::listen_with(keys::message_for))
        .theme(|app: &App| app.look().theme())
        .scale_factor(|app: &App| app.preferences.scale)
        .settings(iced::Settings {
            default_font: look::FONT,
            default_text_size: look::TEXT.into(),
            ..Default::default()
        })
        .window(iced::window::Settings {
            size: SIZE,
            min_size: Some(iced::Size::new(900.0, 560.0)),
            exit_on_close_request: false,
            ..Default::default()
        });
    // iced panics when it cannot reach the display, which is no reason for a backtrace.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if HAS_OPENED.load(Ordering::Relaxed) {
            report(info);
        }
    }));
    let ran = panic::catch_unwind(AssertUnwindSafe(|| application.run()));
    drop(panic::take_hook());
    // winit puts its own file and line before the cause.
    let gist = |text: Box<String>| text.rsplit("error: ").next().unwrap_or_default().trim_end_matches(" })").to_owned();
    let ran = ran.map_err(|panic| panic.downcast().map_or("it crashed".into(), gist))?;
    ran.map_err(|error| error.to_string())
}

/// How large these boxes are drawn in a window that has just opened, with one problem listed.
#[cfg(test)]
pub fn zoom_at_first_sight(boxes: &[crate::edit::layout::NodeBox]) -> f32 {
    let height = view::CANVAS_SHARE * (SIZE.height - view::TOP_BAR - view::STATUS_BAR) - view::PROBLEM_ROW;
    canvas::Viewport::fitting(boxes, glam::vec2(SIZE.width, height)).zoom
}
