//! What a node can ask and declare while it is being built.

use crate::device::KeptOpen;
use crate::host::{AnyProcess, Built, Config, Gauges, Job, Ledger, Library, Question};
use crate::{
    Declared, Device, Fault, Format, Length, MOST_CHANNELS, Mode, Port, Prop, Ramp, Shape, Status, Value, Wake, Worker,
};
use platform::{ErrorKind, FilePath, InputRequest, InputStream, Outcome, Platform, Stamp};
use std::any::{Any, TypeId};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Weak};

/// What a node is built among.
pub struct Surroundings<'a> {
    pub config: &'a Config,
    pub library: &'a mut Library,
    pub ledger: &'a mut Ledger,
    pub answer: &'a dyn Fn(Question) -> bool,
    /// Its name without the inline subpatches that it is in, if no other node has that.
    pub short_name: &'a str,
    /// The node of this name that is playing.
    pub replaced: Option<&'a Built>,
    pub knob: &'a dyn Fn(usize) -> Option<f64>,
}

/// Lets a node have its say. It gives no processor if it is put off.
pub fn build(
    built: Built,
    values: &[Value],
    around: Surroundings,
) -> Result<(Built, Option<Box<dyn AnyProcess>>), Fault> {
    let node = (built.kind.make)(values);
    let crashed =
        |_| Fault::new("", "this node crashed while loading, which is a bug in it").of_kind(ErrorKind::System);
    let mut setup = Setup { around, built };
    let process = catch_unwind(AssertUnwindSafe(|| node.build(&mut setup))).map_err(crashed)?;
    let mut built = setup.built;
    let process = if built.is_put_off { None } else { Some(process?) };
    if let Some(shape) = built.outlet_shapes.iter().find(|shape| !(1..=MOST_CHANNELS).contains(&shape.width())) {
        let cause = format!("this would give {shape}, and a wire carries from 1 to {MOST_CHANNELS}");
        return Err(Fault::new("", cause).of_kind(ErrorKind::Limit));
    }
    built.gauges = Arc::new(Gauges::new(&built.inlet_shapes, &built.outlet_shapes));
    Ok((built, process))
}

/// Ports are named as in a patch. Naming one that the node does not have is a bug, and panics.
pub struct Setup<'a> {
    around: Surroundings<'a>,
    built: Built,
}

