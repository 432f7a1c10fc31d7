//! With the installed `faust`.

use super::*;
use program::Desk;

const SMOOTH: &str = r#"import("stdfaust.lib"); process = si.smooth(hslider("Pole [unit: x]", 0.5, 0, 1, 0.01)) : *(library("parts/gain.lib").gain);"#;

fn desk() -> Desk {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("work/parts")).unwrap();
    desk.write("work/a.dsp", SMOOTH);
    desk.write("work/parts/gain.lib", "gain = 2;");
    desk
}

fn rig_at(desk: &Desk, node: &str) -> Rig {
    Rig::new(
        &desk.path("work"),
        Mode::Render,
        &format!(r#""one": Code(code: "y = 0.25;"), "it": {node}"#),
        &["one -> it -> out"],
    )
}

#[test]
fn a_filter_runs_for_each_channel_from_source_and_from_a_module_in_either_precision() {
    let (desk, input) = (desk(), noise(3, 512));
    for (name, precision) in [("single.wasm", "-single"), ("double.wasm", "-double")] {
        let mut faust = desk.command("faust", &["-lang", "wasm", precision, "a.dsp", "-o", name]);
        assert!(faust.current_dir(desk.path("work")).status().unwrap().success());
    }
    for file in ["a.dsp", "single.wasm", "double.wasm"] {
        let node = format!(r#""it": Faust(file: {:?}, args: {{"pole": 0.75}})"#, desk.path("work").join(file));
        let heard = through(&input, &node);
        assert_eq!(heard.len(), 3);
        for (heard, input) in heard.iter().zip(&input) {
            let mut smoothed = 0.0;
            assert_is(heard, |frame| {
                smoothed += 0.25 * (f64::from(input[frame]) - smoothed);
                2.0 * smoothed
            });
        }
    }
}

#[test]
fn sliders_are_live_parameters_that_glide_and_bargraphs_are_outlets() {
    let desk = desk();
    desk.write(
        "work/a.dsp",
        r#"process = *(hslider("Out level", 1, 0, 4, 0.01)) : *(1 - checkbox("in")) : hbargraph("seen", 0, 1);"#,
    );
    let mut rig = rig_at(&desk, r#"Faust(file: "a.dsp", out_level: 2)"#);
    rig.engine.watch(true);
    assert_is(&rig.play(1)[0], |_| 0.5);
    rig.set("it", "out_level", 99.0);
    assert_is(&rig.play(5)[0], |frame| 0.5 + 0.5 * ((frame + 1) as f64 / 480.0).min(1.0));
    assert_eq!(rig.probe("it.seen").number(), 1.0);
    rig.set("it", "in_2", 1.0);
    assert_is(&rig.play(1)[0], |_| 0.0);

    for (args, words) in
        [(r#"{"out_levle": 1}"#, "did you mean `out_level`?"), (r#"{"out_level": 5}"#, "its range is 0 to 4")]
    {
        let said = rig_at(&desk, &format!(r#"Faust(file: "a.dsp", args: {args})"#)).said;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_new_value_keeps_the_state_and_a_saved_library_reloads_it() {
    let desk = desk();
    let nodes =
        |pole| format!(r#""one": Code(code: "y = 0.25;"), "it": Faust(file: "a.dsp", args: {{"pole": {pole}}})"#);
    let mut rig = Rig::new(&desk.path("work"), Mode::Render, &nodes(0.5), &["one -> it -> out"]);
    rig.play(1);
    rig.load(&nodes(1.0), &["one -> it -> out"]);
    assert!(rig.play(30)[0].iter().all(|sample| (sample - 0.5).abs() < 1e-5));

    desk.write("work/parts/gain.lib", "\ngain = tree;");
    let report = rig.load(&nodes(0.5), &["one -> it -> out"]);
    assert!(
        rig.said.contains("gain.lib:2: undefined symbol : tree") && rig.said.matches("p.ron:").count() == 1,
        "{}",
        rig.said
    );
    assert!(report.files.iter().any(|file| file.ends_with("parts/gain.lib")));
    desk.write("work/parts/gain.lib", "gain = 3.0;");
    rig.load(&nodes(0.5), &["one -> it -> out"]);
    assert_is(&rig.play(30)[0][3000..], |_| 0.75);
}

#[test]
fn a_program_reads_nothing_outside_its_folder() {
    let desk = desk();
    desk.write("other.lib", "gain = 1;");
    std::os::unix::fs::symlink(desk.path("other.lib"), desk.path("work/link.lib")).unwrap();
    desk.write("work/parts/up.lib", r#"import("../../other.lib");"#);
    let from_root = format!("import({:?});", desk.path("other.lib"));
    let hidden = "s = \"//\"; import /* \"a.lib\" */ ( // )\n \"../other.lib\");";
    for line in [
        r#"import("../other.lib");"#,
        &from_root,
        r#"import("link.lib");"#,
        r#"import("parts/up.lib");"#,
        hidden,
        r#"gain = component("file:other.lib");"#,
    ] {
        desk.write("work/a.dsp", &format!("{line}\nprocess = *(gain);"));
        let said = rig_at(&desk, r#"Faust(file: "a.dsp")"#).said;
        assert!(said.contains(":1: `") && said.contains("leads out of its folder"), "{line}: {said}");
    }
}

#[test]
fn a_pack_plays_with_no_faust_until_its_source_is_changed() {
    let (sender, receiver) = (desk(), Desk::new());
    let nodes = r#""one": Code(code: "y = 0.25;"), "it": Faust(file: "a.dsp"), "out": Output()"#;
    sender.write("work/p.ron", &format!(r#"Patch(nodes: {{{nodes}}}, wires: ["one -> it -> out"])"#));
    let without_faust = |desk: &Desk, patch| {
        let done =
            desk.earpatch(&["render", patch, "--seconds", "0.1", "-o", "heard.wav"]).env("PATH", "").output().unwrap();
        String::from_utf8(done.stderr).unwrap()
    };
    assert!(without_faust(&sender, "work/p.ron").contains("`faust` is not installed"));
    sender.run(&["pack", "work/p.ron", "-o", "p.earpatch"], 0);
    std::fs::copy(sender.path("p.earpatch"), receiver.path("p.earpatch")).unwrap();
    without_faust(&receiver, "p.earpatch");
    assert_eq!(receiver.sound("heard.wav")[0][2400], 0.5);

    let help = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("patches/help");
    ["faust.ron", "ping-pong.dsp", "ping-pong.dsp.wasm"]
        .into_iter()
        .for_each(|name| _ = std::fs::copy(help.join(name), sender.path(name)).unwrap());
    assert!(!without_faust(&sender, "faust.ron").contains("not installed"));
    sender.write("ping-pong.dsp", &sender.read("ping-pong.dsp").replace("0.25", "0.3"));
    assert!(without_faust(&sender, "faust.ron").contains("not installed"));
}

#[test]
fn a_whole_number_that_is_out_of_range_is_the_nearest_one() {
    let desk = desk();
    desk.write("work/a.dsp", r#"import("stdfaust.lib"); process(x) = int(1 / (x - 0.25)) / 2.0^33 + ma.isnan(x);"#);
    assert_is(&rig_at(&desk, r#"Faust(file: "a.dsp")"#).play(1)[0], |_| 0.25);
}
