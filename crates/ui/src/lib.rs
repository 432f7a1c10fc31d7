//! The window. It reads snapshots and sends commands, so it can never stall the sound: see [`Host`].

mod actions;
mod app;
mod canvas;
mod code;
mod control;
mod fonts;
mod full_names;
mod headset;
mod help;
mod host;
mod in_plugin;
mod input;
mod keys;
mod look;
mod menu;
mod message;
mod mouse;
mod overlay;
mod page;
mod panel;
mod panes;
mod phone;
mod picker;
mod preferences;
mod scene;
mod scopes;
mod selection;
mod sheet;
mod space;
mod timeline;
pub mod trials;
mod update;
mod view;

use app::App;
use iced::Task;
use iced::futures::stream::BoxStream;
use message::Message;
use std::cell::Cell;

pub use host::{Browser, Event, FileChoice, FileChooser, Habits, Head, Host, Output, PageDialog, PageNews};
pub use in_plugin::InPlugin;
pub use preferences::Preferences;

const SIZE: iced::Size = iced::Size::new(1280.0, 800.0);

/// Shows a patch that the host plays already, until the window is closed.
pub fn run(document: document::Document, host: Box<dyn Host>, events: BoxStream<'static, Event>) -> iced::Result {
    // A DAW's project has every edit, so there is nothing to ask.
    let exit_on_close_request = host.in_plugin().is_some();
    let first = Cell::new(Some((App::new(document, host), Task::run(events, Message::Host))));
    let boot = move || first.take().inspect(|(app, _)| app.host.note_event_loop_made()).expect("the window boots once");
    iced::application(boot, App::update, view::window)
        .title(App::title)
        .subscription(|_| iced::event::listen_with(input::window_message))
        // A pane with a background of its own would be painted whole for each meter that moves on it.
        .style(|app: &App, _| iced::theme::Style { background_color: app.look().ground, text_color: app.look().text })
        .theme(|app: &App| app.look().theme())
        .scale_factor(|app: &App| app.preferences.scale)
        .settings(iced::Settings {
            fonts: fonts::built_in(),
            default_font: look::FONT,
            default_text_size: look::TEXT.into(),
            ..Default::default()
        })
        .window(iced::window::Settings {
            size: SIZE,
            min_size: Some(iced::Size::new(900.0, 560.0)),
            exit_on_close_request,
            ..named_window()
        })
        .run()
}

/// Mesa and Windows both offer a driver that draws on the CPU. wgpu would take it, at several times the cost of tiny-skia.
#[cfg(not(target_family = "wasm"))]
pub fn has_only_software_graphics() -> bool {
    use iced::wgpu::{Backends, DeviceType, Instance, InstanceDescriptor};
    // Each of the first-class interfaces answers much sooner than OpenGL.
    [Backends::PRIMARY, Backends::SECONDARY].into_iter().all(|backends| {
        let adapters =
            Instance::new(&InstanceDescriptor { backends, ..Default::default() }).enumerate_adapters(backends);
        adapters.iter().all(|adapter| adapter.get_info().device_type == DeviceType::Cpu)
    })
}

/// With the icon, and the name by which a Linux desktop finds its launcher.
fn named_window() -> iced::window::Settings {
    iced::window::Settings {
        icon: iced::window::icon::from_rgba(include_bytes!("../icon.rgba").into(), 64, 64).ok(),
        #[cfg(target_os = "linux")]
        platform_specific: iced::window::settings::PlatformSpecific {
            application_id: "earpatch".into(),
            ..Default::default()
        },
        ..Default::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use document::Document;
    use session::{PatchFile, builtin};

    #[test]
    fn every_built_in_patch_is_laid_out_from_left_to_right_with_no_overlap_and_fits_a_small_screen() {
        // In a window that has just opened, with one problem listed.
        let height = panes::CANVAS_SHARE * (SIZE.height - view::TOP_BAR - view::STATUS_BAR) - view::PROBLEM_ROW;
        let files = platform::FilePath::default();
        for name in builtin::names() {
            let document = Document::open(PatchFile::builtin(&name, &files).unwrap(), nodes::registry()).unwrap();
            let (graph, boxes) = (document.graph(), document.boxes());
            for (index, node) in boxes.iter().enumerate() {
                assert!(boxes[..index].iter().all(|other| !other.overlaps(&node.grown(8.0))), "{name}");
            }
            let goes_left = |link: &&patch::graph::Link| boxes[link.to.node].at.x < boxes[link.from.node].end().x;
            assert!(
                graph.links.iter().filter(goes_left).all(|link| graph.nodes[link.to.node].text.kind.text() == "Delay"),
                "{name}"
            );
            let zoom = canvas::Viewport::fitting(boxes, glam::vec2(SIZE.width, height)).zoom;
            assert!(zoom >= 0.75, "{name} opens at {zoom}");
        }
    }
}
