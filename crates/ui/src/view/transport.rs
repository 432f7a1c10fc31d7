//! The timeline's pane, under the buttons of the clock.

use super::View;
use super::parts::{choice, faint};
use crate::app::App;
use crate::message::{Clocking, Message};
use crate::sheet::labelled;
use crate::timeline::TimelineView;
use iced::widget::{column, container, progress_bar, row, space, text};
use iced::{Center, Fill};

pub fn view(app: &App) -> View<'_> {
    let (look, clock) = (app.look(), &app.snapshot.clock);
    let button = |label, is_on, message| choice(look, text(label).size(13).center(), is_on, message).padding([3, 8]);
    let tenths = (10.0 * clock.seconds) as u64;
    let hint = faint(look, if app.snapshot.export.is_some() { "" } else { "Click to locate, drag to loop." })
        .wrapping(text::Wrapping::None);
    let export = match app.snapshot.export {
        Some(share) => row![
            faint(look, format!("Exporting, {:.0} %", 100.0 * share)),
            progress_bar(0.0..=1.0, share).length(180).girth(8),
            button("Cancel", false, Message::CancelExport),
        ],
        None => row![button("Export", false, Message::AskExport)],
    };
    let bar = row![
        button("Start", false, Message::Clock(Clocking::Rewind)),
        button(if clock.is_paused { "Play" } else { "Pause" }, false, Message::Clock(Clocking::PlayOrPause)).width(54),
        button("Loop", clock.looped.is_some(), Message::Clock(Clocking::ToggleLoop)),
        text(format!("{}:{:02}.{}", tenths / 600, tenths / 10 % 60, tenths % 10))
            .size(16)
            .width(70)
            .align_x(iced::Right),
        space().width(12),
        container(hint).width(Fill).clip(true),
        export.spacing(8).align_y(Center),
    ];
    column![bar.spacing(4).padding([4, 6]).align_y(Center), labelled(|overlay| TimelineView(app, overlay))].into()
}
