//! `pack` and `web`, and opening what they make.

mod program;

use program::Desk;
use std::fs;

/// A patch in `work/`, with a subpatch, a sound beside its folder, and another that is named from the root.
fn desk_with_a_patch() -> Desk {
    let desk = Desk::new();
    for folder in ["work/parts", "sounds", "elsewhere"] {
        fs::create_dir_all(desk.path(folder)).unwrap();
    }
    for (name, sample) in [("sounds/a.wav", 0.25), ("elsewhere/b.wav", 0.125), ("sounds/unused.wav", 1.0)] {
        lab::files::save_wav(&devices::local(desk.path(name)), &[vec![sample; 4800]], 48_000).unwrap();
    }
    let part = r#"Patch(nodes: {"a": Player(file: "../../sounds/a.wav"), "out": Outlet()}, wires: ["a -> out"])"#;
    desk.write("work/parts/part.ron", part);
    let nodes = format!(r#""a": Sub(file: "parts/part.ron"), "b": Player(file: {:?})"#, desk.path("elsewhere/b.wav"));
    desk.write(
        "work/p.ron",
        &format!(r#"Patch(nodes: {{{nodes}, "out": Output()}}, wires: ["a -> out", "b -> out"])"#),
    );
    desk
}

#[test]
fn a_pack_plays_on_a_machine_that_has_none_of_its_files() {
    let (sender, receiver) = (desk_with_a_patch(), Desk::new());
    assert!(sender.run(&["pack", "work/p.ron", "-o", "p.earpatch"], 0).contains("work/p.ron and 3 files"));
    fs::copy(sender.path("p.earpatch"), receiver.path("p.earpatch")).unwrap();
    drop(sender);
    receiver.run(&["render", "p.earpatch", "-o", "heard.wav"], 0);
    assert_eq!(receiver.sound("heard.wav")[0][2400], 0.25 + 0.125);

    let whole = fs::read(receiver.path("p.earpatch")).unwrap();
    fs::write(receiver.path("cut.earpatch"), &whole[..whole.len() / 2]).unwrap();
    assert!(receiver.run(&["check", "cut.earpatch"], 2).contains("cut.earpatch: this is not a whole pack"));
}

#[test]
fn a_patch_that_lacks_a_file_is_not_packed() {
    let desk = desk_with_a_patch();
    fs::remove_file(desk.path("sounds/a.wav")).unwrap();
    assert!(desk.run(&["pack", "work/p.ron", "-o", "p.earpatch"], 2).contains("a.wav"));
    assert!(!desk.path("p.earpatch").exists());
}

#[test]
fn a_site_is_brought_up_to_date_and_another_is_left_alone() {
    let desk = desk_with_a_patch();
    let publish = |version: &str, site: &str| {
        _ = fs::remove_dir_all(desk.path("page"));
        fs::create_dir_all(desk.path(&format!("page/{version}"))).unwrap();
        desk.write(&format!("page/{version}/core_bg.wasm"), "");
        desk.write("page/earpatch.js", "");
        desk.write("page/index.html", r#"<html data-earpatch-start="">"#);
        desk.earpatch(&["web", "work/p.ron", "-o", site]).env("EARPATCH_PAGE", "page").output().unwrap().status.code()
    };
    assert_eq!(publish("earpatch-1", "site"), Some(0));
    desk.write("site/notes.txt", "mine");
    assert_eq!(publish("earpatch-2", "site"), Some(0));
    assert!(desk.path("site/earpatch-2/core_bg.wasm").exists() && !desk.path("site/earpatch-1").exists());
    assert!(
        desk.read("site/index.html").contains(r#"start="start.earpatch""#) && desk.read("site/notes.txt") == "mine"
    );
    desk.run(&["check", "site/start.earpatch"], 0);

    desk.write("work/index.html", "my home page");
    assert_eq!((publish("earpatch-2", "work"), &*desk.read("work/index.html")), (Some(2), "my home page"));
}
