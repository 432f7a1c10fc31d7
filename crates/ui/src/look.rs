//! Colours and text sizes.

use glam::Vec2;
use iced::widget::button;
use iced::widget::canvas::Path;
use iced::{Border, Color, Point, Theme, color};
use node::WireType;
use patch::FrameColour;
use std::sync::LazyLock;
use textwrap::core::display_width;

/// Built in, so that the window looks the same on every system.
pub const FONT: iced::Font = iced::Font::with_name("Fira Sans");
pub const TEXT: f32 = 15.0;
pub const SMALL: f32 = 13.0;

#[derive(PartialEq)]
pub struct Look {
    /// Behind the canvas, the 3D view and the plots.
    pub ground: Color,
    pub panel: Color,
    pub node: Color,
    pub edge: Color,
    pub text: Color,
    pub faint: Color,
    pub accent: Color,
    pub good: Color,
    pub warning: Color,
    pub error: Color,
    /// Audio, numbers, bangs, text, positions and poses.
    wires: [Color; 6],
    /// Left and right, in the audiologist's blue and red.
    pub ears: [Color; 2],
    sources: [Color; 8],
}

pub static DARK: Look = Look {
    ground: color!(0x14171c),
    panel: color!(0x1d2129),
    node: color!(0x282e39),
    edge: color!(0x3b4352),
    text: color!(0xe9ecf1),
    faint: color!(0xa0a9b8),
    accent: color!(0x5b9dff),
    good: color!(0x4fd19b),
    warning: color!(0xf2b84b),
    error: color!(0xff6b6b),
    wires: [color!(0x4fd19b), color!(0x8fb4e8), color!(0xe8d75a), color!(0xc9c2b4), color!(0xff9f4a), color!(0xc792ff)],
    ears: [color!(0x5b9dff), color!(0xff6b6b)],
    sources: [
        color!(0xffb454),
        color!(0x4cc9f0),
        color!(0xf472b6),
        color!(0xa3e635),
        color!(0xb197fc),
        color!(0xfde047),
        color!(0x2dd4bf),
        color!(0xfb7185),
    ],
};

pub static LIGHT: Look = Look {
    ground: color!(0xf1f3f6),
    panel: color!(0xfbfcfd),
    node: color!(0xffffff),
    edge: color!(0xc3cad6),
    text: color!(0x171b22),
    faint: color!(0x566072),
    accent: color!(0x1f6feb),
    good: color!(0x0d8f5c),
    warning: color!(0xa86a00),
    error: color!(0xcf222e),
    wires: [color!(0x0d8f5c), color!(0x3d6db5), color!(0x9a8500), color!(0x6e6656), color!(0xd9690b), color!(0x8347d1)],
    ears: [color!(0x1f6feb), color!(0xcf222e)],
    sources: [
        color!(0xd97706),
        color!(0x0284c7),
        color!(0xdb2777),
        color!(0x4d7c0f),
        color!(0x7c3aed),
        color!(0xa16207),
        color!(0x0f766e),
        color!(0xbe123c),
    ],
};

impl Look {
    pub fn wire(&self, wire: WireType) -> Color {
        self.wires.get(wire as usize).copied().unwrap_or(self.faint)
    }

    /// A source that is only a position has no number, and the colour of such a wire.
    pub fn source(&self, number: Option<usize>) -> Color {
        number.map_or(self.wire(WireType::Positions), |number| self.sources[number % self.sources.len()])
    }

    pub fn frame(&self, colour: FrameColour) -> Color {
        match colour {
            FrameColour::Grey => self.faint,
            FrameColour::Blue => self.accent,
            FrameColour::Green => self.good,
            FrameColour::Yellow => self.wire(WireType::Bang),
            FrameColour::Orange => self.wire(WireType::Positions),
            FrameColour::Red => self.error,
            FrameColour::Violet => self.wire(WireType::Pose),
        }
    }

    pub fn button(&'static self, is_on: bool) -> impl Fn(&Theme, button::Status) -> button::Style {
        move |_: &Theme, status| {
            let (fill, edge) =
                if is_on { (mix(self.node, self.accent, 0.3), self.accent) } else { (self.node, self.edge) };
            let is_touched = matches!(status, button::Status::Hovered | button::Status::Pressed);
            button::Style {
                background: Some(mix(fill, self.text, if is_touched { 0.1 } else { 0.0 }).into()),
                text_color: if status == button::Status::Disabled {
                    mix(self.faint, self.node, 0.5)
                } else {
                    self.text
                },
                border: Border { color: edge, width: 1.0, radius: 5.into() },
                ..button::Style::default()
            }
        }
    }

    pub fn theme(&'static self) -> Theme {
        static THEMES: LazyLock<[Theme; 2]> = LazyLock::new(|| {
            [&DARK, &LIGHT].map(|look| {
                let Look { panel: background, text, accent: primary, good: success, warning, error: danger, .. } =
                    *look;
                Theme::custom("earpatch", iced::theme::Palette { background, text, primary, success, warning, danger })
            })
        });
        THEMES[usize::from(std::ptr::eq(self, &LIGHT))].clone()
    }
}

pub fn mix(from: Color, to: Color, share: f32) -> Color {
    let part = |from: f32, to: f32| from + (to - from) * share;
    Color::from_rgb(part(from.r, to.r), part(from.g, to.g), part(from.b, to.b))
}

pub fn point(at: Vec2) -> Point {
    Point::new(at.x, at.y)
}

pub fn size(of: Vec2) -> iced::Size {
    iced::Size::new(of.x, of.y)
}

/// One path of many separate runs of points.
pub fn polylines<Run: IntoIterator<Item = Vec2>>(runs: impl IntoIterator<Item = Run>) -> Path {
    Path::new(|path| {
        for run in runs {
            let mut points = run.into_iter().map(point);
            points.next().into_iter().for_each(|first| path.move_to(first));
            points.for_each(|next| path.line_to(next));
        }
    })
}

/// `text`, cut to the width of so many Latin letters.
pub fn shortened(text: &str, letters: usize) -> String {
    if display_width(text) <= letters {
        return text.into();
    }
    let fits = text.char_indices().map(|(at, _)| &text[..at]).take_while(|start| display_width(start) < letters);
    format!("{}…", fits.last().unwrap_or_default())
}
