use crate::assert_near;
use crate::program::Desk;

fn desk() -> Desk {
    let desk = Desk::new();
    let nodes = r#""click": Signal(sound: Clicks, db: 0, duration_s: 0.1), "level": Gain(),
        "ears": Sub(file: "builtin:head-in-space")"#;
    desk.save_patch(nodes, &["click -> level -> ears -> out"]);
    desk
}

#[test]
fn each_row_is_the_render_that_set_would_give() {
    let desk = desk();
    desk.write(
        "rows.csv",
        "File;LEVEL.DB;ears.positions;ears.level.reference;#why\nleft;-6,5;Aed(90, 0, 1);2;a note\nplain.wav;;;\n",
    );
    desk.run(&["render", "p.ron", "--batch", "rows.csv", "-o", "stimuli"], 0);
    let settings =
        ["--set", "level.db=-6.5", "--set", "ears.positions=Aed(90, 0, 1)", "--set", "ears.level.reference=2"];
    for (name, settings) in [("left", &settings[..]), ("plain", &[])] {
        desk.run(&[&["render", "p.ron", "-o", "one.wav"], settings].concat(), 0);
        assert_eq!(desk.sound(&format!("stimuli/{name}.wav")), desk.sound("one.wav"));
    }
    assert_ne!(desk.sound("stimuli/left.wav"), desk.sound("stimuli/plain.wav"));
}

#[test]
fn a_bad_row_is_named_and_does_not_stop_the_rest() {
    let desk = desk();
    desk.write("rows.csv", "file,level.db,seconds\na,0,1\nb,loud,\n../c,0,\nA,0,\nd,0,1,2\ne,-20,0.5\n");
    let said = desk.run(&["render", "p.ron", "--batch", "rows.csv", "-o", "stimuli"], 2);
    for words in ["rows.csv:3", "rows.csv:4", "rows.csv:5", "rows.csv:6", "4 of 6 files were not written"] {
        assert!(said.contains(words), "{words}: {said}");
    }
    let [a, e] = ["a", "e"].map(|name| desk.sound(&format!("stimuli/{name}.wav")).swap_remove(0));
    assert_eq!((a.len(), e.len(), desk.path("stimuli").read_dir().unwrap().count()), (48_000, 24_000, 2));
    assert_near((dsp::level::peak(&e) / dsp::level::peak(&a)).into(), 0.1, 1e-6);
    assert!(!desk.path("c.wav").exists());
}

#[test]
fn a_row_does_not_write_over_the_source_of_another() {
    let desk = Desk::new();
    ["2.wav", "3.wav"].into_iter().for_each(|name| crate::rig::write_wav(&desk.path(name), 1, 48_000, [0.5; 10]));
    desk.save_patch(r#""voice": Player(file: "3.wav"), "level": Gain(db: -20)"#, &["voice -> level -> out"]);
    desk.write("rows.csv", "voice.file\n2.wav\n#commented-out.wav\n3.wav\n");
    let said = desk.run(&["render", "p.ron", "--batch", "rows.csv", "-o", "."], 2);
    assert!(said.contains("2.wav is an input") && said.contains("1 of 2 files"), "{said}");
    assert_eq!(desk.sound("2.wav"), [[0.5; 10]]);
}
