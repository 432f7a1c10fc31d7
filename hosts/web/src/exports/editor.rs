//! The iced window in the page, and what the page's own dialogs ask about its patch.

use super::player::{Player, Window};
use super::render::{self, Progress};
use super::sharing::SHARED;
use super::thrown;
use crate::browser::{in_background, page, platform};
use document::Document;
use futures::FutureExt;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use futures::channel::oneshot;
use js_sys::{Array, Promise};
use patch::Patch;
use patch::graph::Graph;
use platform::memory::real;
use platform::{FilePath, Outcome, Platform, locked};
use session::packing::Packer;
use session::{Command, PatchFile, Snapshot, builtin, link};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use ui::{Browser, Event, FileChoice, FileChooser, Habits, Head, Output, PageDialog, PageNews};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = "
export interface Frame {
    listOutputs(): Promise<[id: string, label: string][]>;
    chooseOutput(id: string): void;
    chooseFile(isPatch: boolean): Promise<string | undefined>;
    isMac(): boolean;
    wantsPanelAlone(): boolean;
    readClipboard(): string;
    writeClipboard(text: string): void;
    fetchFont(script: string): Promise<Uint8Array>;
    showFiles(): void;
    showShare(): void;
    notePlaying(name: string): void;
    noteShown(): void;
    isPhone(): boolean;
    askText(title: string, text: string): void;
    placeFilm(bounds: Float32Array): void;
    chooseHead(head: HeadSource): void;
    showInHeadset(scene: string): void;
}";

#[wasm_bindgen]
extern "C" {
    /// The page around the window.
    #[wasm_bindgen(typescript_type = "Frame")]
    pub type Frame;
    #[wasm_bindgen(method, js_name = listOutputs)]
    fn list_outputs(this: &Frame) -> Promise;
    #[wasm_bindgen(method, js_name = chooseOutput)]
    fn choose_output(this: &Frame, id: &str);
    #[wasm_bindgen(method, js_name = chooseFile)]
    fn choose_file(this: &Frame, is_patch: bool) -> Promise;
    #[wasm_bindgen(method, js_name = isMac)]
    fn is_mac(this: &Frame) -> bool;
    #[wasm_bindgen(method, js_name = wantsPanelAlone)]
    fn wants_panel_alone(this: &Frame) -> bool;
    #[wasm_bindgen(method, js_name = readClipboard)]
    fn read_clipboard(this: &Frame) -> String;
    #[wasm_bindgen(method, js_name = writeClipboard)]
    fn write_clipboard(this: &Frame, text: &str);
    #[wasm_bindgen(method, js_name = fetchFont)]
    fn fetch_font(this: &Frame, script: &str) -> Promise;
    #[wasm_bindgen(method, js_name = showFiles)]
    fn show_files(this: &Frame);
    #[wasm_bindgen(method, js_name = showShare)]
    fn show_share(this: &Frame);
    #[wasm_bindgen(method, js_name = notePlaying)]
    fn note_playing(this: &Frame, name: &str);
    #[wasm_bindgen(method, js_name = noteShown)]
    fn note_shown(this: &Frame);
    #[wasm_bindgen(method, js_name = isPhone)]
    fn is_phone(this: &Frame) -> bool;
    #[wasm_bindgen(method, js_name = askText)]
    fn ask_text(this: &Frame, title: &str, text: &str);
    #[wasm_bindgen(method, js_name = placeFilm)]
    fn place_film(this: &Frame, bounds: Vec<f32>);
    #[wasm_bindgen(method, js_name = chooseHead)]
    fn choose_head(this: &Frame, head: HeadSource);
    #[wasm_bindgen(method, js_name = showInHeadset)]
    fn show_in_headset(this: &Frame, scene: &str);
}

#[wasm_bindgen]
pub enum HeadSource {
    Patch,
    Phone,
    Headset,
}

#[wasm_bindgen(js_name = builtinPatches)]
pub fn builtin_patches() -> Vec<String> {
    builtin::names()
}

/// The comment at the top of a patch.
#[wasm_bindgen]
pub fn introduction(name: &str) -> Result<String, JsError> {
    open(name).map(|document| document.introduction()).map_err(thrown)
}

fn open(name: &str) -> Outcome<Document> {
    Ok(Document::open(PatchFile::find(&platform().path(name), &[])?, nodes::registry())?)
}

#[wasm_bindgen(getter_with_clone)]
pub struct Link {
    pub deflated: Vec<u8>,
    #[wasm_bindgen(js_name = leftBehind)]
    pub left_behind: Vec<String>,
    #[wasm_bindgen(js_name = hasPanel)]
    pub has_panel: bool,
}

