//! Listening tests: what is heard in them, and what is made of the answers.

use crate::program::Desk;
use crate::{number, report, run};
use devices::{desktop, local};
use dsp::geometry::orientation;
use dsp::{Pose, Vec3};
use lab::analyze::PatchUnderTest;
use lab::listen::{Checks, Conditions, Course, Design, Record, Sitting, Switcher};
use lab::participant::{Action, Answer, Page, Participant, Question};
use lab::signals::{power, power_to_db};
use node::Mode;
use node::host::Config;
use patch::Source;
use platform::SoundOutput;
use std::time::Duration;

const TONE: &str = r#"Patch(
    nodes: {"tone": Signal(sound: Sine, frequency_hz: 1000), "head": OpenTrack(), "ears": Hrir(), "out": Output()},
    wires: ["tone -> ears -> out", "head -> ears.listener"],
)"#;
const PLAYED: usize = 4800;

/// A participant with perfect ears, who plays each sound once, and is their own sound card.
struct Machine<F> {
    switcher: Switcher,
    page: Page,
    yaw: f64,
    /// The end of each sound of this page, at both ears.
    sounds: Vec<[Vec<f32>; 2]>,
    presses: usize,
    left: Vec<f32>,
    judge: F,
}

impl<F: FnMut(&[[Vec<f32>; 2]]) -> Answer> Participant for Machine<F> {
    fn show(&mut self, page: Page) {
        (self.page, self.sounds, self.presses) = (page, Vec::new(), 0);
    }

    fn action(&mut self) -> platform::Outcome<Option<Action>> {
        let mut ears = [Vec::new(), Vec::new()];
        while ears[0].len() < 2 * PLAYED {
            let block = self.switcher.next_block();
            ears.iter_mut().zip(block.channels()).for_each(|(ear, more)| ear.extend(more));
        }
        self.left.extend(&ears[0]);
        self.sounds.extend((self.presses > 0).then(|| ears.map(|ear| ear[ear.len() - PLAYED..].to_vec())));
        self.presses += 1;
        Ok(Some(match self.page.question {
            Question::Wait => {
                std::thread::sleep(Duration::from_millis(100));
                return Ok(None);
            }
            _ if self.presses <= self.page.sounds.len() => Action::Play(self.presses - 1),
            Question::Begin { .. } => Action::Answer(Answer::Name("=1+1, \"Jo\"".into())),
            Question::Proceed(_) => Action::Answer(Answer::Proceed),
            _ => Action::Answer((self.judge)(&self.sounds)),
        }))
    }

    fn poses(&mut self) -> Vec<Pose> {
        vec![Pose::new(Vec3::ZERO, orientation(self.yaw, 0.0, 0.0))]
    }
}

