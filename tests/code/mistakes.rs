use super::*;

#[test]
fn a_mistake_names_its_line_its_column_and_its_cause() {
    let deep = format!("y = {}x;", "(".repeat(100));
    let cases = [
        ("y = ¦tnah(x);", "did you mean `tanh`?"),
        ("y = ¦pow(x, 2);", "`a ** b`"),
        ("y = ¦clamp(x, 1);", "`clamp(x, least, most)`"),
        ("let gain = 2; y = ¦gian * x;", "did you mean `gain`?"),
        ("y = x¦ y = 1;", "`;` should come here"),
        ("y = x ¦^ 2;", "`**`"),
        ("y = ¦-x ** 2;", "two ways"),
        ("/* é */ y = ¦2x;", "not a number"),
        ("¦while x > 0 { y = 1; }", "might never end"),
        ("for i in 0..¦x { y += i; }", "known on loading"),
        ("for i in 0..¦1e15 { y += i; }", "too much work"),
        ("y = past(x, ¦1e12);", "128 MB"),
        ("y = past(x, ¦-1);", "0 samples or more"),
        ("y = past(¦x + 1, 2);", "takes a variable"),
        ("x = past(¦x, 2); y = x;", "its own past"),
        ("let a = x; y = past(a, 1); let ¦a = 2 * a;", "could mean either"),
        ("y = ¦x[0];", "`Channels`"),
        ("let a = [1, 2]; y = ¦a[2];", "its length is 2"),
        ("let a = []; if x > 0 { ¦a.push(1); }", "known on loading"),
        ("¦out = x;", "`let out = ..`"),
        ("let k = 2; fn f(v) { ¦k * v } y = f(x);", "pass it in"),
        ("y = ¦if x > 0 { 1 };", "needs an `else`"),
        ("¦y = [x, x];", "`Channels`"),
        ("y = state.z; ¦state.z = [1, 2];", "a number already"),
        ("y = ¦azimuth(x);", "must be a position"),
        ("¦for i in 0..15000 { y = x + i * y; }", "operations for each sample"),
    ];
    for (marked, words) in cases {
        let (line, text) = (if words.starts_with("operations") { "" } else { "\n" }, marked.replace('¦', ""));
        let rig = Rig::render(&code("", &format!("{line}{text}")), &[]);
        let place = format!("p.ron:2:{}:", marked.chars().position(|letter| letter == '¦').unwrap() + 1);
        assert!(
            !rig.is_loaded && rig.said.contains(words) && (line.is_empty() || rig.said.contains(&place)),
            "{}",
            rig.said
        );
    }
    for (text, words) in [
        (&*deep, "nested 64 deep"),
        ("fn f(v) { f(v) + f(v) } y = f(x);", "nested too deep"),
        ("x * 2", "never sets `y`"),
        ("for i in 0..60000 { state.a[i] = 0; }", "operations for each sample"),
    ] {
        assert!(Rig::render(&code("", text), &[]).said.contains(words));
    }
}

#[test]
fn a_mistake_in_a_file_names_the_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.code"), "\u{feff}let a = 1;\r\n\r\ny = a + b;\r\n").unwrap();
    let rig = Rig::new(folder.path(), Mode::Render, r#""it": Code(file: "a.code")"#, &[]);
    assert!(rig.said.contains("a.code:3:9: there is no variable `b`"), "{}", rig.said);
}

#[test]
fn code_that_lacks_a_wire_rests_and_wires_that_do_not_match_are_refused() {
    let it = code(r#"inlets: {"x": Channels},"#, "y = x[0] - x[1];");
    let rig = Rig::render(&it, &["it -> out"]);
    assert!(rig.is_loaded && rig.said.contains("silent until `x` is wired"), "{}", rig.said);

    let it = code(r#"inlets: {"a": Audio, "b": Audio},"#, "y = a * b;");
    let rig = Rig::render(
        &format!(r#"{it}, "two": Signal(count: 2), "three": Signal(count: 3)"#),
        &["two -> it.a", "three -> it.b"],
    );
    assert!(!rig.is_loaded && rig.said.contains("`a` has 2 channels, and `b` has 3"), "{}", rig.said);
}

#[test]
fn what_is_not_a_number_is_left_out_and_the_sound_comes_back() {
    let text = "state.z += 0.5 * (1 / (round(time * rate) - 200) * 0 + 0.25 - state.z); y = state.z;";
    let mut rig = Rig::render(&code("", text), &["it -> out"]);
    let heard = rig.play(4).remove(0);
    assert!(news(&mut rig).contains("blew up"));
    assert_is(&heard[..200], |frame| 0.25 - 0.125 / 2_f64.powi(frame as i32));
    assert_is(&heard[200..256], |_| 0.0);
    assert_is(&heard[256..], |frame| 0.25 - 0.125 / 2_f64.powi(frame as i32));
}

#[test]
fn a_blow_up_that_a_clipper_hides_is_found_too() {
    for text in ["let v = 1 + 9 * past(v, 1); y = tanh(v);", "let t = table(1); t[0] = 1 + 9 * t[0]; y = tanh(t[0]);"] {
        let mut rig = Rig::render(&code("", text), &["it -> out"]);
        // 9 to the power of 324 is infinite, which is in the third block.
        assert_is(&rig.play(4)[0][384..385], |_| 1_f64.tanh());
        assert!(news(&mut rig).contains("blew up"));
    }
}

#[test]
fn an_unstable_filter_is_silenced_for_a_second_and_fades_back_in() {
    let it = code(r#"inlets: {"feedback": Number},"#, "y = 0.1 + feedback * past(y, 1);");
    let mut rig = Rig::render(&it, &["it -> out"]);
    rig.set("it", "feedback", 3.0);
    let mut heard = rig.play(2).remove(0);
    rig.set("it", "feedback", 0.5);
    heard.extend(rig.play(400).remove(0));
    assert!(news(&mut rig).contains("blew up"));
    assert!(dsp::level::peak(&heard[..48_000]) == 0.0 && rig::largest_step(&heard) < 0.001);
    assert_is(&heard[50_000..], |_| 0.2);
}

#[test]
fn a_delay_that_goes_beyond_its_line_says_so() {
    let mut rig = Rig::render(&code("", "\ny = past(x, time * rate, 200);"), &["it -> out"]);
    rig.play(1);
    assert_eq!(news(&mut rig), "");
    rig.play(1);
    assert!(news(&mut rig).starts_with("line 2 of the code: `past` holds 200 samples"));
}
