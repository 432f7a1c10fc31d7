//! CLAP.

// The entry is exported by name, and the control thread keeps the host's handle.
#![allow(unsafe_code)]

use crate::bank::{Bank, Edit, SLOTS};
use crate::instance::{Instance, takes_channels};
use crate::processor::Call;
use crate::shared::News;
use clack_extensions::audio_ports::*;
use clack_extensions::audio_ports_config::*;
use clack_extensions::configurable_audio_ports::*;
use clack_extensions::gui::*;
use clack_extensions::latency::*;
use clack_extensions::params::*;
use clack_extensions::render::*;
use clack_extensions::state::*;
use clack_extensions::tail::*;
use clack_plugin::events::event_types::{
    ParamGestureBeginEvent, ParamGestureEndEvent, ParamValueEvent, TransportEvent, TransportFlags,
};
use clack_plugin::plugin::features::{AMBISONIC, AUDIO_EFFECT, STEREO, SURROUND};
use clack_plugin::prelude::*;
use clack_plugin::stream::{InputStream, OutputStream};
use std::cell::Cell;
use std::ffi::CStr;
use std::fmt::Write as _;
use std::io::Write as _;
use std::sync::atomic::Ordering::Relaxed;

clack_export_entry!(SinglePluginEntry<Earpatch>);

/// The inputs and outputs that are offered to a host that chooses from a list. Projects store their numbers.
const LAYOUTS: [(&str, [u32; 2]); 14] = [
    ("Stereo", [2, 2]),
    ("Mono to stereo", [1, 2]),
    ("Mono", [1, 1]),
    ("4 channels", [4, 4]),
    ("5.1", [6, 6]),
    ("7.1", [8, 8]),
    ("9 channels", [9, 9]),
    ("7.1.4", [12, 12]),
    ("16 channels", [16, 16]),
    ("25 channels", [25, 25]),
    ("32 channels", [32, 32]),
    ("36 channels", [36, 36]),
    ("49 channels", [49, 49]),
    ("64 channels", [64, 64]),
];
/// For a host that insists on a window of its own, which stays empty.
const PLACEHOLDER: GuiSize = GuiSize { width: 320, height: 24 };

struct Earpatch;

struct Main<'a> {
    host: HostMainThreadHandle<'a>,
    instance: &'a Instance,
    channels: Cell<[u32; 2]>,
    /// What the host knows, which may change only on activating.
    latency: Cell<u32>,
    is_active: Cell<bool>,
}

struct Sound<'a> {
    host: HostAudioProcessorHandle<'a>,
    instance: &'a Instance,
    tail: (Option<HostTail>, u32),
}

impl Plugin for Earpatch {
    type AudioProcessor<'a> = Sound<'a>;
    type Shared<'a> = Instance;
    type MainThread<'a> = Main<'a>;

    fn declare_extensions(builder: &mut PluginExtensions<Self>, _: Option<&Instance>) {
        builder.register::<PluginAudioPorts>().register::<PluginAudioPortsConfig>();
        builder.register::<PluginConfigurableAudioPorts>().register::<PluginParams>().register::<PluginState>();
        builder.register::<PluginLatency>().register::<PluginTail>().register::<PluginRender>().register::<PluginGui>();
    }
}

impl DefaultPluginFactory for Earpatch {
    fn get_descriptor() -> PluginDescriptor {
        PluginDescriptor::new("earpatch.plugin", crate::NAME)
            .with_vendor(crate::NAME)
            .with_version(crate::VERSION)
            .with_description("A patcher for head-tracked binaural sound")
            .with_features([AUDIO_EFFECT, STEREO, SURROUND, AMBISONIC])
    }

    fn new_shared(host: HostSharedHandle<'_>) -> Result<Instance, PluginError> {
        // SAFETY: the host outlives the instance, which ends its threads when it is dropped.
        let host: HostSharedHandle<'static> = unsafe { host.with_arbitrary_lifetime() };
        Ok(Instance::new(move || host.request_callback())?)
    }

