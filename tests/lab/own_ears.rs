//! `--own-ears`

use crate::program::Desk;
use crate::run;

#[test]
fn own_ears_take_the_place_of_one_set_and_among_several_only_of_kemar() {
    let desk = Desk::new();
    run(&desk, "filters convert builtin:kemar --taps 32 -o short.sofa", 0);
    let heard = |ears: &str, flags: &str| {
        let nodes = format!(r#""noise": Signal(), "ears": Hrir(positions: [Aed(70, 0, 1)], {ears}), "out": Output()"#);
        desk.write("p.ron", &format!(r#"Patch(nodes: {{{nodes}}}, wires: "noise -> ears -> out")"#));
        run(&desk, format!("render p.ron --seconds 0.05 -o heard.wav {flags}").trim(), 0);
        desk.sound("heard.wav")
    };
    let (flag, list) = ("--own-ears builtin:generic", r#"set: ["builtin:kemar", "short.sofa"], select"#);
    let [generic, short] = [r#"set: "builtin:generic""#, r#"set: "short.sofa""#].map(|set| heard(set, ""));
    let is_like = |one: &[Vec<f32>], other: &[Vec<f32>]| {
        one.concat().iter().zip(other.concat()).all(|(a, b)| (a - b).abs() < 1e-5)
    };
    assert!(!is_like(&generic, &short) && dsp::level::peak(&generic[0]) > 1.5 * dsp::level::peak(&generic[1]));
    for ears in ["", r#"set: "short.sofa", mirror: true"#, &format!("{list}: 1")] {
        assert!(is_like(&heard(ears, flag), &generic), "{ears}");
    }
    assert!(is_like(&heard(&format!("{list}: 2"), flag), &short));
    assert!(run(&desk, "render p.ron --own-ears missing.sofa -o heard.wav", 2).contains("missing.sofa"));
}
