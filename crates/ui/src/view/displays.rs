//! The two panes that show things: the 3D view, and the tabs of plots and pictures.

use super::View;
use super::parts::{action, choice, faint};
use super::plot::Plot;
use crate::actions::{Take, heads_of, sets_of};
use crate::app::App;
use crate::canvas::{direction_text, heard_positions, wired_sources};
use crate::look::{Look, polylines};
use crate::message::{Message, Tab};
use crate::sheet::labelled;
use crate::space::{SpaceView, Vantage};
use document::write::number;
use dsp::hrir::{Head, Interpolation};
use dsp::{Vec3, analysis};
use glam::Vec2;
use iced::widget::{Row, center, column, container, image, row, space as gap, stack, text};
use iced::{Center, Color, Fill};
use node::Same;

/// More of a response or a wave than this would be a smear.
const PLOTTED_FRAMES: usize = 768;

fn selector<'a, T: PartialEq + Copy>(
    app: &App,
    current: T,
    all: &[(&'a str, T)],
    message: fn(T) -> Message,
) -> Row<'a, Message> {
    let button = |&(label, one): &(&'a str, T)| {
        choice(app.look(), text(label).size(13), one == current, message(one)).padding([3, 8]).into()
    };
    Row::with_children(all.iter().map(button)).spacing(4).padding(6).align_y(Center)
}

pub fn space(app: &App) -> View<'_> {
    let vantages =
        [("3D", Vantage::Free), ("Top", Vantage::Top), ("Side", Vantage::Side), ("First person", Vantage::FirstPerson)];
    let record = choice(app.look(), text("Record").size(13), !matches!(app.take, Take::Off), Message::ToggleRecording);
    let buttons = selector(app, app.eye.vantage, &vantages, Message::Vantage).push(gap().width(Fill));
    let adding = |label, message| choice(app.look(), text(label).size(13), false, message).padding([3, 8]);
    let tracker = (!app.document.unwired_listeners().is_empty()).then(|| adding("Add tracker", Message::AddTracker));
    let below = row![adding("Add source", Message::BrowseSound), tracker].spacing(4).padding(6);
    let buttons = column![buttons.push(record.padding([3, 8])), gap().height(Fill), below];
    stack![labelled(|overlay| SpaceView(app, overlay)), buttons].into()
}

pub fn tabs(app: &App) -> View<'_> {
    let (content, if_none) = match app.shown_tab() {
        Tab::Ears => (ears(app), "The responses of an Hrir node are plotted here."),
        Tab::Wire => (wire(app), "Click an audio wire to see its wave and its spectrum."),
        Tab::Picture if app.page.has_film => (Some(crate::page::film(app)), ""),
        Tab::Picture => (picture(app), "A FaceTracker's picture appears here, once it has a camera."),
    };
    let names = [("HRIR", Tab::Ears), ("Wire", Tab::Wire), ("Picture", Tab::Picture)];
    let tabs = selector(app, app.shown_tab(), &names, Message::Tab);
    let zero = action(app.look(), "Zero", Message::Zero).padding([2, 10]);
    let content = content.unwrap_or_else(|| center(faint(app.look(), if_none).center()).padding(20).into());
    column![tabs.push(gap().width(Fill)).push(zero), content].into()
}

fn plots<'a>(caption: Row<'a, Message>, plots: [Plot; 2]) -> View<'a> {
    let caption = container(caption.spacing(10).align_y(Center)).padding([0, 10]);
    column![caption].extend(plots.map(Plot::view)).spacing(2).into()
}

pub fn ears(app: &App) -> Option<View<'_>> {
    let first = || app.readings().find(|node| heads_of(node).is_some());
    let (look, node) = (app.look(), app.heard_ears().or_else(first)?);
    let heads = heads_of(node)?;
    let (head, positions) = (heads.get(sets_of(node)?.1)?, heard_positions(node)?);
    let by_name =
        wired_sources(node).and_then(|sources| sources.iter().position(|source| source.name == app.focused_source.1));
    let position = *positions.get(by_name.unwrap_or(app.focused_source.0)).or(positions.first())?;
    let how = if node.number("interpolation") == Some(2.0) { Interpolation::Nearest } else { Interpolation::Smooth };
    let subject = (head.clone(), position, how, look, node.outline.name.clone());
    let mut last = app.last_ears.borrow_mut();
    last.take_if(|last| last.subject != subject);
    let EarPlots { cues, plots: both, .. } = last.get_or_insert_with(|| EarPlots::new(subject));
    let [left, right] = [("L thin", 0), ("R thick", 1)].map(|(name, ear)| text(name).size(13).color(look.ears[ear]));
    let caption = row![text(cues.clone()).size(14).width(Fill), faint(look, direction_text(position)), left, right];
    Some(plots(caption, both.clone()))
}