    fn new_main_thread<'a>(host: HostMainThreadHandle<'a>, instance: &'a Instance) -> Result<Main<'a>, PluginError> {
        Ok(Main { host, instance, channels: LAYOUTS[0].1.into(), latency: 0.into(), is_active: false.into() })
    }
}

impl PluginShared<'_> for Instance {}

impl<'a> PluginMainThread<'a, Instance> for Main<'a> {
    fn on_main_thread(&self) {
        let (host, shared) = (&self.host, &self.instance.shared);
        self.tell_of_names();
        if let Some(params) = host.get_extension::<HostParams>().filter(|_| shared.take(News::Edits)) {
            params.request_flush(host);
        }
        if shared.take(News::Latency) && self.is_active.get() && shared.latency.load(Relaxed) != self.latency.get() {
            host.request_restart();
        }
        if let Some(state) = host.get_extension::<HostState>().filter(|_| shared.take(News::Unsaved)) {
            state.mark_dirty(host);
        }
        if let Some(gui) = host.get_extension::<HostGui>().filter(|_| shared.take(News::EditorClosed)) {
            gui.closed(host, false);
        }
    }
}

impl Main<'_> {
    fn tell_of_names(&self) {
        if let Some(params) = self.host.get_extension::<HostParams>().filter(|_| self.instance.shared.take(News::Names))
        {
            params.rescan(&self.host, ParamRescanFlags::VALUES | ParamRescanFlags::TEXT | ParamRescanFlags::INFO);
        }
    }

    /// What the ports would be with these, if they can be.
    fn channels_with(&self, requests: &[AudioPortRequest]) -> Option<[u32; 2]> {
        let mut channels = self.channels.get();
        for request in requests {
            let count = request.details().channel_count();
            let fits = request.port_index() == 0 && takes_channels(count as usize);
            channels[usize::from(!request.is_input())] = fits.then_some(count)?;
        }
        Some(channels).filter(|_| !self.is_active.get())
    }
}

impl<'a> PluginAudioProcessor<'a, Instance, Main<'a>> for Sound<'a> {
    fn activate(
        host: HostAudioProcessorHandle<'a>,
        main: &Main<'a>,
        instance: &'a Instance,
        config: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        instance.activate(config.sample_rate, main.channels.get().map(|count| count as usize))?;
        main.is_active.set(true);
        let latency = instance.shared.latency.load(Relaxed);
        if main.latency.replace(latency) != latency {
            host.get_extension::<HostLatency>().inspect(|told| told.changed(&main.host));
        }
        Ok(Self { tail: (host.get_extension(), instance.shared.tail.load(Relaxed)), host, instance })
    }

    fn process(&mut self, process: Process, audio: Audio, events: Events) -> Result<ProcessStatus, PluginError> {
        let shared = &self.instance.shared;
        self.instance.process(&mut ClapCall { audio, transport: process.transport, events: events.input, taken: 0 });
        tell_edits(&shared.bank, events.output);
        let tail = shared.tail.load(Relaxed);
        if let (Some(told), true) = (self.tail.0, std::mem::replace(&mut self.tail.1, tail) != tail) {
            told.changed(&mut self.host);
        }
        // Meters and trackers go on in silence.
        Ok(ProcessStatus::Continue)
    }

    fn deactivate(self, main: &Main<'a>) {
        main.is_active.set(false);
        self.instance.deactivate();
    }

    fn reset(&mut self) {
        self.instance.shared.wants_reset.store(true, Relaxed);
    }
}

struct ClapCall<'a> {
    audio: Audio<'a>,
    transport: Option<&'a TransportEvent>,
    events: &'a InputEvents<'a>,
    /// Of the events.
    taken: u32,
}

