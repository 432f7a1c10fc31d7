//! Listening tests and fitting. The lab's procedure runs in the pool, and `page/trials/` shows its pages.

mod fit;
mod participant;
mod test;

use super::thrown;
use crate::browser::in_background;
use futures::StreamExt;
use futures::channel::mpsc::unbounded;
use js_sys::Function;
use participant::{AtPage, Inbound};
use platform::{Outcome, locked};
use std::sync::{Arc, Mutex};
use wasm_bindgen::prelude::*;

/// What goes in and out is JSON, whose types are in `page/trials/procedure.js`.
#[wasm_bindgen]
#[derive(Default)]
pub struct Trials(Arc<Mutex<Inbound>>);

#[wasm_bindgen]
impl Trials {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// `page` is the number of the page that it was done on.
    pub fn act(&self, page: usize, action: &str, equipment: &str) -> Result<(), JsError> {
        let action = serde_json::from_str(action)?;
        self.describe(equipment).map(|()| locked(&self.0).actions.push_back((page, action)))
    }

    pub fn describe(&self, equipment: &str) -> Result<(), JsError> {
        locked(&self.0).equipment = serde_json::from_str(equipment)?;
        Ok(())
    }

    /// Says whether the participant has consented.
    pub async fn test(&self, path: String, rate: u32, sitting: &str, tell: Function) -> Result<bool, JsError> {
        let sitting = serde_json::from_str(sitting)?;
        self.run(tell, move |participant| test::run(&path, rate, sitting, participant)).await
    }

    pub async fn fit(&self, trials: Option<usize>, tell: Function) -> Result<(), JsError> {
        self.run(tell, move |participant| fit::run(trials, participant)).await
    }
}

impl Trials {
    /// Ends once `tell` has been given all that the procedure had to say.
    async fn run<T: Send + 'static>(
        &self,
        tell: Function,
        procedure: impl FnOnce(&mut AtPage) -> Outcome<T> + Send + 'static,
    ) -> Result<T, JsError> {
        let ((sender, updates), inbound) = (unbounded(), self.0.clone());
        let outcome = in_background(move || procedure(&mut AtPage::new(sender, inbound)));
        let told = updates.for_each(async |update: String| _ = tell.call1(&JsValue::NULL, &update.into()));
        futures::future::join(outcome, told).await.0.map_err(thrown)
    }
}