type EarSubject = (Same<Head>, Vec3, Interpolation, &'static Look, String);

/// Kept from frame to frame, since the source is mostly still.
pub struct EarPlots {
    subject: EarSubject,
    cues: String,
    plots: [Plot; 2],
}

impl EarPlots {
    fn new(subject: EarSubject) -> Self {
        let (head, position, how, look, node) = &subject;
        let (responses, rate) =
            (head.responses(dsp::geometry::direction_of(*position), *how), head.set().rate().into());
        let pair = [0, 1].map(|ear| &responses.channel(ear)[..responses.frames().min(8 * PLOTTED_FRAMES)]);
        let start = pair.map(|ear| &ear[..ear.len().min(PLOTTED_FRAMES)]);
        let (itd_us, ild_db) = (number(analysis::itd_us(start, rate), 0), number(analysis::ild_db(pair), 1));
        let coloured = |[left, right]: [_; 2]| [(left, look.ears[0]), (right, look.ears[1])];
        let spectrum = Plot::spectrum(look, &coloured(pair), rate, analysis::gains_db, [-40.0, -20.0, 0.0, 20.0]);
        let wave = Plot::wave(look, &format!("response of {node}"), &coloured(start), rate);
        Self { cues: format!("ITD {itd_us} µs   ILD {ild_db} dB"), plots: [wave, spectrum], subject }
    }
}

fn wire(app: &App) -> Option<View<'_>> {
    let (look, jack, frames) = (app.look(), app.tapped.as_ref()?, app.snapshot.scope.as_ref()?);
    let shape = app.outlet_reading(jack).map(|(node, outlet)| &node.outline.outlet_shapes[outlet])?;
    let colours: &[Color] = if shape.width() == 1 { std::slice::from_ref(&look.good) } else { &look.ears };
    let channels: Vec<Vec<f32>> =
        (0..colours.len()).map(|channel| frames.iter().map(|frame| frame[channel]).collect()).collect();
    // Starting where the wave rises through zero makes a steady tone stand still.
    let latest = frames.len() - PLOTTED_FRAMES;
    let start = channels[0][..=latest].windows(2).rposition(|pair| pair[0] < 0.0 && pair[1] >= 0.0).unwrap_or(latest);
    let [whole, stretch] = [0..frames.len(), start..start + PLOTTED_FRAMES].map(|part| {
        channels.iter().zip(colours).map(|(samples, colour)| (&samples[part.clone()], *colour)).collect::<Vec<_>>()
    });
    let (rate, shown) = (f64::from(app.snapshot.sound.rate), if shape.width() > 2 { ", the first two" } else { "" });
    let caption = row![text(format!("{}.{}", jack.node, jack.port)).size(15), faint(look, format!("{shape}{shown}"))];
    let spectrum = Plot::spectrum(look, &whole, rate, analysis::levels_db, [-90.0, -60.0, -30.0, 0.0]);
    Some(plots(caption, [Plot::wave(look, "wave", &stretch, rate), spectrum]))
}

pub fn picture(app: &App) -> Option<View<'_>> {
    let picture = app.snapshot.picture.as_ref()?;
    let wireframe = crate::sheet::drawing(picture.rgba.clone(), |_, sheet| {
        let (room, size) = (sheet.size(), Vec2::from(picture.size));
        let place = |end: [f32; 2]| (Vec2::from(end) - size / 2.0) * (room / size).min_element() + room / 2.0;
        sheet.line(&polylines(picture.lines.iter().map(|ends| ends.map(place))), app.look().good.scale_alpha(0.6), 0.7);
    });
    Some(stack![image(app.image.as_ref()?).width(Fill).height(Fill), wireframe].into())
}
