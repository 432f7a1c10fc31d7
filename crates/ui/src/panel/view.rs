//! The panel's widgets, each in a card at its place.

use super::arranging::Arranger;
use super::layout::{self, GRID};
use super::placed::Placed;
use super::{Action, controls, presets};
use crate::app::App;
use crate::canvas::level_text;
use crate::look::size;
use crate::menu::About;
use crate::message::{Field, Message};
use crate::panes::Pane;
use crate::picker::Purpose;
use crate::scopes;
use crate::sheet::{drawing, labelled};
use crate::space::SpaceView;
use crate::view::parts::{action, choice, faint};
use document::Jack;
use glam::Vec2;
use iced::widget::{
    center, column, container, mouse_area, progress_bar, responsive, row, scrollable, space, stack, text,
};
use iced::{Center, Element, Fill, border};
use node::WireType;
use patch::{PanelItem, Shown};
use session::Reading;

/// Of more channels than this, a meter shows the loudest.
const MOST_BARS: usize = 8;

type View<'a> = Element<'a, Message>;

pub fn view(app: &App) -> View<'_> {
    let (look, panel) = (app.look(), &app.panel);
    let items = responsive(move |room| {
        panel.width.set(room.width - GRID);
        if app.document.graph().panel.is_empty() {
            let hint = "Right-click a value, a box or a wire to put it on the panel.";
            return center(faint(look, if panel.is_alone { "This patch has no panel." } else { hint })).into();
        }
        let places = layout::places(app);
        let used = places.iter().map(|place| place.end() + GRID).fold(Vec2::ZERO, Vec2::max);
        let extent = size(used.max(Vec2::new(room.width, room.height) - GRID));
        let children = app.document.graph().panel.iter().enumerate().map(|(index, item)| card(app, index, item));
        let placed = Element::new(Placed { extent, places: places.clone(), children: children.collect() });
        let arranger = panel.is_arranging.then(|| labelled(|overlay| Arranger(app, places, overlay)));
        let both_ways = scrollable::Direction::Both { vertical: Default::default(), horizontal: Default::default() };
        scrollable(stack![placed, arranger]).direction(both_ways).width(Fill).height(Fill).into()
    });
    let bar = (!panel.is_alone).then(|| {
        let arrange =
            choice(look, text("Arrange").size(14), panel.is_arranging, Message::Panel(Action::ToggleArranging));
        let store = action(look, "Store a preset", Message::Ask(Purpose::Type(Field::PresetName)));
        let (add, close) = (Message::OpenMenu(About::PanelAdditions), Message::TogglePane(Pane::Panel));
        let bar = row![arrange, action(look, "Add", add), store, space().width(Fill), action(look, "Close", close)];
        bar.spacing(6).padding([6, 10])
    });
    column![bar, items].into()
}

/// An item's heading and its content.
pub fn parts<'a>(app: &'a App, item: &PanelItem) -> (Option<View<'a>>, View<'a>) {
    let look = app.look();
    let (name, (now, content)): (String, (String, View)) = match &item.shows {
        Shown::Text(words) => (String::new(), (String::new(), text(words.clone()).into())),
        Shown::Control { node, param } => {
            let is_a_face = app
                .document
                .graph()
                .reach(node)
                .and_then(|node| crate::canvas::played_by(document::layout::face_of(node)));
            let name = if is_a_face == Some(param) { node.clone() } else { format!("{node} {param}") };
            (name, controls::view(app, Jack::new(node, param)))
        }
        Shown::Meter { node, outlet } => (node.clone(), meter(app, node, outlet.as_deref())),
        Shown::Scope { node } => {
            let picture = scopes::subject(app, node).map(|subject| drawing(subject, scopes::Subject::draw));
            (node.clone(), (String::new(), picture.unwrap_or_else(|| faint(look, "No sound reaches it.").into())))
        }
        Shown::Space => {
            let view = labelled(|overlay| SpaceView(app, overlay));
            (String::new(), (String::new(), view.map(|message| Message::Panel(Action::InSpace(message.into())))))
        }
        Shown::Presets => {
            let presets = presets::view(app).unwrap_or_else(|| faint(look, "None is stored yet.").into());
            ("Presets".into(), (String::new(), presets))
        }
    };
    let label = item.label.clone().unwrap_or(name);
    let heading = (!label.is_empty()).then(|| {
        let label = container(text(label).size(15).wrapping(text::Wrapping::None)).width(Fill).clip(true);
        row![label, text(now).size(15)].spacing(8).align_y(Center).into()
    });
    (heading, content)
}

fn card<'a>(app: &'a App, index: usize, item: &'a PanelItem) -> View<'a> {
    let (look, (heading, content), is_marked) = (app.look(), parts(app, item), app.panel.marked == Some(index));
    let rim = border::rounded(6).color(if is_marked { look.accent } else { look.edge }).width(if is_marked {
        2.5
    } else {
        1.0
    });
    let has_rim = is_marked || !matches!(item.shows, Shown::Text(_));
    let card = container(column![heading, content].spacing(5)).padding([6, 10]).width(Fill).height(Fill).clip(true);
    let card = card.style(move |_| container::Style::default().border(if has_rim { rim } else { Default::default() }));
    mouse_area(card).on_right_press(Message::OpenMenu(About::PanelItem(index))).into()
}

fn meter<'a>(app: &'a App, node: &str, outlet: Option<&str>) -> (String, View<'a>) {
    let reading = || {
        let outlets = &app.document.graph().reach(node)?.ports.outlets;
        let port = outlets.iter().find(|port| outlet.map_or(port.wire == WireType::Audio, |name| port.name == name));
        match port {
            Some(port) => app.outlet_reading(&Jack::new(node, &port.name)).map(|(node, index)| &node.outlets[index]),
            None => app.reading(node)?.inlets.iter().find(|inlet| matches!(inlet, Reading::Levels(_))),
        }
    };
    let Some(Reading::Levels(levels)) = reading() else {
        return (String::new(), text(reading().and_then(crate::canvas::carried).unwrap_or_default()).into());
    };
    let loudest = [levels.iter().copied().fold(0.0, f32::max)];
    let bars = if levels.len() <= MOST_BARS { &levels[..] } else { &loudest };
    let bars = bars.iter().map(|&level| progress_bar(0.0..=1.0, level).girth(Fill).style(progress_bar::success).into());
    (level_text(loudest[0]), column(bars).spacing(2).height(Fill).into())
}
