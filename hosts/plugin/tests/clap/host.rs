//! A DAW, made of clack-host.

// The entry is this build's own.
#![allow(unsafe_code)]

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use clack_extensions::configurable_audio_ports::{
    AudioPortRequest, AudioPortRequestDetails, PluginConfigurableAudioPorts,
};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::EventFlags;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

pub type Channels = Vec<Vec<f32>>;

pub struct Daw;

#[derive(Default)]
pub struct Requests {
    restart: AtomicBool,
}

impl SharedHandler<'_> for Requests {
    fn request_restart(&self) {
        self.restart.store(true, Relaxed);
    }

    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostHandlers for Daw {
    type Shared<'a> = Requests;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();
}

pub struct Track {
    pub processor: Option<PluginAudioProcessor<Daw>>,
    pub plugin: PluginInstance<Daw>,
    pub outputs: usize,
    pub rate: f64,
    /// The frame, and whether it plays.
    pub transport: Option<(i64, bool)>,
    /// Each at a frame of the next sound, for a parameter.
    pub automation: Vec<(usize, u32, f64)>,
    is_offline: bool,
    random: fastrand::Rng,
}

/// As the first version of the plug-in stored it.
pub fn project(file: &Path, text: &str) -> String {
    format!(
        "(version:1,patch:(origin:{file:?},text:{text:?},settings:[],drafts:[]),values:[],parameters:[],volume:1.0)"
    )
}

impl Track {
    /// Inactive, with the patch that a new one has.
    pub fn new() -> Self {
        let entry = unsafe { PluginEntry::load_from_raw(&earpatch_plugin::clap_entry, c"earpatch.clap") }.unwrap();
        let host = HostInfo::new("tests", "earpatch", "", "1").unwrap();
        let plugin = PluginInstance::new(|_| Requests::default(), |_| (), &entry, c"earpatch.plugin", &host).unwrap();
        let (processor, transport, automation, is_offline) = Default::default();
        let random = fastrand::Rng::with_seed(1);
        Self { processor, plugin, outputs: 2, rate: 48_000.0, transport, automation, is_offline, random }
    }

