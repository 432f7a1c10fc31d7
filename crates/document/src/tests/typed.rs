use super::*;

fn typed(words: &str) -> Result<String, Refusal> {
    let (kind, arguments) = words.split_once(' ').unwrap_or((words, ""));
    open(PATCH).0.typed_node(kind, arguments)
}

#[test]
fn a_box_is_typed_as_in_max() {
    for (words, node) in [
        ("gain", "Gain()"),
        ("gain −6", "Gain(db: -6)"),
        ("gain @db -6", "Gain(db: -6)"),
        ("gain db=-6,5dB", "Gain(db: -6.5)"),
        ("gain db: -6", "Gain(db: -6)"),
        ("gain -6 -3", "Gain(db: [-6, -3])"),
        ("delay 20", "Delay(time_ms: 20)"),
        ("delay 20ms 500", "Delay(time_ms: 20, max_ms: 500)"),
        ("filter lowpass 800", "Filter(curve: LowPass, frequency_hz: 800)"),
        ("filter 2k 4 highpass", "Filter(frequency_hz: 2000, q: 4, curve: HighPass)"),
        ("signal sine 440", "Signal(sound: Sine, frequency_hz: 440)"),
        ("player drums.wav looped", "Player(file: \"drums.wav\", looped: true)"),
        (r"player C:\takes\a.wav @looped 1", "Player(file: \"C:/takes/a.wav\", looped: true)"),
        ("player \"two words.wav\"", "Player(file: \"two words.wav\")"),
        ("source voice.wav 30 0 2", "Source(file: \"voice.wav\", at: Aed(30, 0, 2))"),
        ("source @at Xyz(1, 2, 0)", "Source(at: Xyz(1, 2, 0))"),
        ("pack 4", "Pack(count: 4)"),
        ("switch 3", "Switch(count: 3)"),
        ("scale 0 1 -60 0", "Scale(from: (0, 1), to: (-60, 0))"),
        ("room 6 4 3", "Room(size: (6, 4, 3))"),
        ("toggle 1", "Toggle(on: true)"),
        ("ambiencode 3", "AmbiEncode(order: 3)"),
        ("sub builtin:room order=2", "Sub(file: \"builtin:room\", order: 2)"),
        ("comment Turn: left = \"up\"", "Comment(text: \"Turn: left = \\\"up\\\"\")"),
    ] {
        assert_eq!(typed(words).as_deref(), Ok(node), "{words}");
    }
}

#[test]
fn a_word_that_fits_nothing_is_refused() {
    for (words, cause) in [
        ("gain 900", "its range is -200 to 60 dB"),
        ("gain loud", "no parameter left for `loud`"),
        ("gain @bd 3", "no parameter `bd`"),
        ("gain @db", "needs a value"),
        ("gain db=1 db=2", "given twice"),
        ("gain 3ms", "not in ms"),
        ("filter lowpas", "did you mean `LowPass`?"),
        ("output 1", "no parameter left"),
        ("player \"open", "not a value"),
    ] {
        assert!(typed(words).is_err_and(|refusal| refusal.contains(cause)), "{words}: {:?}", typed(words));
    }
}
