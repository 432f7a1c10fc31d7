//! Patches as people save and type them, and patches that are too large.

use crate::program::Desk;
use crate::rig::write_wav;

const CLEAN: &str = "// Größe\nPatch(\n  nodes: {\n    \"a\": Player(file: \"my sounds/né.wav\"),\n    \"b\": Gain(db: -6),\n    \
    \"out\": Output(),\n  },\n  wires: [\"a -> b -> out\"],\n)\n";

#[test]
fn however_it_was_saved_or_typed_it_sounds_the_same() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("my sounds")).unwrap();
    write_wav(&desk.path("my sounds/né.wav"), 1, 48_000, [0.5; 10]);
    let units = || format!("\u{feff}{CLEAN}").encode_utf16().collect::<Vec<_>>().into_iter();
    let curly = CLEAN
        .split('"')
        .enumerate()
        .map(|(index, part)| if index % 2 == 1 { format!("“{part}”") } else { part.into() });
    let files: [Vec<u8>; 9] = [
        format!("\u{feff}{CLEAN}").into(),
        units().flat_map(u16::to_le_bytes).collect(),
        units().flat_map(u16::to_be_bytes).collect(),
        CLEAN.chars().map(|latin| latin as u8).collect(),
        CLEAN.replace('\n', "\r\n").into(),
        String::from_iter(curly).replace("->", "→").replace("-6", "−6").replace(": ", ":\u{a0}").into(),
        CLEAN.replace("s/n", "s\\n").into(),
        CLEAN.replace("my sounds/né.wav", "My Sounds\\Né.WAV").into(),
        CLEAN.replace("Gain(db", "gain(DB").replace("Patch", "patch").into(),
    ];
    for file in files {
        std::fs::write(desk.path("p.ron"), &file).unwrap();
        desk.run(&["render", "p.ron", "-o", "a.wav"], 0);
        assert_eq!(desk.sound("a.wav"), [[0.5 * 10f64.powf(-0.3) as f32; 10]], "{}", String::from_utf8_lossy(&file));
    }
    desk.write("p.ron", &CLEAN.replace("-6", "-6,5"));
    assert!(desk.run(&["check", "p.ron"], 2).contains("decimal"));
}

#[test]
fn what_is_beyond_a_limit_is_refused_with_that_limit() {
    let desk = Desk::new();
    let gains = |count| String::from_iter((0..count).map(|index| format!("\"g{index}\": Gain(),\n")));
    for (text, words) in [
        (format!("Patch(nodes: {{ {} }})", gains(20_001)), "20000 nodes"),
        (format!("Patch() // {}", "x".repeat(4 << 20)), "4 MB"),
        (r#"Patch(nodes: {"a": Signal(count: 4097)})"#.into(), "4096"),
    ] {
        desk.write("p.ron", &text);
        let said = desk.run(&["check", "p.ron"], 2);
        assert!(said.contains(words) && said.len() < 1000, "{said}");
    }
}
