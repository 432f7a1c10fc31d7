//! What is done to the selected boxes together: the clipboard, moves, frames and subpatches.

use crate::app::App;
use crate::message::{Field, Message};
use crate::picker::Purpose;
use crate::selection::Selection;
use document::layout::NodeBox;
use document::{Command, Document, Refusal};
use glam::{Vec2, vec2};
use iced::Task;
use node::Tone;
use patch::{Frame, FrameColour};

#[derive(Clone, Debug, PartialEq)]
pub enum Arranging {
    Copy,
    Cut,
    /// Here, or else at the pointer or in a free place.
    Paste(Option<Vec2>),
    Pasted(Option<String>, Option<Vec2>),
    Duplicate,
    Delete,
    Tidy,
    /// With no edge, they go into a row or a column, whichever they are nearer to.
    Align(Option<Edge>),
    Bypass,
    Collapse,
    Frame,
    Encapsulate,
    Expand,
    /// Makes the missing file of this subpatch.
    MakeSubpatch(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Left,
    Right,
    Top,
    Bottom,
    EvenlyAcross,
    EvenlyDown,
}

impl Edge {
    pub const ALL: [(&str, Self); 6] = [
        ("Align left edges", Self::Left),
        ("Align right edges", Self::Right),
        ("Align tops", Self::Top),
        ("Align bottoms", Self::Bottom),
        ("Space evenly across", Self::EvenlyAcross),
        ("Space evenly down", Self::EvenlyDown),
    ];

    fn align(self, boxes: &mut [NodeBox]) {
        let Some(all) = boxes.iter().copied().reduce(NodeBox::union) else { return };
        let axis = usize::from(matches!(self, Self::Top | Self::Bottom | Self::EvenlyDown));
        let mut order = Vec::from_iter(0..boxes.len());
        order.sort_by(|&a, &b| boxes[a].at[axis].total_cmp(&boxes[b].at[axis]));
        let spare = all.size[axis] - boxes.iter().map(|one| one.size[axis]).sum::<f32>();
        let (gap, mut next) = ((spare / (boxes.len() - 1).max(1) as f32).max(20.0), all.at[axis]);
        for index in order {
            let one = &mut boxes[index];
            one.at[axis] = match self {
                Self::Left | Self::Top => all.at[axis],
                Self::Right | Self::Bottom => all.end()[axis] - one.size[axis],
                Self::EvenlyAcross | Self::EvenlyDown => next.round(),
            };
            next += one.size[axis] + gap;
        }
    }
}

impl App {
    pub fn arrange(&mut self, arranging: Arranging) -> Option<Task<Message>> {
        let names = self.selection.nodes().to_vec();
        match arranging {
            Arranging::Paste(at) => {
                let pasted = move |text| Message::Arrange(Arranging::Pasted(text, at));
                let in_page = self.host.browser().map(|browser| Task::done(pasted(browser.read_clipboard())));
                return in_page.or_else(|| Some(iced::clipboard::read().map(pasted)));
            }
            Arranging::Pasted(text, at) => self.paste(&text.unwrap_or_default(), at),
            Arranging::Delete => self.delete(),
            Arranging::Tidy => {
                self.edit(&[Command::Tidy], Document::apply);
                self.board.look_through(None);
            }
            Arranging::MakeSubpatch(node) => match self.document.making_subpatch(&node) {
                Ok(()) => self.enter(&node),
                Err(cause) => self.notice = (Tone::Warning, cause),
            },
            _ if names.is_empty() => self.notice = (Tone::Fine, "Select a box first.".into()),
            Arranging::Copy => return Some(self.copy(&names)),
            Arranging::Cut => {
                let copied = self.copy(&names);
                self.edit(&[Command::Cut(names)], Document::apply);
                return Some(copied);
            }
            Arranging::Duplicate => self.duplicate(names),
            Arranging::Align(edge) => self.align(edge),
            Arranging::Bypass => self.bypass(names),
            Arranging::Collapse => {
                let wanted = names.iter().any(|name| self.document.node(name).is_some_and(|node| !node.is_collapsed));
                let commands = names.into_iter().map(|name| Command::Collapse(name, wanted));
                self.edit(&Vec::from_iter(commands), Document::apply);
            }
            Arranging::Frame => {
                return Some(self.ask(Purpose::Type(Field::FrameTitle(self.selected_frame())), String::new()));
            }
            Arranging::Encapsulate => {
                let edit = self.document.encapsulating(&names).map(|(commands, node)| (node, commands));
                self.edit_and_select(edit, |node| format!("They are now inside {node}. Double-click it to go there."));
            }
            Arranging::Expand => {
                let node = self.selection.only_node().ok_or_else(|| "Select one subpatch.".to_owned());
                self.edit_and_select_all(node.and_then(|node| self.document.expanding(node)));
            }
        }
        None
    }