/// Leaves its answers in `answers`, and gives all that the left ear heard.
fn sit(desk: &Desk, fields: &str, yaw: f64, judge: impl FnMut(&[[Vec<f32>; 2]]) -> Answer) -> Vec<f32> {
    let source = |text: String| Source { name: "t.ron".into(), text, ..Source::default() };
    let design = Design::parse(source(format!(r#"Test(patch: "", {fields})"#))).unwrap();
    let patches = Vec::from_iter(design.conditions.iter().map(|condition| PatchUnderTest {
        text: source(TONE.into()),
        settings: condition.settings.clone(),
        registry: nodes::registry(),
        config: Config::new(Mode::Live, desktop()),
        source: None,
        cache: Default::default(),
    }));
    let (mut conditions, switcher) = Conditions::load(&design, &patches).unwrap();
    let mut machine =
        Machine { switcher, page: Page::default(), yaw, sounds: Vec::new(), presses: 0, left: Vec::new(), judge };
    let (mut record, course) =
        (Record::create(&local(desk.path("answers"))).unwrap(), Course::new(design.into(), 7, &[]));
    let mut sitting = Sitting { course, conditions: &mut conditions, listener: &mut machine };
    if let Some(enrolment) = sitting.enrol(String::new(), Checks { headphones: false, tracker: false }).unwrap() {
        sitting.trials(&enrolment, |_, rows| record.add(rows)).unwrap();
    }
    drop(sitting);
    machine.left
}

fn level_db(ear: &[f32]) -> f64 {
    power_to_db(power(ear))
}

fn pitch(sound: &[Vec<f32>; 2]) -> f64 {
    (sound[0].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count() as f64 / 10.0).round() * 100.0
}

#[test]
fn abx_is_level_matched_switches_with_no_click_and_scores_a_perfect_listener() {
    let desk = Desk::new();
    let fields =
        r#"method: Abx, repeats: 6, conditions: {"a": (), "b": (set: ["tone.db=-30", "tone.frequency_hz=900"])}"#;
    let left = sit(&desk, fields, 0.0, |sounds| {
        assert!((level_db(&sounds[0][0]) - level_db(&sounds[1][0])).abs() < 0.3);
        Answer::Choice(usize::from(pitch(&sounds[2]) == pitch(&sounds[1])))
    });
    let steepest = std::f32::consts::TAU / 48.0 * dsp::level::peak(&left);
    assert!(left.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1.05 * steepest));
    assert!(desk.read("answers/001.csv").contains(r#",Abx,"'=1+1, ""Jo""",7,1,"#));
    let row = &report(&desk, "listen summary answers answers/001.csv")["rows"][0];
    assert!(row["answers"] == 6 && row["correct_percent"] == 100.0 && row["p"] == 0.0156, "one in 64: {row}");
}

#[test]
fn mushra_gives_each_rating_to_its_condition_whichever_sound_plays() {
    let desk = Desk::new();
    let fields = r#"method: Mushra, conditions: {"1000": (), "700": (set: "tone.frequency_hz=700"), "400": (set: "tone.frequency_hz=400")},
        sounds: {"loud": "tone.db=-10", "soft": "tone.db=-30"}"#;
    let mut levels = Vec::new();
    sit(&desk, fields, 0.0, |sounds| {
        levels.push(level_db(&sounds[0][0]));
        Answer::Ratings(sounds[1..].iter().map(|sound| pitch(sound) / 10.0).collect())
    });
    assert!(((levels[0] - levels[1]).abs() - 20.0).abs() < 0.1, "{levels:?}");
    let rows = &report(&desk, "listen summary answers --plot ratings.svg")["rows"];
    assert_eq!(
        [0, 1, 2].map(|at| (rows[at]["condition"].as_str().unwrap(), number(&rows[at]["rating"]))),
        [("1000", 100.0), ("400", 40.0), ("700", 70.0)]
    );
}

#[test]
fn pairs_count_how_often_each_condition_is_chosen() {
    let desk = Desk::new();
    let fields = r#"method: Pairs, repeats: 2,
        conditions: {"1000": (), "700": (set: "tone.frequency_hz=700"), "400": (set: "tone.frequency_hz=400")}"#;
    sit(&desk, fields, 0.0, |sounds| Answer::Choice(usize::from(pitch(&sounds[1]) < pitch(&sounds[0]))));
    let rows = &report(&desk, "listen summary answers --plot pairs.svg")["rows"];
    let column = |name: &str| [0, 1, 2].map(|at| number(&rows[at][name]));
    assert_eq!((column("answers"), column("chosen_percent")), ([4.0; 3], [0.0, 100.0, 50.0]));
    // With half a win added both ways, 400 has 5 of its 6. The scale is even, so its step is where that is expected.
    let [_, twice, step] = column("log_odds");
    let expected_wins = 3.0 / (1.0 + (-step).exp()) + 3.0 / (1.0 + (-twice).exp());
    assert!((twice - 2.0 * step).abs() < 0.02 && (expected_wins - 5.0).abs() < 0.01, "{rows}");
}

#[test]
fn a_staircase_keeps_a_difference_in_level_and_finds_where_it_is_lost() {
    let (desk, mut heard) = (Desk::new(), Vec::new());
    let fields = r#"method: Staircase, repeats: 16, conditions: {"a": ()},
        staircase: (parameter: "tone.db", standard: -20, start: -28)"#;
    sit(&desk, fields, 0.0, |sounds| {
        let levels = [0, 1, 2].map(|at| level_db(&sounds[at][0]));
        let softest = (0..3).min_by(|&a, &b| levels[a].total_cmp(&levels[b])).unwrap();
        heard.push(levels[(softest + 1) % 3] - levels[softest]);
        Answer::Choice(if heard[heard.len() - 1] > 1.2 { softest } else { (softest + 1) % 3 })
    });
    let steps = [8.0, 8.0, 4.0, 4.0, 2.0, 2.0, 1.0, 2.0, 2.0, 1.414, 1.414, 1.0];
    assert!(heard.iter().zip(steps).all(|(heard, step)| (heard - step).abs() < 0.01), "{heard:?}");
    let row = &report(&desk, "listen summary answers --plot thresholds.svg")["rows"][0];
    assert!(number(&row["low"]) < 1.2 && (1.2..2.5).contains(&number(&row["high"])), "{row}");
}

#[test]
fn thresholds_are_pooled_by_their_ratios_and_one_out_of_reach_is_named() {
    let desk = Desk::new();
    let rows = |name: &str, unit: f64| {
        let row = |(steps, correct): (f64, u8)| format!("t,Staircase,{name},a,a,{},{correct}\n", unit * steps);
        [(4.0, 1), (2.0, 1), (1.0, 0)].map(row).concat().repeat(10)
    };
    let header = "test,method,participant,condition,reference,difference,correct\n";
    desk.write("1.csv", &format!("{header}{}{}", rows("A", 1.0), rows("B", 100.0)));
    let pooled = report(&desk, "listen summary 1.csv");
    let [a, b] = [0, 1].map(|at| number(&pooled["thresholds"][at]["threshold"]));
    assert!((1.0..2.0).contains(&a) && (b / a - 100.0).abs() < 1.0, "{pooled}");
    assert!((number(&pooled["rows"][0]["threshold"]) / a - 10.0).abs() < 0.1 && pooled["warnings"][0].is_null());
    desk.write("2.csv", &format!("{header}{}", "t,Staircase,C,a,a,8,0\n".repeat(20)));
    assert!(
        report(&desk, "listen summary 2.csv")["warnings"][0]
            .as_str()
            .unwrap()
            .contains("C's threshold in `a` lies beyond")
    );
}

#[test]
fn a_staircase_that_could_not_run_is_refused() {
    let desk = Desk::new();
    desk.write("p.ron", TONE);
    for (staircase, status, words) in [
        (r#""ears.scale", standard: 1, start: 2"#, 2, "cannot change while playing"),
        (r#""tone.db", standard: -20, start: 10"#, 2, "`db`"),
        (r#""tone.db", standard: -60, start: -10"#, 2, "starts 50 dB louder"),
        (r#""ears.select", standard: 1, start: 3"#, 2, "`resolution: 1`"),
        (r#""ears.select", standard: 1, start: 3, resolution: 1"#, 0, ""),
    ] {
        let test = format!(
            r#"Test(method: Staircase, patch: "p.ron", conditions: {{"a": ()}}, staircase: (parameter: {staircase}))"#
        );
        desk.write("t.ron", &test);
        let said = run(&desk, "listen t.ron --check", status);
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn whoever_does_not_consent_hears_nothing_and_leaves_no_file() {
    let desk = Desk::new();
    let fields = r#"method: Localisation, consent: "May we?", conditions: {"a": ()}"#;
    assert_eq!(dsp::level::peak(&sit(&desk, fields, 0.0, |_| Answer::Choice(1))), 0.0);
    assert_eq!(desk.path("answers").read_dir().unwrap().count(), 0);
}

#[test]
fn a_located_source_stays_put_as_the_head_turns() {
    let desk = Desk::new();
    // With the head turned to the left, a source ahead is at the right ear, and one behind at the left.
    sit(&desk, r#"method: Localisation, conditions: {"a": ()}, directions: [(0, 0), (180, 0)]"#, 90.0, |sounds| {
        let leftness = level_db(&sounds[0][0]) - level_db(&sounds[0][1]);
        assert!(leftness.abs() > 3.0);
        Answer::Direction {
            toward: dsp::geometry::direction(if leftness > 0.0 { 170.0 } else { 10.0 }, 0.0),
            is_faced: false,
        }
    });
    let row = &report(&desk, "listen summary answers")["rows"][0];
    assert!(row["error_deg"] == 10.0 && row["front_back_percent"] == 0.0, "{row}");
    assert!(desk.read("answers/001-head.csv").lines().nth(1).unwrap().contains(",90.0,0.0,0.0,"));
}

#[test]
fn a_condition_with_a_puck_of_its_own_does_not_follow_the_head() {
    let fields = r#"method: Abx, repeats: 1, conditions: {"tracked": (), "fixed": (set: "head=Puck()")}"#;
    sit(&Desk::new(), fields, 90.0, |sounds| {
        let [a, b] = [0, 1].map(|at| (level_db(&sounds[at][0]) - level_db(&sounds[at][1])).abs());
        assert!(a.min(b) < 0.1 && a.max(b) > 3.0, "one source is ahead, and one at the side: {a}, {b}");
        Answer::Choice(0)
    });
}

#[test]
fn a_summary_counts_each_participant_once_and_refuses_what_does_not_fit() {
    let desk = Desk::new();
    let header = "test;method;participant;condition;reference;rating\n";
    desk.write(
        "1.csv",
        &format!("{header}t;Mushra;A;x;r;40\nt;Mushra;A;x;r;44\nt;Mushra;B;x;r;43,0\nt;Mushra;B;r;r;60\n"),
    );
    desk.write("2.csv", &format!("{header}t;Mushra;C;x;r;44\n"));
    let pooled = report(&desk, "listen summary .");
    // The means are 42, 43 and 44, and Student's t is 4.303 for two degrees of freedom.
    assert_eq!(["rating", "low", "high"].map(|name| number(&pooled["rows"][1][name])), [43.0, 40.5, 45.5]);
    assert_eq!(pooled["doubted"][0], "B");
    desk.write("3.csv", &format!("{header}t;Mushra;D;x;r;lots\n"));
    assert!(run(&desk, "listen summary .", 2).contains("3.csv:2: rating must be a number"));
    desk.write("3.csv", &format!("{header}u;Mushra;D;x;r;1\n"));
    assert!(run(&desk, "listen summary .", 2).contains("different tests"));
    desk.write("3.csv", &format!("set;{header}tone.db=-3;t;Mushra;D;x;r;1\n"));
    assert!(run(&desk, "listen summary .", 2).contains("`t, with tone.db=-3` and `t` are different tests"));
    assert!(run(&desk, "listen summary 1.csv -o 1.csv", 2).contains("is an input"));
}

#[test]
fn a_test_that_could_not_be_fair_is_refused_or_warned_of() {
    let desk = Desk::new();
    desk.write("p.ron", TONE);
    for (setting, status, words) in [
        ("tone.db=-60", 2, "48 dB louder"),
        ("tone.duration_s=3", 2, "ends"),
        ("tone.dB=1000", 2, "in condition `b`"),
        ("ears.crossfade_ms=5", 0, "`b` is the same as the reference"),
    ] {
        desk.write(
            "t.ron",
            &format!(r#"Test(method: Abx, patch: "p.ron", conditions: {{"a": (), "b": (set: "{setting}")}})"#),
        );
        assert!(run(&desk, "listen t.ron --check", status).contains(words), "{setting}");
    }
    desk.write("loud.ron", r#"Patch(nodes: {"a": Signal(sound: Sine, db: -6), "up": Gain(db: 9.9), "out": Output()}, wires: "a -> up -> out")"#);
    desk.write("u.ron", r#"Test(method: Abx, patch: "loud.ron", conditions: {"a": (), "b": (set: "up.db=20")})"#);
    assert!(run(&desk, "listen u.ron --check", 0).contains("`b` peaks at +3.9 dBFS"));
    // Other systems always have a screen.
    if cfg!(target_os = "linux") {
        assert!(run(&desk, "listen t.ron", 1).contains("window") && !desk.path("t-answers/001.csv").exists());
    }
}