#[wasm_bindgen]
#[derive(Clone)]
pub struct Editor(Rc<Host>);

struct Host {
    platform: Platform,
    player: Player,
    frame: Frame,
    events: UnboundedSender<Event>,
    snapshot: Arc<Mutex<Option<Snapshot>>>,
    /// With its unsaved edits.
    playing: RefCell<Patch>,
}

#[wasm_bindgen]
impl Editor {
    /// Once in a page's life. `name` is a path, or a built-in patch.
    #[wasm_bindgen(constructor)]
    pub fn new(player: &Player, frame: Frame, name: &str) -> Result<Editor, JsError> {
        let (document, (events, heard), snapshot) = (open(name).map_err(thrown)?, unbounded(), Arc::default());
        let window = Window { events: events.clone(), snapshot: Arc::clone(&snapshot) };
        player.order(|control| {
            control.window = Some(window);
            control.session.watch();
        });
        let (patch, player, playing) = (document.patch().clone(), player.clone(), RefCell::default());
        let editor = Self(Rc::new(Host { platform: platform(), player, frame, events, snapshot, playing }));
        ui::run(document, Box::new(editor.clone()), Box::pin(heard)).map_err(thrown)?;
        // Only now, so that the window has had its say on the volume.
        ui::Host::send(&editor, Command::Load(patch.into()));
        Ok(editor)
    }

    /// Where files that are brought in should go.
    pub fn folder(&self) -> String {
        real(&self.0.playing.borrow().source.writable_folder).display().to_string()
    }

    /// Whether the patch names this file or folder, be it there or not.
    pub fn names(&self, path: &str) -> bool {
        let files = Graph::new(&self.0.playing.borrow(), &nodes::registry()).files;
        files.iter().any(|named| real(named).to_string_lossy().eq_ignore_ascii_case(path))
    }

    #[wasm_bindgen(js_name = useFile)]
    pub fn use_file(&self, path: &str) {
        self.tell(Event::FileDropped(self.0.platform.path(path)));
    }

    /// Says whether they are all sounds, and so have been used. `at` is empty for a paste.
    #[wasm_bindgen(js_name = dropSounds)]
    pub fn drop_sounds(&self, paths: Vec<String>, at: &[f32]) -> bool {
        let files = Vec::from_iter(paths.iter().map(|path| self.0.platform.path(path)));
        let are_sounds = !files.is_empty() && files.iter().all(document::is_sound);
        if are_sounds {
            self.tell(Event::FilesDropped(files, at.try_into().ok()));
        }
        are_sounds
    }

    #[wasm_bindgen(js_name = noteFilesChanged)]
    pub fn note_files_changed(&self) {
        self.tell(Event::FileChanged);
    }

    #[wasm_bindgen(js_name = noteFilesAdded)]
    pub fn note_files_added(&self) {
        self.tell(Event::FilesAdded);
    }

    #[wasm_bindgen(js_name = noteFilm)]
    pub fn note_film(&self, has_film: bool) {
        self.tell(Event::Page(PageNews::Film(has_film)));
    }

    #[wasm_bindgen(js_name = noteHeadset)]
    pub fn note_headset(&self, has_headset: bool) {
        self.tell(Event::Page(PageNews::Headset(has_headset)));
    }

    #[wasm_bindgen(js_name = noteHead)]
    pub fn note_head(&self, source: HeadSource) {
        self.tell(Event::Page(PageNews::Head(match source {
            HeadSource::Patch => Head::OfPatch,
            HeadSource::Phone => Head::Phone,
            HeadSource::Headset => Head::Headset,
        })));
    }

    #[wasm_bindgen(js_name = noteTyped)]
    pub fn note_typed(&self, text: String) {
        self.tell(Event::Page(PageNews::Typed(text)));
    }

    #[wasm_bindgen(js_name = stepSet)]
    pub fn step_set(&self, by: isize) {
        self.tell(Event::Page(PageNews::StepSet(by)));
    }

    pub fn text(&self) -> String {
        self.0.playing.borrow().source.text.clone()
    }

    pub fn link(&self) -> Link {
        let patch = self.0.playing.borrow();
        let name = |file: FilePath| file.file_name().unwrap_or_default().display().to_string();
        let left_behind = link::left_behind(&patch, &nodes::registry()).into_iter().map(name).collect();
        Link { deflated: link::deflate(&patch.source.text), left_behind, has_panel: !patch.panel.is_empty() }
    }