    fn edit_and_select_all(&mut self, edit: Result<(Vec<Command>, Vec<String>), Refusal>) {
        match edit {
            Ok((commands, nodes)) if self.edit(&commands, Document::apply) => self.reveal(nodes),
            Ok(_) => {}
            Err(cause) => self.notice = (Tone::Warning, cause),
        }
    }

    fn copy(&mut self, names: &[String]) -> Task<Message> {
        let text = self.document.copy(names);
        self.notice = (Tone::Fine, "The clipboard has them as the text of a patch.".into());
        match self.host.browser() {
            Some(browser) => browser.write_clipboard(text),
            None => return iced::clipboard::write(text),
        }
        Task::none()
    }

    fn paste(&mut self, text: &str, at: Option<Vec2>) {
        let at = at.or_else(|| self.board.free_place_at_pointer()).unwrap_or_else(|| self.board.free_place());
        self.edit_and_select_all(self.document.pasting(text, Some(at.round())));
    }

    fn delete(&mut self) {
        let command = match std::mem::take(&mut self.selection) {
            Selection::Nodes(names) if !names.is_empty() => Command::Remove(names),
            Selection::Wire(from, to) => Command::Disconnect(from, to),
            _ => return,
        };
        self.edit(&[command], Document::apply);
    }

    fn selected_boxes(&self) -> (Vec<String>, Vec<NodeBox>) {
        let (nodes, boxes) = (&self.document.graph().nodes, self.document.boxes());
        self.board.selected().map(|index| (nodes[index].text.name.clone(), boxes[index])).unzip()
    }

    fn duplicate(&mut self, names: Vec<String>) {
        let (document, Some(all)) = (&self.document, self.board.selected_area()) else { return };
        let shift = self.board.free_below(all) - all.at;
        let mut copies = Vec::new();
        names.iter().for_each(|name| copies.push(document.fresh_name(name, &copies)));
        let at = |name: &String| Some(document.boxes()[document.graph().find(name)?].at + shift);
        let places = copies.iter().cloned().zip(names.iter().filter_map(at)).collect();
        let commands =
            vec![Command::Duplicate(names.into_iter().zip(copies.clone()).collect()), document.placing(places)];
        self.edit_and_select_all(Ok((commands, copies)));
    }

    /// While a key is held, its repeats are one step of undo.
    pub fn nudge(&mut self, by: Vec2) {
        let (names, boxes) = self.selected_boxes();
        let places = names.into_iter().zip(boxes.iter().map(|one| one.at + by)).collect();
        self.edit(&[self.document.placing(places)], Document::apply_in_gesture);
        self.board.reveal();
    }

    fn align(&mut self, edge: Option<Edge>) {
        let (names, mut boxes) = self.selected_boxes();
        let corners = boxes.iter().map(|one| NodeBox { size: Vec2::ZERO, ..*one });
        let spread = corners.reduce(NodeBox::union).map_or(vec2(0.0, 0.0), |all| all.size);
        edge.unwrap_or(if spread.x > spread.y { Edge::Top } else { Edge::Left }).align(&mut boxes);
        let places = names.into_iter().zip(boxes.iter().map(|one| one.at)).collect();
        self.edit(&[self.document.placing(places)], Document::apply);
    }

    fn bypass(&mut self, names: Vec<String>) {
        let nodes = names.iter().filter_map(|name| self.document.node(name));
        let nodes = Vec::from_iter(nodes.filter(|node| node.is_bypassed || node.bypass_ports().is_some()));
        let wanted = nodes.iter().any(|node| !node.is_bypassed);
        let commands = Vec::from_iter(nodes.iter().map(|node| Command::Bypass(node.text.name.clone(), wanted)));
        if commands.is_empty() {
            self.notice = (Tone::Warning, "Only a node that takes what it gives can be bypassed.".into());
        } else {
            self.edit(&commands, Document::apply);
        }
    }

    /// The frame that holds all of the selected boxes.
    pub fn selected_frame(&self) -> Option<usize> {
        let selected = Some(self.selection.nodes()).filter(|names| !names.is_empty())?;
        self.document.graph().frames.iter().position(|frame| selected.iter().all(|name| frame.nodes.contains(name)))
    }

    /// Gives a frame its title. With no index it is a new one round the selected boxes, in the next colour.
    pub fn framing(&self, index: Option<usize>, title: &str) -> Command {
        let frames = &self.document.graph().frames;
        let colour = FrameColour::ALL[(frames.len() + 3) % FrameColour::ALL.len()];
        let new = || Frame { colour, nodes: self.selected_boxes().0, ..Frame::default() };
        let frame = index.and_then(|index| frames.get(index).cloned()).unwrap_or_else(new);
        Command::Frame(index, Some(Frame { title: title.into(), ..frame }))
    }
}
