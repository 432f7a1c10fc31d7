//! The host's window stays empty, and the editor's own is open for as long as that is.

use super::controller::Controller;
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
    instance: Weak<Instance>,
    timer: Option<ComPtr<ITimerHandler>>,
    /// A host on Linux lends its own, which also runs while no sound does.
    run_loop: Mutex<Option<ComPtr<IRunLoop>>>,
}

struct Timer(Arc<Controller>);

impl Class for View {
    type Interfaces = (IPlugView,);
}

impl Class for Timer {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Timer {
    unsafe fn onTimer(&self) {
        self.0.tell_news();
    }
}

impl View {
    pub fn new(instance: Weak<Instance>, controller: Arc<Controller>) -> Self {
        Self { instance, timer: ComWrapper::new(Timer(controller)).to_com_ptr(), run_loop: None.into() }
    }

    unsafe fn with_timer(&self, act: impl FnOnce(ComPtr<IRunLoop>, *mut ITimerHandler) -> tresult) {
        let run_loop = locked(&self.run_loop).clone();
        run_loop.zip(self.timer.as_ref()).map(|(run_loop, timer)| act(run_loop, timer.as_ptr()));
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        result(!kind.is_null() && [c"HWND", c"NSView", c"X11EmbedWindowID"].contains(&CStr::from_ptr(kind)))
    }

    unsafe fn attached(&self, _: *mut c_void, _: FIDString) -> tresult {
        let is_open = self.instance.upgrade().is_some_and(|instance| instance.open_editor().is_ok());
        if is_open {
            self.with_timer(|run_loop, timer| run_loop.registerTimer(timer, BETWEEN_LOOKS_MS));
        }
        result(is_open)
    }

    unsafe fn removed(&self) -> tresult {
        self.with_timer(|run_loop, timer| run_loop.unregisterTimer(timer));
        self.instance.upgrade().inspect(|instance| instance.close_editor());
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
