//! What a node can ask and declare while it is being built.

use super::{Fault, Format, Life, Port, Prop, Ramp, Shape, Status};
use crate::plan::{Built, Ledger, Stamp};
use crate::{Config, Length, Mode};
use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::{Arc, Weak};

/// Data that built nodes hold, by what it was made from.
pub(crate) type Library = HashMap<u64, Weak<dyn Any + Send + Sync>>;

pub(crate) struct Job {
    pub work: Box<dyn FnOnce(&Life) + Send>,
    pub awaited: bool,
}

/// Something that a node asked. It is built again only if an answer that it was given changes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    IsWired(usize),
    IsInLoop,
    MaySend,
}

/// Ports are named as in a patch. Naming one that the node does not have is a bug, and panics.
pub struct Setup<'a> {
    pub(crate) config: &'a Config,
    pub(crate) library: &'a mut Library,
    pub(crate) ledger: &'a mut Ledger,
    pub(crate) answer: &'a dyn Fn(Question) -> bool,
    pub(crate) built: &'a mut Built,
    /// The node of this name that is playing.
    pub(crate) replaced: Option<&'a Built>,
    pub(crate) knob: &'a dyn Fn(usize) -> Option<f64>,
    pub(crate) jobs: Vec<Job>,
}

impl Setup<'_> {
    /// The node's name, after those of the subpatches that it is in: `ears.level`.
    pub fn name(&self) -> &str {
        &self.built.name
    }

    pub fn rate(&self) -> f64 {
        f64::from(self.config.rate)
    }

    /// Frames in every block: a power of two from 16 to 4096.
    pub fn block(&self) -> usize {
        self.config.block
    }

    #[doc(hidden)]
    pub fn mode(&self) -> Mode {
        self.config.mode
    }

    /// Whether the user lets this patch send to other machines.
    #[doc(hidden)]
    pub fn may_send(&mut self) -> bool {
        self.ask(Question::MaySend)
    }

    pub fn frames_in_ms(&self, milliseconds: f64) -> usize {
        (milliseconds * self.rate() / 1000.0).round() as usize
    }

    /// A ramp that is quick enough to feel instant and slow enough not to click.
    pub fn ramp(&self) -> Ramp {
        Ramp::new(self.frames_in_ms(10.0))
    }

    /// An inlet with no wire is mono, or has its parameter's shape.
    pub fn shape(&self, inlet: &str) -> &Shape {
        &self.built.inlet_shapes[index(&self.built.ports.inlets, inlet)]
    }

    pub fn format(&self, inlet: &str) -> Format {
        let Shape::Audio(format) = self.shape(inlet) else { panic!("`{inlet}` is not an audio inlet") };
        format.clone()
    }

    pub fn is_wired(&mut self, inlet: &str) -> bool {
        self.ask(Question::IsWired(index(&self.built.ports.inlets, inlet)))
    }

    #[doc(hidden)]
    pub fn is_in_loop(&mut self) -> bool {
        self.ask(Question::IsInLoop)
    }

    /// Without this, an outlet has the shape of the first inlet of its type.
    pub fn set_shape(&mut self, outlet: &str, shape: impl Into<Shape>) {
        self.built.outlet_shapes[index(&self.built.ports.outlets, outlet)] = shape.into();
    }

    /// For a source: how long it sounds.
    pub fn set_length(&mut self, length: Length) {
        self.built.length = length;
    }

    /// How many frames the sound goes on after the input has ended.
    pub fn set_tail(&mut self, frames: usize) {
        self.built.tail = frames as u64;
    }

    /// For a node whose memory depends on a live number: it is built again if the patch raises that beyond `most`.
    #[doc(hidden)]
    pub fn rebuild_above(&mut self, parameter: &str, most: f64) {
        self.built.ceilings.extend(self.built.kind.param_index(parameter).map(|index| (index, most)));
    }

    pub fn warn(&mut self, warning: Fault) {
        self.built.warnings.push(warning);
    }

    #[doc(hidden)]
    pub fn status(&self) -> Status {
        self.built.status.clone()
    }

    /// Watches a file that no parameter names, such as one that a list names.
    #[doc(hidden)]
    pub fn depend_on(&mut self, file: &Path) {
        self.built.files.push((file.to_owned(), Stamp::of(file)));
    }

    /// Makes something from a file, unless a node already holds one that was made from the same file, rate and `options`.
    #[doc(hidden)]
    pub fn load<T: Any + Send + Sync, E>(
        &mut self,
        file: &Path,
        options: impl Hash,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        let mut key = DefaultHasher::new();
        (TypeId::of::<T>(), file, Stamp::of(file), self.config.rate, options).hash(&mut key);
        let held = self.library.get(&key.finish()).and_then(Weak::upgrade).and_then(|held| held.downcast().ok());
        let data: Arc<T> = held.map_or_else(|| make().map(Arc::new), Ok)?;
        self.library.insert(key.finish(), Arc::<T>::downgrade(&data));
        self.built.data.push(data.clone());
        Ok(data)
    }

    /// Asks for memory from the patch's budget, which `parameter` is to blame for. Call it after the last
    /// [`set_shape`](Self::set_shape) and before allocating, and pass its fault on: a large node is first built only
    /// this far, and then again once the whole patch is known to fit.
    #[doc(hidden)]
    pub fn reserve(&mut self, parameter: &str, bytes: f64) -> Result<(), Fault> {
        self.count(parameter, bytes)?;
        self.built.is_put_off = !self.ledger.allows_now(bytes);
        if self.built.is_put_off { Err(Fault::new(parameter, "the memory has yet to be approved")) } else { Ok(()) }
    }

    /// As [`reserve`](Self::reserve), for memory that is needed before the shapes are known. It is never put off.
    #[doc(hidden)]
    pub fn count(&mut self, parameter: &str, bytes: f64) -> Result<(), Fault> {
        self.built.needs.own += bytes;
        self.ledger.add(bytes).map_err(|cause| Fault::new(parameter, cause))
    }

    /// Counts what was [loaded](Self::load) against the budget, once however many nodes hold it.
    #[doc(hidden)]
    pub fn count_loaded<T>(&mut self, parameter: &str, data: &Arc<T>, bytes: f64) -> Result<(), Fault> {
        let data = (Arc::as_ptr(data).addr(), bytes);
        self.built.needs.shared.push(data);
        self.ledger.add_shared(data).map_err(|cause| Fault::new(parameter, cause))
    }

    /// Runs `work` on a thread of its own once the whole patch has loaded, and only in [`Mode::Live`]. It should
    /// return soon after [`Life::goes_on`] turns false, but nothing waits for it, so a device may hang there.
    #[doc(hidden)]
    pub fn spawn(&mut self, work: impl FnOnce(&Life) + Send + 'static) {
        self.jobs.push(Job { work: Box::new(work), awaited: false });
    }

    /// As [`spawn`](Self::spawn), for work that has a file to finish: the program waits for it before it exits.
    #[doc(hidden)]
    pub fn spawn_awaited(&mut self, work: impl FnOnce(&Life) + Send + 'static) {
        self.jobs.push(Job { work: Box::new(work), awaited: true });
    }

    /// Offers something to the host, which finds it by its type: a camera's picture, a player's position.
    #[doc(hidden)]
    pub fn exhibit(&mut self, exhibit: Arc<impl Any + Send + Sync>) {
        self.built.exhibits.push(exhibit);
    }

    /// An exhibit of the node that this one takes the place of.
    #[doc(hidden)]
    pub fn inherit<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.replaced?.exhibit()
    }

    /// What the patch says for the slider or toggle that is wired straight to an inlet.
    #[doc(hidden)]
    pub fn knob(&self, inlet: &str) -> Option<f64> {
        (self.knob)(index(&self.built.ports.inlets, inlet))
    }

    #[doc(hidden)]
    pub fn add_to_scene(&mut self, prop: Prop) {
        self.built.props.push(prop);
    }

    fn ask(&mut self, question: Question) -> bool {
        let answer = (self.answer)(question);
        self.built.answers.push((question, answer));
        answer
    }
}

fn index(ports: &[Port], name: &str) -> usize {
    ports.iter().position(|port| port.name == name).unwrap_or_else(|| panic!("the node has no port `{name}`"))
}
