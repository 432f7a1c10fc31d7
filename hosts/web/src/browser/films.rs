//! Films, which the browser decodes and `page/films.js` draws.

use super::line::Line;
use super::platform;
use platform::memory::real;
use platform::{AsNumbers, DevicePort, FilmScreen, HostedFilm, Latest, Look, locked};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};
use wasm_bindgen::prelude::*;

/// By line.
static LOOKS: Mutex<BTreeMap<u32, Weak<Latest<Look>>>> = Mutex::new(BTreeMap::new());

pub struct PageScreen;

impl FilmScreen for PageScreen {
    fn show(
        &self,
        HostedFilm { file, framing, soundless }: &HostedFilm,
        look: Arc<Latest<Look>>,
    ) -> Box<dyn DevicePort> {
        let mut numbers = vec![framing.projection as u32, framing.eye as u32, framing.padding as u32];
        numbers.extend(soundless.iter().flat_map(|&(place, byte)| [place as u32, byte.into()]));
        let line = Line::open("film", real(file).to_string_lossy(), &numbers, 2);
        let mut looks = locked(&LOOKS);
        looks.retain(|_, look| look.strong_count() > 0);
        looks.insert(line.id, Arc::downgrade(&look));
        Box::new(line)
    }
}

/// The time, the speed, the field of view and the head's quaternion.
#[wasm_bindgen(js_name = filmLook)]
pub fn film_look(line: u32) -> Option<Vec<f64>> {
    Some(locked(&LOOKS).get(&line)?.upgrade()?.read()?.to_numbers().into())
}

/// For a file that is only in the module's memory, as the built-in ones are.
#[wasm_bindgen(js_name = readFile, unchecked_return_type = "Uint8Array<ArrayBuffer>")]
pub fn read_file(path: &str) -> Result<Vec<u8>, JsError> {
    Ok(platform().path(path).open()?.bytes_at(0, u64::MAX))
}
