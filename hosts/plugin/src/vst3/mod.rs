//! VST3. One object is both the component and its controller, since they share a session.

// All of VST3 is calls through pointers. The host vouches for those that it passes, for as long as each call lasts.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, non_snake_case)]
// The types of its constants differ between systems.
#![allow(clippy::unnecessary_cast)]

mod component;
mod controller;
mod processing;
#[cfg(target_os = "linux")]
mod strip;
mod view;

use crate::instance::guarded;
use component::Component;
use std::ffi::{c_char, c_void};
use vst3::Steinberg::Vst::{SDKVersionString, TChar};
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

/// Projects know the plug-in by this.
const CLASS: TUID = vst3::uid(0x6561_7270, 0x6174_6368, 0x9c41_4f0b, 0x5d27_e3a8);

struct Factory;

impl Class for Factory {
    type Interfaces = (IPluginFactory2,);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        let flags = PFactoryInfo_::FactoryFlags_::kUnicode as i32;
        write(info, Some(PFactoryInfo { vendor: narrow(crate::NAME), url: narrow(""), email: narrow(""), flags }))
    }

    unsafe fn countClasses(&self) -> i32 {
        1
    }

    unsafe fn getClassInfo(&self, index: i32, info: *mut PClassInfo) -> tresult {
        let PClassInfo2 { cid, cardinality, category, name, .. } = class_info();
        write(info, (index == 0).then_some(PClassInfo { cid, cardinality, category, name }))
    }

    unsafe fn createInstance(&self, class: FIDString, interface: FIDString, object: *mut *mut c_void) -> tresult {
        if class.cast::<TUID>().as_ref() != Some(&CLASS) || interface.is_null() || object.is_null() {
            return kInvalidArgument;
        }
        *object = std::ptr::null_mut();
        let component = guarded(Component::new).flatten().and_then(|new| ComWrapper::new(new).to_com_ptr::<FUnknown>());
        component.map_or(kInternalError, |component| {
            ((*(*component.as_ptr()).vtbl).queryInterface)(component.as_ptr(), interface.cast(), object)
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: i32, info: *mut PClassInfo2) -> tresult {
        write(info, (index == 0).then(class_info))
    }
}

fn class_info() -> PClassInfo2 {
    PClassInfo2 {
        cid: CLASS,
        cardinality: PClassInfo_::ClassCardinality_::kManyInstances as i32,
        category: narrow("Audio Module Class"),
        name: narrow(crate::NAME),
        classFlags: 0,
        subCategories: narrow("Fx|Spatial"),
        vendor: narrow(crate::NAME),
        version: narrow(crate::VERSION),
        // SAFETY: it is a literal.
        sdkVersion: narrow(&unsafe { std::ffi::CStr::from_ptr(SDKVersionString) }.to_string_lossy()),
    }
}

/// Answers through the host's pointer.
unsafe fn write<T>(place: *mut T, answer: Option<T>) -> tresult {
    answer.filter(|_| !place.is_null()).map_or(kInvalidArgument, |answer| {
        place.write(answer);
        kResultOk
    })
}

fn result(is_done: bool) -> tresult {
    if is_done { kResultOk } else { kResultFalse }
}

fn narrow<const N: usize>(text: &str) -> [c_char; N] {
    let mut letters = text.bytes().take(N - 1);
    [(); N].map(|()| letters.next().unwrap_or(0) as c_char)
}

fn wide<const N: usize>(text: &str) -> [TChar; N] {
    let mut letters = text.encode_utf16().take(N - 1);
    [(); N].map(|()| letters.next().unwrap_or(0) as TChar)
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    ComWrapper::new(Factory).to_com_ptr().map_or(std::ptr::null_mut(), vst3::ComPtr::into_raw)
}

/// Each system's hosts insist on two such functions. Instances set up and end all that they need.
macro_rules! entry_and_exit {
    ($system:literal: $entry:ident($($library:ty)?), $exit:ident) => {
        #[cfg(target_os = $system)]
        #[unsafe(no_mangle)]
        extern "system" fn $entry($(_: $library)?) -> bool {
            true
        }

        #[cfg(target_os = $system)]
        #[unsafe(no_mangle)]
        extern "system" fn $exit() -> bool {
            true
        }
    };
}

entry_and_exit!("linux": ModuleEntry(*mut c_void), ModuleExit);
entry_and_exit!("macos": bundleEntry(*mut c_void), bundleExit);
entry_and_exit!("windows": InitDll(), ExitDll);