impl Setup<'_> {
    /// The node's name, after those of the subpatches that it is in: `ears.level`.
    pub fn name(&self) -> &str {
        &self.built.name
    }

    /// What to seed its random numbers with, so that they stay the same when it is moved into an inline subpatch.
    #[doc(hidden)]
    pub fn short_name(&self) -> &str {
        self.around.short_name
    }

    pub fn rate(&self) -> f64 {
        f64::from(self.around.config.rate)
    }

    /// Frames in every block: a power of two from 16 to 4096.
    pub fn block(&self) -> usize {
        self.around.config.block
    }

    pub fn mode(&self) -> Mode {
        self.around.config.mode
    }

    /// Whether the user lets this patch send to other machines.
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

    /// Whether a live parameter is written or wired, and so is not just its default.
    #[doc(hidden)]
    pub fn is_given(&mut self, parameter: &str) -> bool {
        let param = self.built.kind.param_index(parameter);
        self.is_wired(parameter) || param.is_some_and(|param| self.ask(Question::IsWritten(param)))
    }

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

    /// By how many frames its method has to delay the sound. A DAW makes up for that.
    pub fn set_latency(&mut self, frames: usize) {
        self.built.latency = frames as u64;
    }

    /// For a node whose memory depends on a live number: it is built again if the patch raises that beyond `most`.
    pub fn rebuild_above(&mut self, parameter: &str, most: f64) {
        let Some(index) = self.built.kind.param_index(parameter) else { return };
        self.built
            .conditions
            .push(Box::new(move |values| values[index].items().iter().all(|item| item.number() <= most)));
    }

    /// The node is built again if the patch gives it live values that do not pass this test.
    #[doc(hidden)]
    pub fn rebuild_unless<N: Declared>(&mut self, fits: impl Fn(N) -> bool + Send + Sync + 'static) {
        self.built.conditions.push(Box::new(move |values| fits(N::from_values(values))));
    }

    /// For a node whose tail depends on its live parameters: what that is with a cue's value, or why the cue is wrong.
    #[doc(hidden)]
    pub fn judge_cues<N: Declared>(&mut self, tail: impl Fn(N) -> Result<usize, Fault> + Send + Sync + 'static) {
        self.built.tail_with = Some(Box::new(move |values| tail(N::from_values(values))));
    }

    /// For a linear node that rings: when only its sources change, those that stay go on ringing. See
    /// [`Process::take_over`](crate::Process::take_over).
    #[doc(hidden)]
    pub fn carry_sources_over(&mut self) {
        self.built.carries_sources_over = true;
    }

    /// It [takes over](crate::Process::take_over) from the node of its name, and so is fed in full from the start.
    #[doc(hidden)]
    pub fn take_state_over(&mut self) {
        self.built.takes_state_over = true;
    }

    /// Has a pack hold a file that is not on the disk.
    #[doc(hidden)]
    pub fn pack_along(&mut self, file: FilePath, bytes: Vec<u8>) {
        self.built.packed_along.push((file, bytes));
    }

    #[doc(hidden)]
    pub fn platform(&self) -> &Platform {
        &self.around.config.platform
    }

    #[doc(hidden)]
    pub fn has_outlet(&self, name: &str) -> bool {
        self.built.ports.outlets.iter().any(|port| port.name == name)
    }

    /// For a node of which there may be many: while nothing is wired to it or set, it may be asked to
    /// [go on](crate::Process::go_on) straight into the wire that it joins.
    #[doc(hidden)]
    pub fn play_in_place(&mut self) {
        self.built.plays_in_place = true;
    }

    /// From now on, nodes that are added to the patch start at the clock's time.
    #[doc(hidden)]
    pub fn keep_time(&mut self) {
        self.built.keeps_time = true;
    }

    /// While this inlet is on, every block says that the patch has a solo.
    #[doc(hidden)]
    pub fn solo_by(&mut self, inlet: &str) {
        self.built.solo_inlet = Some(index(&self.built.ports.inlets, inlet));
    }

    pub fn warn(&mut self, warning: Fault) {
        self.built.warnings.push(warning);
    }

    pub fn status(&self) -> Status {
        self.built.status.clone()
    }

    /// The listener's own HRIR set, while they have one.
    #[doc(hidden)]
    pub fn own_ears(&mut self) -> Option<FilePath> {
        let file = self.around.config.own_ears.clone()?;
        if file.builtin().is_none() {
            self.depend_on(&file);
        }
        (file.builtin().is_some() || file.exists()).then_some(file)
    }

    /// Watches a file that no parameter names, such as one that a list names.
    pub fn depend_on(&mut self, file: &FilePath) {
        self.built.files.push((file.to_owned(), Stamp::of(file)));
    }

    /// Makes something from a file, unless a node already holds one that was made from the same file, rate and `options`.
    pub fn load<T: Any + Send + Sync, E>(
        &mut self,
        file: &FilePath,
        options: impl Hash,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        self.share((file, Stamp::of(file), options), make)
    }

    /// As [`load`](Self::load), for something that is slow to make from what has been loaded.
    #[doc(hidden)]
    pub fn derive<From: Any + Send + Sync, T: Any + Send + Sync + Clone>(
        &mut self,
        from: &Arc<From>,
        options: impl Hash,
        make: impl FnOnce() -> T,
    ) -> T {
        // It holds what it is made from, so that nothing else can come to have that address.
        let make = || Ok::<_, std::convert::Infallible>((from.clone(), make()));
        let Ok(held) = self.share((Arc::as_ptr(from).addr(), options), make);
        held.1.clone()
    }

    fn share<T: Any + Send + Sync, E>(
        &mut self,
        made_of: impl Hash,
        make: impl FnOnce() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        let mut key = DefaultHasher::new();
        (TypeId::of::<T>(), self.around.config.rate, made_of).hash(&mut key);
        let held = self.around.library.get(&key.finish()).and_then(Weak::upgrade).and_then(|held| held.downcast().ok());
        let data: Arc<T> = held.map_or_else(|| make().map(Arc::new), Ok)?;
        self.around.library.insert(key.finish(), Arc::<T>::downgrade(&data));
        self.built.data.push(data.clone());
        Ok(data)
    }

    /// Asks for memory from the patch's budget, which `parameter` is to blame for. Call it after the last
    /// [`set_shape`](Self::set_shape) and before allocating, and pass its fault on: a large node is first built only
    /// this far, and then again once the whole patch is known to fit.
    pub fn reserve(&mut self, parameter: &str, bytes: f64) -> Result<(), Fault> {
        self.count(parameter, bytes)?;
        self.built.is_put_off = !self.around.ledger.allows_now(bytes);
        if self.built.is_put_off { Err(Fault::new(parameter, "the memory has yet to be approved")) } else { Ok(()) }
    }

    /// As [`reserve`](Self::reserve), for memory that is needed before the shapes are known. It is never put off.
    pub fn count(&mut self, parameter: &str, bytes: f64) -> Result<(), Fault> {
        self.built.needs.own += bytes;
        self.around.ledger.add(bytes).map_err(|cause| Fault::new(parameter, cause).of_kind(ErrorKind::Limit))
    }

    /// Counts what was [loaded](Self::load) against the budget, once however many nodes hold it.
    pub fn count_loaded<T>(&mut self, parameter: &str, data: &Arc<T>, bytes: f64) -> Result<(), Fault> {
        let data = (Arc::as_ptr(data).addr(), bytes);
        self.built.needs.shared.push(data);
        self.around.ledger.add_shared(data).map_err(|cause| Fault::new(parameter, cause).of_kind(ErrorKind::Limit))
    }

    /// Starts a worker once the whole patch has loaded: live on a thread, and in a render in step with the sound. The
    /// program waits for it to finish before it exits.
    pub fn start(&mut self, worker: impl Worker) -> Wake {
        self.add_job(worker, true)
    }

    /// As [`start`](Self::start), but only in [`Mode::Live`]. Nothing waits for it, so it may hang.
    pub fn start_live(&mut self, worker: impl Worker) -> Wake {
        if self.mode() == Mode::Live { self.add_job(worker, false) } else { Wake::default() }
    }

    /// Keeps a device open for as long as the node plays live. If the host has no such device, the node says so.
    pub fn keep_open(&mut self, device: impl Device) -> Wake {
        self.start_live(KeptOpen::new(device, self.around.config.platform.devices.clone(), self.status()))
    }

    /// These channels, counted from 0, of a sound card or of whatever the host has in its place.
    pub fn sound_input(&self, device: Option<String>, channels: Vec<usize>) -> Outcome<InputStream> {
        let Config { rate, block, platform, .. } = self.around.config;
        platform.sound_input.connect(InputRequest { device, channels, rate: *rate, block: *block })
    }

    /// A path that has come along a wire.
    pub fn path(&self, path: &str) -> FilePath {
        self.around.config.platform.path(path)
    }

    fn add_job(&mut self, worker: impl Worker, is_awaited: bool) -> Wake {
        let job = Job::new(worker, self.mode() != Mode::Live, is_awaited);
        self.built.jobs.push(job.clone());
        Wake(Some(job))
    }

    /// Offers something to the host and to this node's successor, which find it by its type.
    pub fn publish(&mut self, published: Arc<impl Any + Send + Sync>) {
        self.built.published.push(published);
    }

    /// What the node that this one takes the place of has published.
    pub fn inherit<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.around.replaced?.published()
    }

    /// What the patch says for the slider or toggle that is wired straight to an inlet.
    pub fn knob(&self, inlet: &str) -> Option<f64> {
        (self.around.knob)(index(&self.built.ports.inlets, inlet))
    }

    /// Shows something in the window.
    pub fn add_to_scene(&mut self, prop: Prop) {
        self.built.props.push(prop);
    }

    fn ask(&mut self, question: Question) -> bool {
        let answer = (self.around.answer)(question);
        self.built.answers.push((question, answer));
        answer
    }
}

fn index(ports: &[Port], name: &str) -> usize {
    ports.iter().position(|port| port.name == name).unwrap_or_else(|| panic!("the node has no port `{name}`"))
}
