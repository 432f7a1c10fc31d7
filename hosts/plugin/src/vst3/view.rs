//! The host's window is only a strip, and the editor's own is open for as long as that is.

use super::controller::Controller;
#[cfg(target_os = "linux")]
use super::strip::Strip;
use super::{result, write};
use crate::instance::Instance;
use platform::locked;
use std::ffi::{CStr, c_void};
use std::sync::{Arc, Mutex, Weak};
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

const SIZE: ViewRect = ViewRect { left: 0, top: 0, right: 320, bottom: 24 };
const BETWEEN_LOOKS_MS: u64 = 30;

pub struct View {
    timer: ComWrapper<Timer>,
    /// A host on Linux lends its own, which also runs while no sound does.
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
}

struct Timer {
    instance: Weak<Instance>,
    controller: Arc<Controller>,
    #[cfg(target_os = "linux")]
    strip: Mutex<Option<Strip>>,
}

impl Class for View {
    type Interfaces = (IPlugView,);
}

impl Class for Timer {
    type Interfaces = (ITimerHandler,);
}

impl Timer {
    fn open_editor(&self) -> bool {
        self.instance.upgrade().is_some_and(|instance| instance.open_editor().is_ok())
    }
}

impl ITimerHandlerTrait for Timer {
    unsafe fn onTimer(&self) {
        #[cfg(target_os = "linux")]
        if locked(&self.strip).as_ref().is_some_and(Strip::poll) {
            self.open_editor();
        }
        self.controller.tell_news();
    }
}

impl View {
    pub fn new(instance: Weak<Instance>, controller: Arc<Controller>) -> Self {
        let timer = Timer {
            instance,
            controller,
            #[cfg(target_os = "linux")]
            strip: None.into(),
        };
        Self { timer: ComWrapper::new(timer), run_loop: None.into() }
    }

    unsafe fn with_timer(&self, act: impl FnOnce(ComPtr<IRunLoop>, *mut ITimerHandler) -> tresult) {
        let run_loop = locked(&self.run_loop).clone();
        run_loop.zip(self.timer.as_com_ref()).map(|(run_loop, timer)| act(run_loop, timer.as_ptr()));
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        result(!kind.is_null() && [c"HWND", c"NSView", c"X11EmbedWindowID"].contains(&CStr::from_ptr(kind)))
    }

    unsafe fn attached(&self, _parent: *mut c_void, _: FIDString) -> tresult {
        #[cfg(target_os = "linux")]
        {
            let strip = Strip::new(_parent as u32, [SIZE.right as u16, SIZE.bottom as u16]);
            *locked(&self.timer.strip) = strip.map_err(crate::log).ok();
        }
        self.with_timer(|run_loop, timer| run_loop.registerTimer(timer, BETWEEN_LOOKS_MS));
        // Why it cannot be opened has been logged, and a host does nothing better with a refusal.
        self.timer.open_editor();
        kResultOk
    }

    unsafe fn removed(&self) -> tresult {
        self.with_timer(|run_loop, timer| run_loop.unregisterTimer(timer));
        self.timer.instance.upgrade().inspect(|instance| instance.close_editor());
        #[cfg(target_os = "linux")]
        locked(&self.timer.strip).take();
        kResultOk
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        write(size, Some(SIZE))
    }

    unsafe fn onSize(&self, _: *mut ViewRect) -> tresult {
        kResultOk
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    /// Some hosts take their frame away before they remove the view, so the run loop is kept.
    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        if let Some(frame) = ComRef::from_raw(frame) {
            *locked(&self.run_loop) = frame.cast();
        }
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        kResultFalse
    }

    unsafe fn checkSizeConstraint(&self, size: *mut ViewRect) -> tresult {
        write(size, Some(SIZE))
    }
}
