//! What only a page has: films that it draws itself, and a head that it follows itself.

use crate::app::App;
use crate::host::{Head, PageNews};
use crate::message::{Field, Message};
use document::{Jack, write};
use iced::widget::canvas::{self, Geometry};
use iced::{Element, Fill, Rectangle, Renderer, Theme, mouse};
use patch::{Patch, Source};
use std::cell::Cell;

#[derive(Default)]
pub struct Page {
    pub has_film: bool,
    pub has_headset: bool,
    pub head: Head,
    /// The parameter that the page is asking for.
    asked: Option<Jack>,
    /// Noted as the window is drawn.
    film_bounds: Cell<Option<Rectangle>>,
}

impl App {
    pub fn hear_page(&mut self, news: PageNews) -> Option<()> {
        match news {
            PageNews::Film(has_film) => self.page.has_film = has_film,
            PageNews::Headset(has_headset) => self.page.has_headset = has_headset,
            PageNews::Head(head) => {
                let has_changed = std::mem::replace(&mut self.page.head, head) != head;
                if has_changed && !self.document.unwired_listeners().is_empty() {
                    self.reload();
                }
                self.show_in_headset();
            }
            PageNews::StepSet(by) => self.step_set(by)?,
            PageNews::Typed(text) => {
                let jack = self.page.asked.take()?;
                self.submit(Field::PanelValue(jack), text.trim())?;
            }
        }
        Some(())
    }

    pub fn ask_in_page(&mut self, jack: Jack, text: &str) -> Option<()> {
        self.host.browser()?.ask_text(&format!("{} {}", jack.node, jack.port), text);
        self.page.asked = Some(jack);
        Some(())
    }

    /// A patch with no tracker is lent one while the page follows the head. Says whether it was.
    pub fn lend_tracker(&self, patch: &mut Patch) -> bool {
        let is_wanted = self.page.head != Head::OfPatch && self.trail.is_empty();
        let listeners = if is_wanted { self.document.unwired_listeners() } else { Vec::new() };
        if listeners.is_empty() {
            return false;
        }
        let name = self.document.fresh_name("headset", &[]);
        let wire = |jack: &Jack| write::quoted(&format!("{name} -> {}.{}", jack.node, jack.port));
        let wires = Vec::from_iter(listeners.iter().map(wire)).join(", ");
        let text = format!("Patch(nodes: {{\"{name}\": HeadsetTracker()}}, wires: [{wires}])");
        let lent = Patch::parse(Source::new("the page", text, patch.source.folder.clone()));
        patch.nodes.extend(lent.nodes);
        patch.wires.extend(lent.wires);
        true
    }

    /// After each drawing. The page's picture lies over the window, so it gives way to menus and dialogs.
    pub fn place_film(&self) {
        let is_covered = self.dialog.is_some() || self.menu.is_some() || self.document.is_in_conflict();
        let bounds = self.page.film_bounds.take().filter(|_| !is_covered).map(|bounds| bounds * self.preferences.scale);
        if let Some(browser) = self.host.browser() {
            browser.place_film(bounds.map(|Rectangle { x, y, width, height }| [x, y, width, height]));
        }
    }
}

/// The room for the page's picture of a film.
pub fn film(app: &App) -> Element<'_, Message> {
    iced::widget::canvas(Room(&app.page.film_bounds)).width(Fill).height(Fill).into()
}

struct Room<'a>(&'a Cell<Option<Rectangle>>);

impl canvas::Program<Message> for Room<'_> {
    type State = ();

    fn draw(&self, _: &(), _: &Renderer, _: &Theme, bounds: Rectangle, _: mouse::Cursor) -> Vec<Geometry> {
        self.0.set(Some(bounds));
        Vec::new()
    }
}
