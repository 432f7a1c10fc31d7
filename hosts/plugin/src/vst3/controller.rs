//! The parameters, and what the host is told on its main thread.

use super::component::Component;
use super::view::View;
use super::{wide, write};
use crate::bank::{Description, Edit, SLOTS};
use crate::shared::{News, Shared};
use platform::locked;
use std::ffi::CStr;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef, ComWrapper};

/// VST3 has no way to ask for a call on the main thread. But when the sound changes this hidden parameter, the host
/// passes that on to the controller, there.
pub const KNOCK: ParamID = 1000;

pub struct Controller {
    shared: Arc<Shared>,
    /// With the thread on which it may be called.
    handler: Mutex<Option<(ComPtr<IComponentHandler>, ThreadId)>>,
    /// The host sets these when it pleases, and the sound's apart, in time.
    shown: Mutex<[f64; SLOTS]>,
    /// What the host was last given, or 0.
    latency: AtomicU32,
}

impl Controller {
    pub fn new(shared: Arc<Shared>) -> Self {
        let controller = Self { shared, handler: None.into(), shown: [0.0; SLOTS].into(), latency: 0.into() };
        controller.show_values();
        controller.shared.take(News::Names);
        controller
    }

    pub fn show_values(&self) {
        *locked(&self.shown) = std::array::from_fn(|slot| self.shared.bank.slots[slot].share());
    }

    pub fn give_latency(&self) -> u32 {
        let latency = self.shared.latency.load(Relaxed);
        self.latency.store(latency, Relaxed);
        latency
    }

    /// A host asks for the latency after it has activated the plug-in, and need not be told again.
    pub fn note_activation(&self) {
        self.shared.take(News::Latency);
    }

    /// It does nothing on any thread but the main one.
    pub unsafe fn tell_news(&self) {
        let handler = locked(&self.handler).clone();
        let Some((handler, _)) = handler.filter(|(_, main)| *main == thread::current().id()) else { return };
        let shared = &self.shared;
        if shared.take(News::Names) {
            self.show_values();
            handler.restartComponent(RestartFlags_::kParamTitlesChanged | RestartFlags_::kParamValuesChanged);
        }
        if shared.take(News::Latency) && ![0, shared.latency.load(Relaxed)].contains(&self.latency.load(Relaxed)) {
            handler.restartComponent(RestartFlags_::kLatencyChanged);
        }
        if shared.take(News::Edits) {
            shared.bank.take_edits(|slot, edit| {
                match edit {
                    Edit::Begin => handler.beginEdit(slot),
                    Edit::Share(share) => {
                        locked(&self.shown)[slot as usize] = share;
                        handler.performEdit(slot, share)
                    }
                    Edit::End => handler.endEdit(slot),
                };
            });
        }
        if shared.take(News::Unsaved) {
            handler.cast::<IComponentHandler2>().map(|handler| handler.setDirty(1));
        }
        // Only the host can close its own window.
        shared.take(News::EditorClosed);
    }
}

impl Component {
    fn description(&self, id: ParamID) -> Option<Description> {
        let knock = || Description { name: "Changed".into(), ..Description::unused(0) };
        self.instance.shared.bank.description(id).or_else(|| (id == KNOCK).then(knock))
    }
}

impl IEditControllerTrait for Component {
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        self.controller.show_values();
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> i32 {
        SLOTS as i32 + 1
    }

    unsafe fn getParameterInfo(&self, index: i32, info: *mut ParameterInfo) -> tresult {
        use ParameterInfo_::ParameterFlags_::{kCanAutomate, kIsHidden, kIsReadOnly};
        let (id, flags) =
            if index == SLOTS as i32 { (KNOCK, kIsHidden | kIsReadOnly) } else { (index as u32, kCanAutomate) };
        let described = |Description { name, default, .. }| ParameterInfo {
            id,
            title: wide(&name),
            shortTitle: wide(&name),
            // The text of each value has it.
            units: wide(""),
            stepCount: 0,
            defaultNormalizedValue: default,
            unitId: kRootUnitId,
            flags,
        };
        write(info, self.description(id).filter(|_| index <= SLOTS as i32).map(described))
    }

    unsafe fn getParamStringByValue(&self, id: ParamID, share: f64, text: *mut String128) -> tresult {
        write(text, self.description(id).map(|description| wide(&description.taper.text(share))))
    }

    unsafe fn getParamValueByString(&self, id: ParamID, text: *mut TChar, share: *mut f64) -> tresult {
        let letters = (0..128).take_while(|_| !text.is_null()).map(|at| *text.add(at) as u16);
        let text = String::from_utf16_lossy(&Vec::from_iter(letters.take_while(|&letter| letter != 0)));
        write(share, self.description(id).and_then(|description| description.taper.read(&text)))
    }

    unsafe fn normalizedParamToPlain(&self, _: ParamID, share: f64) -> f64 {
        share
    }

    unsafe fn plainParamToNormalized(&self, _: ParamID, share: f64) -> f64 {
        share
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> f64 {
        locked(&self.controller.shown).get(id as usize).copied().unwrap_or(0.0)
    }

    unsafe fn setParamNormalized(&self, id: ParamID, share: f64) -> tresult {
        if id == KNOCK {
            self.controller.tell_news();
        } else if let Some(shown) = locked(&self.controller.shown).get_mut(id as usize) {
            *shown = share;
            if !self.is_active.load(Relaxed) {
                self.instance.shared.bank.set_by_host(id, share);
            }
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        let handler = ComRef::from_raw(handler).map(|handler| (handler.to_com_ptr(), thread::current().id()));
        let _old = std::mem::replace(&mut *locked(&self.controller.handler), handler);
        kResultOk
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        let view = (!name.is_null() && CStr::from_ptr(name) == c"editor")
            .then(|| View::new(Arc::downgrade(&self.instance), self.controller.clone()));
        view.and_then(|view| ComWrapper::new(view).to_com_ptr()).map_or(std::ptr::null_mut(), ComPtr::into_raw)
    }
}
