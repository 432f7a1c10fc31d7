//! Which action each message leads to.

use crate::app::App;
use crate::host::Event;
use crate::message::{Destination, Dialog, Message};
use crate::panes::Pane;
use crate::picker::Purpose;
use crate::selection::Selection;
use crate::space::Eye;
use document::{Document, Jack};
use iced::Task;
use iced::widget::pane_grid;
use node::Tone;

impl App {
    pub fn update(&mut self, message: Message) -> Task<Message> {
        match message {
            // What is typed at once comes before the picker's field has the keys.
            Message::Key { typed: Some(letters), .. } if matches!(self.dialog, Some(Dialog::Picker(_))) => {
                self.search(self.picker.query.clone() + letters.as_str());
                return iced::widget::operation::focus(crate::view::TEXT_FIELD);
            }
            Message::Key { name, stroke, .. } if self.code.keeps(&name, stroke) => return Task::none(),
            Message::Key { name, stroke, shortcut, .. } => {
                return self.press_key(&name, stroke, shortcut.map(|shortcut| *shortcut)).unwrap_or_else(Task::none);
            }
            Message::Focus(pane) => {
                self.keys_at = pane;
                return Task::none();
            }
            Message::Minimised(is_minimised) => {
                self.visibility.is_minimised = is_minimised;
                return Task::none();
            }
            _ => {}
        }
        if self.is_blocked(&message) || !self.settle_draft(&message) || !self.settle_code(&message) {
            return Task::none();
        }
        use Message::{Arrow, EnterKey, Escape, Pick};
        self.menu.take_if(|_| !matches!(message, Message::Host(_) | Arrow(..) | EnterKey | Pick(_) | Escape));
        let beside_canvas = self.panes.count_beside_canvas();
        let task = self.act(message);
        if self.dialog.is_none() && !self.document.is_in_conflict() {
            self.answer_from_last = 0;
        }
        self.follow_help();
        self.follow_code();
        self.fetch_fonts();
        self.keep_recovery_copies();
        self.fetch_what_is_shown();
        if self.panes.count_beside_canvas() > beside_canvas {
            self.board.keep_in_view();
        }
        task.unwrap_or_else(Task::none)
    }

    /// Behind a dialog, keys must not edit what cannot be seen.
    fn is_blocked(&self, message: &Message) -> bool {
        use Message::*;
        let is_covered = self.dialog.is_some() || self.document.is_in_conflict();
        let opens = matches!(message, ToggleHelp | Enter(_) | Clock(_) | AskExport | MenuKey | Ask(_) | StepLesson(_));
        is_covered && (message.edits() || opens)
    }

    /// Turning to anything else is as good as Enter. False if the value is refused and the message would leave it
    /// behind, so that the user sees why.
    fn settle_draft(&mut self, message: &Message) -> bool {
        use Message::*;
        let turns_away = match message {
            Draft(field, _) => self.draft.as_ref().is_none_or(|(typed_in, _)| field != typed_in),
            Host(event) => matches!(event, Event::Ended | Event::QuitRequested),
            CommitDraft | Opened | Notice(_) | Arrow(..) | EndGesture | EditIntroduction(Some(_)) => false,
            Escape => self.introduction.is_some(),
            _ => true,
        };
        if turns_away {
            self.commit_introduction();
        }
        !turns_away
            || self.draft.is_none()
            || self.commit_draft().is_some()
            || !matches!(message, Save | AskPath(_) | Leave(_) | PlayExample | Enter(_) | Host(Event::QuitRequested))
    }

