//! The plug-in's life, its buses and its state.

use super::controller::Controller;
use super::{result, wide, write};
use crate::instance::Instance;
use platform::locked;
use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef};

pub struct Component {
    pub instance: Arc<Instance>,
    pub controller: Arc<Controller>,
    pub setup: Mutex<Setup>,
    pub is_active: AtomicBool,
    /// The value of the parameter that asks for the main thread.
    pub knock: AtomicBool,
}

#[derive(Clone, Copy)]
pub struct Setup {
    pub rate: f64,
    /// Of the input and the output, with a bit for each channel.
    pub arrangements: [SpeakerArrangement; 2],
}

impl Class for Component {
    type Interfaces = (IComponent, IAudioProcessor, IProcessContextRequirements, IEditController);
}

impl Component {
    pub fn new() -> Option<Self> {
        let instance = Arc::new(Instance::new(|| {}).map_err(crate::log).ok()?);
        let setup = Setup { rate: 48_000.0, arrangements: [SpeakerArr::kStereo; 2] }.into();
        let controller = Arc::new(Controller::new(instance.shared.clone()));
        Some(Self { instance, controller, setup, is_active: false.into(), knock: false.into() })
    }

    /// Of the one bus in a direction.
    pub fn arrangement(&self, direction: BusDirection, index: i32) -> Option<SpeakerArrangement> {
        locked(&self.setup).arrangements.get(direction as usize).copied().filter(|_| index == 0)
    }
}

impl IPluginBaseTrait for Component {
    unsafe fn initialize(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }

    unsafe fn terminate(&self) -> tresult {
        self.instance.close_editor();
        self.setComponentHandler(std::ptr::null_mut());
        self.setActive(0)
    }
}

impl IComponentTrait for Component {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNotImplemented
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kNotImplemented
    }

    unsafe fn getBusCount(&self, media: MediaType, _: BusDirection) -> i32 {
        (media == MediaTypes_::kAudio as i32).into()
    }

    unsafe fn getBusInfo(&self, media: MediaType, direction: BusDirection, index: i32, info: *mut BusInfo) -> tresult {
        let bus = |arrangement: SpeakerArrangement| BusInfo {
            mediaType: media,
            direction,
            channelCount: arrangement.count_ones() as i32,
            name: wide(if direction == BusDirections_::kInput as i32 { "Input" } else { "Output" }),
            busType: BusTypes_::kMain as i32,
            flags: BusInfo_::BusFlags_::kDefaultActive as u32,
        };
        write(info, self.arrangement(direction, index).filter(|_| media == MediaTypes_::kAudio as i32).map(bus))
    }

    unsafe fn getRoutingInfo(&self, _: *mut RoutingInfo, _: *mut RoutingInfo) -> tresult {
        kNotImplemented
    }

    unsafe fn activateBus(&self, media: MediaType, direction: BusDirection, index: i32, _: TBool) -> tresult {
        let exists = media == MediaTypes_::kAudio as i32 && self.arrangement(direction, index).is_some();
        if exists { kResultOk } else { kInvalidArgument }
    }

    unsafe fn setActive(&self, is_wanted: TBool) -> tresult {
        if is_wanted == 0 {
            self.is_active.swap(false, Relaxed).then(|| self.instance.deactivate());
            return kResultOk;
        }
        let Setup { rate, arrangements } = *locked(&self.setup);
        let is_active = self.instance.activate(rate, arrangements.map(|bits| bits.count_ones() as usize)).is_ok();
        self.is_active.store(is_active, Relaxed);
        self.controller.note_activation();
        result(is_active)
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = ComRef::from_raw(stream) else { return kInvalidArgument };
        let is_loaded = self.instance.load(Stream(stream)).is_ok();
        self.controller.show_values();
        self.controller.tell_news();
        result(is_loaded)
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        let (Some(stream), Ok(mut bytes)) = (ComRef::from_raw(stream), self.instance.save()) else {
            return kResultFalse;
        };
        let mut rest = &mut bytes[..];
        while !rest.is_empty() {
            let mut written = 0;
            if stream.write(rest.as_mut_ptr().cast(), rest.len() as i32, &mut written) != kResultOk || written <= 0 {
                return kResultFalse;
            }
            rest = rest.get_mut(written as usize..).unwrap_or_default();
        }
        kResultOk
    }
}

struct Stream<'a>(ComRef<'a, IBStream>);

impl Read for Stream<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        // SAFETY: it is given no more room than there is. Some hosts call the end of a stream a failure.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), bytes.len().min(1 << 20) as i32, &mut count) };
        Ok((count.max(0) as usize).min(bytes.len()))
    }
}
