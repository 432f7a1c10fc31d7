//! A patch in the real window, and the means to drive and watch it.

use crate::file_manager;
use crate::program::screen::XServer;
use crate::program::{Desk, Running, await_levels, await_that};

pub const PATCH: &str = r#"// A tone, straight ahead.
Patch(
    nodes: {
        "tone": Signal(sound: Sine, frequency_hz: 1000, db: -20), // not too loud
        "ears": Hrir(positions: [Aed(0, 0, 1)]),
        "out":  Output(),
    },
    wires: [
        "tone -> ears",
    ],
    canvas: {"tone": (40, 40), "ears": (300, 40), "out": (800, 40)},
)
"#;
/// Colours of the dark theme.
pub const PANEL: u32 = 0x1d2129;
pub const GROUND: u32 = 0x14171c;
pub const NODE: u32 = 0x282e39;
pub const EDGE: u32 = 0x3b4352;
pub const YELLOW: u32 = 0xe8d75a;
pub const SOURCE: u32 = 0xff9f4a;
pub const AUDIO: u32 = 0x4fd19b;
pub const LIT: u32 = 0x5b9dff;
/// At actual size: the top of the canvas on the screen, and the first port's distance below the top of its box.
pub const CANVAS_TOP: usize = 45;
pub const FIRST_PORT: usize = 53;
/// The middle of the 3D view.
pub const HEAD: (usize, usize) = (224, 642);
pub const RECORD: (usize, usize) = (410, 529);

/// From the top, a source 1 m away is this far from the head.
pub const METRE: usize = 87;
/// In the inspector, the field of the first parameter that several boxes share.
pub const FIRST_OF_SEVERAL: (usize, usize) = (1205, 586);

pub struct Screen {
    pub desk: Desk,
    pub earpatch: Running,
    pub server: XServer,
}

impl Screen {
    pub fn open() -> Self {
        Self::with(Desk::new(), PATCH)
    }

    /// The patch has the tone, its wire and its source, as they are in `PATCH`.
    pub fn with(desk: Desk, patch: &str) -> Self {
        desk.write("p.ron", patch);
        let server = XServer::start(&desk, "1280x800");
        let earpatch = server.show(desk.earpatch(&["p.ron", "--device", "null", "--record", "heard.wav"]));
        let screen = Self { desk, earpatch, server };
        await_that("the source is drawn", || screen.source().is_some());
        screen.x("search --name earpatch windowfocus --sync");
        screen.x("key 0");
        await_that("the canvas is at actual size", || screen.pixel(230, CANVAS_TOP + 40 + FIRST_PORT) == AUDIO);
        screen
    }

    pub fn x(&self, words: &str) {
        assert!(self.server.xdotool(&self.desk, words).is_some(), "{words}");
    }

    pub fn is_titled(&self, start: &str) -> bool {
        self.server.xdotool(&self.desk, &format!("search --name ^{start}")).is_some()
    }

    pub fn await_levels(&self, pass: impl Fn([f32; 2]) -> bool) -> [f32; 2] {
        await_levels(&self.desk, "heard.wav", pass)
    }

    pub fn drag(&self, [from, to]: [(usize, usize); 2]) {
        self.x(&format!("mousemove {} {} mousedown 1 mousemove {} {} mouseup 1", from.0, from.1, to.0, to.1));
    }

    pub fn pixels(&self) -> Vec<u32> {
        // An XWD file ends with its pixels.
        let file = std::fs::read(self.desk.path("Xvfb_screen0")).unwrap();
        let pixels = file[file.len() - 4 * 1280 * 800..].as_chunks().0.iter();
        pixels.map(|&bytes| u32::from_le_bytes(bytes) & 0xff_ffff).collect()
    }

    pub fn pixel(&self, x: usize, y: usize) -> u32 {
        self.pixels()[1280 * y + x]
    }

    /// The middle of the source in the 3D view.
    pub fn source(&self) -> Option<(usize, usize)> {
        let (pixels, view) = (self.pixels(), (520..770).flat_map(|y| (0..440).map(move |x| (x, y))));
        let found: Vec<_> = view.filter(|(x, y)| pixels[1280 * y + x] == SOURCE).collect();
        let sum = found.iter().fold((0, 0), |sum, at| (sum.0 + at.0, sum.1 + at.1));
        (!found.is_empty()).then(|| (sum.0 / found.len(), sum.1 / found.len()))
    }

    /// A dialog shades the rest of the window.
    pub fn await_dialog(&self, is_open: bool) {
        await_that("a dialog opens or closes", || (self.pixel(2, 2) != PANEL) == is_open);
    }

    pub fn await_pixel(&self, (x, y): (usize, usize), colour: u32) {
        await_that(&format!("{x}, {y} is {colour:06x}"), || self.pixel(x, y) == colour);
    }