    #[wasm_bindgen(unchecked_return_type = "Uint8Array<ArrayBuffer>")]
    pub async fn pack(&self) -> Result<Vec<u8>, JsError> {
        let (patch, packer) =
            (self.0.playing.borrow().clone(), Packer { registry: nodes::registry(), platform: platform() });
        let packed = in_background(move || {
            let report = packer.check(&patch);
            report.warnings().and_then(|_| packer.zip(&packer.gather(&patch, &report)?))
        });
        packed.await.map_err(thrown)
    }

    #[wasm_bindgen(unchecked_return_type = "[wav: Uint8Array<ArrayBuffer>, peak: number]")]
    pub async fn render(&self, seconds: Option<f64>, progress: &Progress) -> Result<Array, JsError> {
        let (patch, progress) = (self.0.playing.borrow().clone(), progress.clone());
        let (wav, peak) = in_background(move || render::wav(&patch, seconds, &progress)).await.map_err(thrown)?;
        Ok(Array::of2(&js_sys::Uint8Array::from(&wav[..]), &peak.into()))
    }

    fn tell(&self, event: Event) {
        _ = self.0.events.unbounded_send(event);
    }
}

impl ui::Host for Editor {
    fn platform(&self) -> &Platform {
        &self.0.platform
    }

    fn send(&self, command: Command) {
        if let Command::Load(patch) = &command
            && self.0.playing.replace((**patch).clone()).source.name != patch.source.name
        {
            self.0.frame.note_playing(&patch.source.name);
        }
        self.0.player.order(|control| control.session.obey(command));
    }

    fn take_snapshot(&self) -> Option<Snapshot> {
        locked(&self.0.snapshot).take()
    }

    fn list_outputs(&self) {
        let (editor, listed) = (self.clone(), JsFuture::from(self.0.frame.list_outputs()));
        let output = |pair: JsValue| {
            let [id, label] = [0, 1].map(|part| Array::from(&pair).get(part).as_string());
            Output { id, label: label.unwrap_or_default() }
        };
        spawn_local(async move {
            let pairs = listed.await.map(|pairs| Array::from(&pairs)).unwrap_or_default();
            editor.tell(Event::Outputs(pairs.iter().map(output).collect()));
        });
    }

    fn choose_output(&self, id: Option<String>) {
        self.0.frame.choose_output(&id.unwrap_or_default());
    }

    fn choose_file(&self, choice: FileChoice) -> FileChooser {
        let (chosen, (sender, path)) =
            (self.0.frame.choose_file(matches!(choice, FileChoice::Patch(_))), oneshot::channel());
        spawn_local(async { _ = sender.send(JsFuture::from(chosen).await.ok().and_then(|path| path.as_string())) });
        Box::new(|_| path.map(|path| Some(platform().path(path.ok()??))).boxed())
    }

    fn habits(&self) -> Habits {
        Habits { is_mac: self.0.frame.is_mac(), takes_drops: true }
    }

    fn wants_panel_alone(&self) -> bool {
        self.0.frame.wants_panel_alone()
    }

    fn log(&self, text: String) {
        page::log(&text);
    }

    fn note_window_opened(&self) {
        self.0.frame.note_shown();
    }

    fn browser(&self) -> Option<&dyn Browser> {
        Some(self)
    }
}

impl Browser for Editor {
    fn read_clipboard(&self) -> Option<String> {
        Some(self.0.frame.read_clipboard())
    }

    fn write_clipboard(&self, text: String) {
        self.0.frame.write_clipboard(&text);
    }

    fn show(&self, dialog: PageDialog) {
        match dialog {
            PageDialog::Files => self.0.frame.show_files(),
            PageDialog::Share => self.0.frame.show_share(),
        }
    }

    fn fetch_font(&self, script: &'static str) {
        let (editor, fetched) = (self.clone(), JsFuture::from(self.0.frame.fetch_font(script)));
        spawn_local(async move {
            editor.tell(Event::Font(script, fetched.await.ok().map(|font| js_sys::Uint8Array::new(&font).to_vec())));
        });
    }

    fn is_shared(&self, patch: &FilePath) -> bool {
        real(patch).starts_with(SHARED)
    }

    fn is_phone(&self) -> bool {
        self.0.frame.is_phone()
    }

    fn ask_text(&self, title: &str, text: &str) {
        self.0.frame.ask_text(title, text);
    }

    fn place_film(&self, bounds: Option<[f32; 4]>) {
        self.0.frame.place_film(bounds.map(Vec::from).unwrap_or_default());
    }

    fn choose_head(&self, head: Head) {
        self.0.frame.choose_head(match head {
            Head::OfPatch => HeadSource::Patch,
            Head::Phone => HeadSource::Phone,
            Head::Headset => HeadSource::Headset,
        });
    }

    fn show_in_headset(&self, scene: &str) {
        self.0.frame.show_in_headset(scene);
    }
}
