//! What macOS asks of an app, and winit's delegate leaves out: to quit, and to open files.

#![allow(unsafe_code)]

use objc2::ffi::class_addMethod;
use objc2::runtime::{AnyObject, Imp, Sel};
use objc2::{class, msg_send, sel};
use objc2_foundation::{NSArray, NSDictionary, NSURL, NSUserDefaults, ns_string};
use std::sync::OnceLock;
use ui::Event;

type ShouldTerminate = extern "C-unwind" fn(&AnyObject, Sel, &AnyObject) -> usize;
type OpenUrls = extern "C-unwind" fn(&AnyObject, Sel, &AnyObject, &NSArray<NSURL>);

static TELL: OnceLock<Box<dyn Fn(Event) + Send + Sync>> = OnceLock::new();

/// Call it on the main thread, after winit's event loop is made and before it runs.
pub fn hear_requests(tell: impl Fn(Event) + Send + Sync + 'static) {
    _ = TELL.set(Box::new(tell));
    // Otherwise the command line's words would be opened a second time, as files.
    let no: &AnyObject = ns_string!("NO");
    let defaults = NSDictionary::from_slices(&[ns_string!("NSTreatUnknownArgumentsAsOpen")], &[no]);
    // SAFETY: a string is a value that defaults may have.
    unsafe { NSUserDefaults::standardUserDefaults().registerDefaults(&defaults) };
    // SAFETY: each function has the type that NSApplicationDelegate gives its selector, and that its encoding says.
    unsafe {
        let app: &AnyObject = msg_send![class!(NSApplication), sharedApplication];
        let Some(delegate): Option<&AnyObject> = msg_send![app, delegate] else { return };
        let class = std::ptr::from_ref(delegate.class()).cast_mut();
        let should_terminate = std::mem::transmute::<ShouldTerminate, Imp>(should_terminate);
        class_addMethod(class, sel!(applicationShouldTerminate:), should_terminate, c"Q@:@".as_ptr());
        let open_urls = std::mem::transmute::<OpenUrls, Imp>(open_urls);
        class_addMethod(class, sel!(application:openURLs:), open_urls, c"v@:@@".as_ptr());
        // The app notes what a delegate answers to when it is given one.
        let () = msg_send![app, setDelegate: None::<&AnyObject>];
        let () = msg_send![app, setDelegate: delegate];
    }
}

/// For Cmd+Q, the Dock's menu and logging out. The window asks about unsaved edits, and then ends as it always does.
extern "C-unwind" fn should_terminate(_: &AnyObject, _: Sel, _: &AnyObject) -> usize {
    const CANCEL: usize = 0;
    TELL.get().inspect(|tell| tell(Event::QuitRequested));
    CANCEL
}

extern "C-unwind" fn open_urls(_: &AnyObject, _: Sel, _: &AnyObject, urls: &NSArray<NSURL>) {
    if let Some((tell, path)) = TELL.get().zip(urls.firstObject().and_then(|url| url.path())) {
        tell(Event::FileDropped(devices::local(path.to_string())));
    }
}