    /// Active, in stereo.
    pub fn with(state: &str) -> Self {
        let mut track = Self::new();
        assert!(track.load(state.as_bytes()) && track.activate(48_000.0));
        track
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> E {
        self.plugin.plugin_shared_handle().get_extension().unwrap()
    }

    pub fn load(&mut self, mut state: &[u8]) -> bool {
        self.extension::<PluginState>().load(&self.plugin.plugin_handle(), &mut state).is_ok()
    }

    pub fn save(&mut self) -> String {
        let mut state = Vec::new();
        self.extension::<PluginState>().save(&self.plugin.plugin_handle(), &mut state).unwrap();
        String::from_utf8(state).unwrap()
    }

    /// An edit is heard a moment before its parameters are there. Saving waits for both.
    pub fn await_loading(&mut self) {
        self.save();
    }

    pub fn set_channels(&mut self, inputs: u32, outputs: u32) -> bool {
        let requests = [(true, inputs), (false, outputs)]
            .map(|(is_input, count)| AudioPortRequest::new(is_input, 0, AudioPortRequestDetails::untyped(count)));
        let ports = self.extension::<PluginConfigurableAudioPorts>();
        let is_set = ports.apply_configuration(&mut self.plugin.inactive_plugin_handle().unwrap(), &requests);
        self.outputs = if is_set { outputs as usize } else { self.outputs };
        is_set
    }

    pub fn activate(&mut self, rate: f64) -> bool {
        let config = PluginAudioConfiguration { sample_rate: rate, min_frames_count: 1, max_frames_count: 4096 };
        (self.processor, self.rate) = (self.plugin.activate(|_, _| (), config).ok().map(Into::into), rate);
        self.processor.is_some()
    }

    pub fn deactivate(&mut self) {
        self.processor.take().into_iter().for_each(|processor| self.plugin.deactivate(processor.into_stopped()));
    }

    pub fn set_offline(&mut self, is_offline: bool) {
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        self.extension::<PluginRender>().set(&self.plugin.plugin_handle(), mode).unwrap();
        self.is_offline = is_offline;
    }

    pub fn latency(&mut self) -> usize {
        self.extension::<PluginLatency>().get(&self.plugin.plugin_handle()) as usize
    }

    pub fn tail(&mut self) -> TailLength {
        self.extension::<PluginTail>().get(&self.processor.as_mut().unwrap().plugin_handle())
    }

    pub fn wants_restart(&mut self) -> bool {
        self.plugin.call_on_main_thread_callback();
        self.plugin.access_shared_handler(|requests| requests.restart.load(Relaxed))
    }

    /// Each parameter's name and value, as the DAW shows them.
    pub fn parameters(&mut self) -> Vec<String> {
        let (params, plugin) = (self.extension::<PluginParams>(), self.plugin.plugin_handle());
        let shown = |index| {
            let (mut info, mut text) = (ParamInfoBuffer::new(), [0; 64]);
            let info = params.get_info(&plugin, index, &mut info).unwrap();
            let text = params.value_to_text(&plugin, info.id, params.get_value(&plugin, info.id).unwrap(), &mut text);
            format!("{}: {}", String::from_utf8_lossy(info.name), String::from_utf8_lossy(text.unwrap()))
        };
        (0..params.count(&plugin)).map(shown).collect()
    }

    /// In calls of changing size. Live, none of them may allocate.
    pub fn play(&mut self, input: &Channels) -> Channels {
        let (mut input, frames) = (input.clone(), input[0].len());
        let mut output = vec![vec![f32::NAN; frames]; self.outputs];
        let [mut inputs, mut outputs] = [(); 2].map(|()| AudioPorts::with_capacity(64, 1));
        let (mut start, mut edits) = (0, EventBuffer::with_capacity(1024));
        while start < frames {
            let longest = self.random.choice([1, 100, 700, 4096]).unwrap();
            let call = start..frames.min(start + self.random.usize(1..=longest));
            let mut events = EventBuffer::new();
            for &(frame, id, share) in self.automation.iter().filter(|event| call.contains(&event.0)) {
                events.push(&ParamValueEvent::new((frame - start) as u32, ClapId::new(id), Pckn::match_all(), share));
            }
            let channels = input.iter_mut().map(|channel| InputChannel::variable(&mut channel[call.clone()]));
            let channels = AudioPortBufferType::f32_input_only(channels);
            let inputs = inputs.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
            let channels = AudioPortBufferType::f32_output_only(output.iter_mut().map(|out| &mut out[call.clone()]));
            let mut outputs = outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
            let transport = self.transport.map(|(frame, is_playing)| transport(frame as f64 / self.rate, is_playing));

            let (processor, violations) = (self.processor.as_mut().unwrap(), violation_count());
            let processor = processor.ensure_processing_started().unwrap();
            edits.clear();
            assert_no_alloc(|| {
                let (events, mut edits) = (events.as_input(), edits.as_output());
                processor.process(&inputs, &mut outputs, &events, &mut edits, None, transport.as_ref()).unwrap()
            });
            assert!(self.is_offline || violation_count() == violations, "the audio thread allocates");
            self.transport.iter_mut().filter(|now| now.1).for_each(|now| now.0 += call.len() as i64);
            start = call.end;
        }
        self.automation.clear();
        output
    }
}

impl Drop for Track {
    fn drop(&mut self) {
        self.deactivate();
    }
}

fn transport(seconds: f64, is_playing: bool) -> TransportEvent {
    let playing = if is_playing { TransportFlags::IS_PLAYING } else { TransportFlags::empty() };
    let (no_beats, no_seconds) = (BeatTime::from_int(0), SecondsTime::from_int(0));
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_SECONDS_TIMELINE | playing,
        song_pos_beats: no_beats,
        song_pos_seconds: SecondsTime::from_float(seconds),
        tempo: 120.0,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

/// For what the plug-in's own threads do.
#[track_caller]
pub fn wait_until(mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < Duration::from_secs(60), "it does not happen");
        std::thread::sleep(Duration::from_millis(10));
    }
}