impl Call for ClapCall<'_> {
    fn frames(&self) -> usize {
        self.audio.frames_count() as usize
    }

    fn transport(&self) -> Option<(f64, bool)> {
        let TransportEvent { flags, song_pos_seconds, .. } = self.transport?;
        let now = (song_pos_seconds.to_float(), flags.contains(TransportFlags::IS_PLAYING));
        flags.contains(TransportFlags::HAS_SECONDS_TIMELINE).then_some(now)
    }

    fn input(&self, channel: usize) -> Option<&[f32]> {
        self.audio.input_port(0)?.channels().ok()?.into_f32()?.channel(channel as u32)
    }

    fn with_outputs(&mut self, write: &mut dyn FnMut(usize, &mut [f32])) {
        let Some(mut port) = self.audio.output_port(0) else { return };
        if let Some(mut channels) = port.channels().ok().and_then(SampleType::into_f32) {
            channels.iter_mut().enumerate().for_each(|(channel, samples)| write(channel, samples));
        }
    }

    fn automate(&mut self, frame: usize, bank: &Bank) {
        while self.taken < self.events.len()
            && let Some(event) = self.events.get(self.taken).filter(|event| (event.header().time() as usize) < frame)
        {
            take_event(event, bank);
            self.taken += 1;
        }
    }
}

fn take_event(event: &UnknownEvent, bank: &Bank) {
    if let Some((event, id)) = event.as_event::<ParamValueEvent>().and_then(|event| Some((event, event.param_id()?))) {
        bank.set_by_host(id.get(), event.value());
    }
}

fn tell_edits(bank: &Bank, output: &mut OutputEvents) {
    bank.take_edits(|slot, edit| {
        let id = ClapId::new(slot);
        _ = match edit {
            Edit::Begin => output.try_push(ParamGestureBeginEvent::new(0, id)),
            Edit::Share(share) => output.try_push(ParamValueEvent::new(0, id, Pckn::match_all(), share)),
            Edit::End => output.try_push(ParamGestureEndEvent::new(0, id)),
        };
    });
}

fn flush(bank: &Bank, input: &InputEvents, output: &mut OutputEvents) {
    input.iter().for_each(|event| take_event(event, bank));
    tell_edits(bank, output);
}

impl PluginAudioProcessorParams for Sound<'_> {
    fn flush(&mut self, input: &InputEvents, output: &mut OutputEvents) {
        flush(&self.instance.shared.bank, input, output);
    }
}

impl PluginMainThreadParams for Main<'_> {
    fn count(&self) -> u32 {
        SLOTS as u32
    }

    fn get_info(&self, slot: u32, info: &mut ParamInfoWriter) {
        let Some(description) = self.instance.shared.bank.description(slot) else { return };
        info.set(&ParamInfo {
            id: ClapId::new(slot),
            flags: ParamInfoFlags::IS_AUTOMATABLE,
            cookie: Default::default(),
            name: description.name.as_bytes(),
            module: b"",
            min_value: 0.0,
            max_value: 1.0,
            default_value: description.default,
        });
    }

    fn get_value(&self, id: ClapId) -> Option<f64> {
        self.instance.shared.bank.share(id.get())
    }

    fn value_to_text(&self, id: ClapId, share: f64, writer: &mut ParamDisplayWriter) -> std::fmt::Result {
        writer.write_str(&self.instance.shared.bank.description(id.get()).ok_or(std::fmt::Error)?.taper.text(share))
    }

    fn text_to_value(&self, id: ClapId, text: &CStr) -> Option<f64> {
        self.instance.shared.bank.description(id.get())?.taper.read(text.to_str().ok()?)
    }

    fn flush(&self, input: &InputEvents, output: &mut OutputEvents) {
        flush(&self.instance.shared.bank, input, output);
    }
}

impl PluginStateImpl for Main<'_> {
    fn save(&self, output: &mut OutputStream) -> Result<(), PluginError> {
        Ok(output.write_all(&self.instance.save()?)?)
    }

    fn load(&self, input: &mut InputStream) -> Result<(), PluginError> {
        self.instance.load(input)?;
        self.tell_of_names();
        Ok(())
    }
}

impl PluginLatencyImpl for Main<'_> {
    fn get(&self) -> u32 {
        self.latency.get()
    }
}

