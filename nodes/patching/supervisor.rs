//! Watches over the sound of `Code` and `Faust`, which may blow up, crash or be too slow, and tells the user.

use ::code::Trouble;
use dsp::level::{peak, zero_non_finite};
use node::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// 120 dB over full scale. A wire may carry hertz or a count of samples, but no sound is this loud.
const LARGEST_SAMPLE: f32 = 1e6;
/// After a loud blow-up, so that an unstable filter does not roar on.
const REST_S: f64 = 1.0;
/// Clearing memory is given about a hundredth of the time.
const BYTES_CLEARED_A_SECOND: f64 = 1e8;
/// Live, it is stopped once it has been this far behind, with so much of each block's time allowed.
const MOST_BEHIND_S: f64 = 0.1;
const SHARE_ALLOWED: f64 = 0.8;
const DYING_S: f64 = 0.002;

#[derive(Clone, Copy, PartialEq)]
enum News {
    Trouble(Trouble),
    TooSlow,
}

/// A node's declared outlet, if it has one, and those that the patch or the module adds.
pub struct AllOutlets<'a> {
    pub declared: Option<&'a mut Buffer>,
    pub more: &'a mut [Signal],
}

impl AllOutlets<'_> {
    fn sounds(&mut self) -> impl Iterator<Item = &mut Buffer> {
        let more = self
            .more
            .iter_mut()
            .filter_map(|outlet| if let Signal::Audio(sound) = outlet { Some(sound) } else { None });
        self.declared.as_deref_mut().into_iter().chain(more)
    }

    /// Leaves out what is not finite, and says whether anything was.
    fn mend(&mut self) -> bool {
        let spoilt = self.declared.as_deref_mut().filter(|sound| !peak(sound.samples()).is_finite());
        let was_spoilt = spoilt.map(|sound| zero_non_finite(sound.samples_mut())).is_some();
        self.more.iter_mut().fold(was_spoilt, |mended, outlet| outlet.mend() | mended)
    }
}