    fn act(&mut self, message: Message) -> Option<Task<Message>> {
        match message {
            Message::Host(event) => return self.hear(event),
            Message::Opened => self.host.note_window_opened(),
            Message::Notice(text) => self.notice = (Tone::Fine, text),

            Message::Edit(commands) => _ = self.edit(&commands, Document::apply),
            Message::Gesture(commands) => _ = self.edit(&commands, Document::apply_in_gesture),
            Message::EndGesture => self.end_gesture(),
            Message::MoveSource(source, to) => self.move_source(&source, to)?,
            Message::ToggleRecording => self.toggle_recording(),
            Message::Undo => self.travel(Document::undo),
            Message::Redo => self.travel(Document::redo),
            Message::Select(selection) => self.select(selection),
            Message::SelectAll => {
                self.select(Selection::Nodes(self.document.graph().nodes.iter().map(|n| n.text.name.clone()).collect()))
            }
            Message::Drag(by) => self.board.drag(&self.document, by),
            Message::Drop => self.drop_boxes(),
            Message::Arrange(arranging) => return self.arrange(arranging),
            Message::Reveal(node) => {
                self.reveal(vec![node]);
                self.board.zoom_to_selected();
            }
            Message::Viewport(viewport) => self.board.look_through(viewport),
            Message::ActualSize => self.board.look_through(Some(Default::default())),

            Message::Ask(purpose) => return Some(self.ask(purpose, String::new())),
            Message::AskKind => return Some(self.ask_kind()),
            Message::AskReplacement => return self.ask_about_selected(Purpose::Replace),
            Message::AskWiring => return self.ask_about_selected(Purpose::Wire),
            Message::AskValue(Jack { node, port }) => return Some(self.ask(Purpose::Set(node), port + " ")),
            Message::Search(typed) => self.search(typed),
            Message::Pick(clicked) => return self.pick(clicked),
            Message::Make(purpose, kind, text) => self.make(purpose, kind, text)?,
            Message::OpenMenu(about) => self.open_menu(about),
            Message::CloseMenu => {}

            Message::Draft(field, text) => self.draft = Some((field, text)),
            Message::Submit(field, text) => self.submit(field, text.trim())?,
            Message::EditIntroduction(action) => return self.edit_introduction(action),
            Message::CommitDraft => self.commit_draft()?,
            Message::Code(action) => return self.act_on_code(action),
            Message::OpenText(param) => return self.open_text(param),
            Message::Browse(jack) => return self.browse(jack),
            Message::Chosen(wanted, path) => return self.use_chosen(wanted, path),
            Message::FileDropped(path) => return self.gather_dropped(self.host.platform().path(path)),
            Message::DroppedAt(at) => self.dropped_at = Some((at, self.now_s())),
            Message::UseDropped => return self.use_gathered(),
            Message::BrowseSound => return self.browse_sound(),
            Message::AddTracker => self.add_tracker(),
            Message::Flip(switch, only) => self.flip(switch, only),
            Message::Clock(action) => self.use_clock(action),
            Message::Transport(transport) => self.steer(transport),
            Message::ToggleTimeline => self.wants_timeline = Some(!self.shows_timeline()),
            Message::MovePoint(node, index, to_s) => self.move_point(&node, index, to_s)?,
            Message::AskExport => return self.ask_export(),
            Message::Export => self.export(),
            Message::CancelExport => self.host.send(session::Command::Export(None)),
            Message::Send(jack, value) => self.set(&self.full_name(&jack.node), &jack.port, value),
            Message::Key { .. } | Message::Focus(_) | Message::Minimised(_) => {}
            Message::Arrow(way, with_shift) => return self.press_arrow(way, with_shift),
            Message::EnterKey => return self.press_enter(),
            Message::DeleteKey => return self.press_delete(),
            Message::MenuKey => self.press_menu_key(),
            Message::TabKey(by, is_in_field) => return self.press_tab(by, is_in_field),
            Message::Panel(action) => return self.act_on_panel(action),
            Message::Learn(jack) => self.start_learning(jack),
            Message::Zero => self.zero(),
            Message::StepSet(by) => self.step_set(by)?,
            Message::ChooseHead(head) => self.host.browser()?.choose_head(head),
            Message::AskInPage(jack, text) => self.ask_in_page(jack, &text)?,

            Message::Eye(eye) => (self.eye, self.eye_follows) = (eye, false),
            Message::Vantage(vantage) => (self.eye, self.eye_follows) = (Eye::at(vantage, self.scene.reach()), true),
            Message::Grab(source) => self.grab(&source),
            Message::Tab(tab) => self.tab = Some(tab),
            Message::Resize(pane_grid::ResizeEvent { split, ratio }) => self.panes.0.resize(split, ratio),
            Message::GrowCanvas(by) => self.panes.grow_canvas(by),
            Message::TogglePane(pane) => {
                self.panes.show(pane, !self.panes.shows(pane));
                self.keys_at = if pane == Pane::Panel && self.panes.shows(pane) { pane } else { Pane::Canvas };
            }
            Message::ToggleLowerRow => self.panes.toggle_lower_row(),
            Message::ToggleLoad => self.shows_load ^= true,

            Message::ToggleSound => self.set_volume(!self.sound_is_on, self.volume_db),
            Message::Volume(db) => self.set_volume(self.sound_is_on, db),
            Message::ListDevices => self.host.list_outputs(),
            Message::Device(device) => self.host.choose_output(device),
            Message::AllowSend => {
                self.allow_send(true);
                self.reload();
            }
            Message::ToggleTheme => {
                self.preferences.toggle_theme();
                self.refresh();
            }
            Message::Scale(by) => self.preferences.change_scale(by),

            Message::Save => return self.save(None),
            Message::AskPath(purpose) => return Some(self.ask_path(purpose)),
            Message::TypePath(text) => {
                if let Some(Dialog::Path { typed, complaint, may_replace, .. }) = &mut self.dialog {
                    (*typed, *complaint, *may_replace) = (text, String::new(), false);
                }
            }
            Message::BrowsePath => return self.browse_path(),
            Message::AcceptPath => return self.accept_typed_path(),
            Message::Settle(winner) => self.settle(winner),
            Message::Leave(Destination::Quit) if self.host.browser().is_some() => {}
            Message::Leave(destination) => return self.leave(destination),
            Message::SaveAndLeave | Message::DiscardAndLeave => {
                let Some(Dialog::Unsaved(destination)) = self.dialog.take() else { return None };
                return if matches!(message, Message::SaveAndLeave) {
                    self.save(Some(destination))
                } else {
                    self.go(destination)
                };
            }
            Message::Recover(restores) => self.answer_recovery(restores),
            Message::ToggleHelp => self.panes.show(Pane::Help, !self.panes.shows(Pane::Help)),
            Message::PlayExample => self.play_example()?,
            Message::StepLesson(by) => return self.leave(Destination::Builtin(self.lesson(by)?)),
            Message::Enter(node) => self.enter(&node),
            Message::Show(dialog) => self.dialog = dialog,
            Message::ShowInPage(dialog) => self.host.browser()?.show(dialog),
            Message::Escape => return self.press_escape(),
        }
        None
    }
}