impl PluginTailImpl for Sound<'_> {
    fn get(&self) -> TailLength {
        let tail = self.instance.shared.tail.load(Relaxed);
        if tail < i32::MAX as u32 { TailLength::Finite(tail) } else { TailLength::Infinite }
    }
}

impl PluginRenderImpl for Main<'_> {
    fn has_hard_realtime_requirement(&self) -> bool {
        false
    }

    fn set(&self, mode: RenderMode) -> Result<(), PluginError> {
        self.instance.set_offline(mode == RenderMode::Offline);
        Ok(())
    }
}

impl PluginAudioPortsImpl for Main<'_> {
    fn count(&self, _: bool) -> u32 {
        1
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        let channel_count = self.channels.get()[usize::from(!is_input)];
        let (id, name) = (ClapId::new(0), if is_input { "Input" } else { "Output" }.as_bytes());
        let (flags, port_type) = (AudioPortFlags::IS_MAIN, AudioPortType::from_channel_count(channel_count));
        let in_place_pair = (self.channels.get() == [channel_count; 2]).then_some(id);
        if index == 0 {
            writer.set(&AudioPortInfo { id, name, channel_count, flags, port_type, in_place_pair });
        }
    }
}

impl PluginAudioPortsConfigImpl for Main<'_> {
    fn count(&self) -> u32 {
        LAYOUTS.len() as u32
    }

    fn get(&self, index: u32, writer: &mut AudioPortConfigWriter) {
        let Some((name, channels)) = LAYOUTS.get(index as usize) else { return };
        let [main_input, main_output] = channels.map(|channel_count| {
            Some(MainPortInfo { channel_count, port_type: AudioPortType::from_channel_count(channel_count) })
        });
        let (id, name, input_port_count, output_port_count) = (ClapId::new(index), name.as_bytes(), 1, 1);
        writer.write(&AudioPortsConfiguration {
            id,
            name,
            input_port_count,
            output_port_count,
            main_input,
            main_output,
        });
    }

    fn select(&self, id: ClapId) -> Result<(), PluginError> {
        let layout = LAYOUTS.get(id.get() as usize).filter(|_| !self.is_active.get());
        layout.map(|layout| self.channels.set(layout.1)).ok_or(PluginError::Message("that layout cannot be chosen"))
    }
}

impl PluginConfigurableAudioPortsImpl for Main<'_> {
    fn can_apply_configuration(&self, requests: &[AudioPortRequest]) -> bool {
        self.channels_with(requests).is_some()
    }

    fn apply_configuration(&self, requests: &[AudioPortRequest]) -> bool {
        self.channels_with(requests).map(|channels| self.channels.set(channels)).is_some()
    }
}

impl PluginGuiImpl for Main<'_> {
    fn is_api_supported(&self, configuration: GuiConfiguration) -> bool {
        configuration.is_floating || Some(configuration.api_type) == GuiApiType::default_for_current_platform()
    }

    fn get_preferred_api(&self) -> Option<GuiConfiguration<'_>> {
        GuiApiType::default_for_current_platform().map(|api_type| GuiConfiguration { api_type, is_floating: true })
    }

    fn create(&self, _: GuiConfiguration) -> Result<(), PluginError> {
        Ok(())
    }

    fn destroy(&self) {
        self.instance.close_editor();
    }

    fn set_scale(&self, _: f64) -> Result<(), PluginError> {
        Err(PluginError::Message("the editor asks the system for its scale"))
    }

    fn get_size(&self) -> Option<GuiSize> {
        Some(PLACEHOLDER)
    }

    fn set_size(&self, _: GuiSize) -> Result<(), PluginError> {
        Ok(())
    }

    fn set_parent(&self, _: Window) -> Result<(), PluginError> {
        Ok(())
    }

    fn set_transient(&self, _: Window) -> Result<(), PluginError> {
        Ok(())
    }

    fn show(&self) -> Result<(), PluginError> {
        Ok(self.instance.open_editor()?)
    }

    fn hide(&self) -> Result<(), PluginError> {
        self.instance.close_editor();
        Ok(())
    }
}
