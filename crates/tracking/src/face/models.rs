//! The trained models. They are part of the program, except in a browser, which fetches them when a face is wanted.

use platform::{Files, Outcome};

pub(super) struct Models {
    pub landmarks: &'static [u8],
    pub finder: &'static [u8],
    pub cascade: &'static [u8],
}

#[cfg(target_family = "wasm")]
static FETCHED: std::sync::OnceLock<[Vec<u8>; 3]> = std::sync::OnceLock::new();

/// This has to succeed before a [`FaceFollower`](super::FaceFollower) is made.
#[cfg(target_family = "wasm")]
pub fn fetch_models(files: &dyn Files) -> Outcome {
    let failed = |cause| platform::Failure::device(format!("the face networks cannot be fetched: {cause}"));
    let fetch = |name| files.fetch_bundled(name).map_err(failed);
    if FETCHED.get().is_none() {
        _ = FETCHED.set([fetch("landmarks.onnx")?, fetch("finder.onnx")?, fetch("seeta_frontal.bin")?]);
    }
    Ok(())
}

#[cfg(target_family = "wasm")]
pub(super) fn models() -> Models {
    let [landmarks, finder, cascade] = FETCHED.get().expect("the models have been fetched");
    Models { landmarks, finder, cascade }
}

#[cfg(not(target_family = "wasm"))]
pub fn fetch_models(_: &dyn Files) -> Outcome {
    Ok(())
}

#[cfg(not(target_family = "wasm"))]
pub(super) fn models() -> Models {
    Models {
        landmarks: include_bytes!("../../models/landmarks.onnx"),
        finder: include_bytes!("../../models/finder.onnx"),
        cascade: include_bytes!("../../models/seeta_frontal.bin"),
    }
}