    /// Until a field below the canvas's top has the keys, and so a lit edge.
    pub fn await_field(&self) {
        let is_blue = |pixel: &u32| (pixel & 0xff) > (pixel >> 16) + 100;
        let has_edge = |row: &[u32]| row[860..].chunk_by(|a, b| a == b).any(|run| run.len() > 50 && is_blue(&run[0]));
        await_that("a field has the keys", || self.pixels().chunks(1280).skip(340).any(has_edge));
    }

    pub fn type_text(&self, text: &str) {
        let (name, display) = self.server.variable();
        assert!(self.desk.command("xdotool", &["type", "--", text]).env(name, display).status().unwrap().success());
    }

    pub fn type_in(&self, field: (usize, usize), text: &str) {
        await_that("the field has the keys", || {
            self.click(field);
            (field.1 - 16..field.1)
                .any(|y| (self.pixel(field.0, y) & 0xff) > 0xc0 && self.pixel(field.0, y) >> 16 < 0x80)
        });
        self.x("key ctrl+a");
        self.type_text(text);
        self.x("key Return");
    }

    /// Opens the picker, and takes the first that it finds.
    pub fn choose(&self, opening: &str, query: &str) {
        self.x(opening);
        self.await_dialog(true);
        self.type_text(query);
        self.x("key Return");
        self.await_dialog(false);
    }

    /// Right-clicks, and then clicks an entry, counted from 0.
    pub fn choose_from_menu(&self, (x, y): (usize, usize), entry: usize) {
        let corner = (x + 320, y + 2);
        self.x(&format!("mousemove {x} {y} click 3"));
        self.await_pixel(corner, PANEL);
        self.click((x + 100, y + 17 + 26 * entry));
    }

    pub fn add_gain_at(&self, x: usize, y: usize) {
        self.choose(&format!("mousemove {x} {} click --repeat 2 --delay 0 1", CANVAS_TOP + y), "gain");
    }

    pub fn await_saved(&self, wanted: &str) {
        self.x("key ctrl+s");
        let start = std::time::Instant::now();
        while self.desk.read("p.ron") != wanted && start.elapsed().as_secs() < 60 {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        let saved = self.desk.read("p.ron");
        assert!(saved == wanted, "{saved}\nis not\n{wanted}");
    }

    /// The edit that was just made leaves this text, and is one step of undo.
    pub fn check_edit(&self, before: &str, after: &str) {
        self.await_saved(after);
        self.x("key ctrl+z");
        self.await_saved(before);
    }

    /// The last button of the dialog that is open, which is the lit one.
    pub fn accept(&self) {
        let lit = self.pixels().iter().rposition(|&pixel| pixel == LIT).unwrap();
        self.x(&format!("mousemove {} {} click 1", lit % 1280 - 10, lit / 1280 - 10));
    }

    pub fn drop_files(&self, names: &[&str], at: (i16, i16)) {
        let window = self.server.xdotool(&self.desk, "search --name earpatch").unwrap().trim().parse().unwrap();
        let files = Vec::from_iter(names.iter().map(|name| self.desk.path(name)));
        file_manager::drop_files(self.server.variable().1, window, &files, at).unwrap();
    }

    /// The unsaved patch, once it has this in it.
    pub fn await_edit(&self, part: &str) -> String {
        let folder = self.desk.path(".local/share/earpatch/recovery");
        let copies = || folder.read_dir().into_iter().flatten().flat_map(|file| std::fs::read_to_string(file?.path()));
        let mut found = None;
        await_that(part, || {
            found = copies().find(|copy| copy.contains(part));
            found.is_some()
        });
        found.unwrap()
    }

    pub fn click(&self, (x, y): (usize, usize)) {
        self.x(&format!("mousemove {x} {y} click 1"));
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let test = std::thread::current().name().unwrap_or_default().replace(':', "");
        let name = format!("{}/{test}.xwd", env!("CARGO_TARGET_TMPDIR"));
        if std::thread::panicking() && std::fs::copy(self.desk.path("Xvfb_screen0"), &name).is_ok() {
            eprintln!("the screen is in {name}");
        }
    }
}

/// Sections that the window adds come last.
pub fn ending_with(patch: &str, sections: &str) -> String {
    format!("{}{sections})\n", patch.trim_end().strip_suffix(')').unwrap())
}

pub fn with_nodes(nodes: &str, wires: &str, places: &str) -> String {
    PATCH
        .replace("Output(),", &format!("Output(), {nodes},"))
        .replace("ears\",\n", &format!("ears\", {wires},\n"))
        .replace("(800, 40)", &format!("(800, 40), {places}"))
}