/// A module, with what it takes to feed it from a node's ports.
pub trait Supervised<N: Declared>: Send + 'static {
    fn run(&mut self, inlets: N::Inlets<'_>, outlets: &mut AllOutlets) -> Option<Trouble>;
    fn clear(&mut self) -> Option<Trouble>;
    fn block(inlets: &N::Inlets<'_>) -> Block;
    fn outlets(outlets: N::Outlets<'_>) -> AllOutlets<'_>;

    /// Lets a block's time pass.
    fn skip(&mut self) {}

    fn take_over(&mut self, _old: &mut Self, _channels: &[[usize; 2]]) {}
}

pub struct Supervisor<M> {
    module: M,
    clock: Option<Arc<dyn platform::Clock>>,
    behind_s: f64,
    is_stopped: Arc<AtomicBool>,
    frames_to_rest: usize,
    frames_to_clear: usize,
    fade: Ramp,
    /// Each channel's last sample.
    last: Box<[f32]>,
    news: rtrb::Producer<News>,
    /// With the frame at which it was sent.
    last_news: Option<(News, u64)>,
    reporter: Wake,
}

impl<M> Supervisor<M> {
    /// `shortfalls` has what to say for each [`Trouble::Shortfall`].
    pub fn new<N: Declared>(
        module: M,
        setup: &mut Setup,
        (bytes, channels): (usize, usize),
        shortfalls: Vec<String>,
    ) -> Self {
        let ((news, mut heard), status, is_stopped) =
            (rtrb::RingBuffer::new(4), setup.status(), Arc::new(AtomicBool::new(false)));
        let reporter = setup.start(move |_: &Time| {
            const STOPPED: &str = "so it has stopped until the patch is saved again";
            while let Ok(news) = heard.pop() {
                status.warn(match news {
                    News::Trouble(Trouble::BlownUp) => {
                        "it blew up, and started again from silence; look for a division by zero, or too much feedback"
                            .into()
                    }
                    News::Trouble(Trouble::Shortfall(which)) => shortfalls[which].clone(),
                    News::Trouble(Trouble::Trapped) => {
                        format!("it divided a whole number by 0, or crashed otherwise, {STOPPED}")
                    }
                    News::Trouble(Trouble::OutOfFuel) => format!("it took too many steps for one block, {STOPPED}"),
                    News::TooSlow => format!("it is too slow for this machine, {STOPPED}"),
                });
            }
            Next::WhenWoken
        });
        let has_stopped = is_stopped.clone();
        setup.rebuild_unless(move |_: N| !has_stopped.load(Relaxed));
        let mut fade = setup.ramp();
        fade.jump(1.0);
        Self {
            module,
            clock: (setup.mode() == Mode::Live).then(|| setup.platform().clock.clone()),
            behind_s: 0.0,
            is_stopped,
            frames_to_rest: 0,
            frames_to_clear: (bytes as f64 / BYTES_CLEARED_A_SECOND * setup.rate()) as usize / setup.block()
                * setup.block(),
            fade,
            last: vec![0.0; channels].into(),
            news,
            last_news: None,
            reporter,
        }
    }

    fn tell(&mut self, news: News, block: &Block) {
        if self.last_news.is_none_or(|(last, at)| last != news || (block.start - at) as f64 > block.rate) {
            self.last_news = self.news.push(news).ok().map(|()| (news, block.start));
            self.reporter.wake();
        }
    }

    fn stop(&mut self, news: News, block: &Block) {
        self.is_stopped.store(true, Relaxed);
        self.tell(news, block);
    }

    fn is_too_slow(&mut self, started_s: Option<f64>, block: &Block) -> bool {
        let Some((clock, started_s)) = self.clock.as_ref().zip(started_s) else { return false };
        // One long wait is the system's doing.
        let busy_s = (clock.seconds() - started_s).min(block.duration() + MOST_BEHIND_S / 8.0);
        self.behind_s = (self.behind_s + busy_s - SHARE_ALLOWED * block.duration()).max(0.0);
        self.behind_s > MOST_BEHIND_S
    }

    /// From where the sound was, so that it does not click.
    fn die_away(&mut self, outlets: &mut AllOutlets, block: &Block) {
        outlets.more.iter_mut().for_each(Signal::clear);
        let decay = 1.0 - (1.0 / (DYING_S * block.rate)) as f32;
        for (channel, last) in outlets.sounds().flat_map(Buffer::channels_mut).zip(&mut self.last) {
            for sample in channel {
                *last = if last.abs() > 1e-9 { decay * last.clamp(-1.0, 1.0) } else { 0.0 };
                *sample = *last;
            }
        }
        self.fade.jump(0.0);
    }

    fn pass_on(&mut self, outlets: &mut AllOutlets, block: &Block) {
        self.fade.aim(1.0);
        outlets.sounds().for_each(|sound| self.fade.clone().apply(sound.samples_mut(), block.frames));
        self.fade.advance(block.frames);
        let channels = outlets.sounds().flat_map(Buffer::channels_mut);
        channels.zip(&mut self.last).for_each(|(channel, last)| *last = channel[block.frames - 1]);
    }
}

impl<N: Declared, M: Supervised<N>> Process<N> for Supervisor<M> {
    fn process(&mut self, inlets: N::Inlets<'_>, outlets: N::Outlets<'_>) {
        let (block, outlets) = (&M::block(&inlets), &mut M::outlets(outlets));
        if self.frames_to_rest > 0 || self.is_stopped.load(Relaxed) {
            self.frames_to_rest = self.frames_to_rest.saturating_sub(block.frames);
            self.module.skip();
            return self.die_away(outlets, block);
        }
        let started_s = self.clock.as_ref().map(|clock| clock.seconds());
        let mut trouble = self.module.run(inlets, outlets);
        let was_mended = outlets.mend();
        let is_loud = outlets.sounds().any(|sound| peak(sound.samples()) > LARGEST_SAMPLE);
        if matches!(trouble, None | Some(Trouble::Shortfall(_))) && (was_mended || is_loud)
            || trouble == Some(Trouble::BlownUp)
        {
            self.frames_to_rest = self.frames_to_clear + if is_loud { (REST_S * block.rate) as usize } else { 0 };
            trouble = self.module.clear().or(Some(Trouble::BlownUp));
        }
        match trouble {
            Some(trouble @ (Trouble::Trapped | Trouble::OutOfFuel)) => self.stop(News::Trouble(trouble), block),
            _ if self.is_too_slow(started_s, block) => self.stop(News::TooSlow, block),
            Some(trouble) => self.tell(News::Trouble(trouble), block),
            None => {}
        }
        if self.frames_to_rest > 0 || self.is_stopped.load(Relaxed) {
            self.die_away(outlets, block)
        } else {
            self.pass_on(outlets, block)
        }
    }

    fn reset(&mut self) {
        if !self.is_stopped.load(Relaxed) {
            self.module.clear();
        }
    }

    fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        self.module.take_over(&mut old.module, channels);
    }
}
