//! A listening test as it is written.

use super::fields::{Fields, Outcome, entries, number, text, texts};
use super::schedule::schedule;
use super::staircase::Variation;
use crate::row;
use crate::table::rounded;
use dsp::Vec3;
use dsp::geometry::direction;
use patch::{Form, Place, Source, Syntax};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

const FIELDS: [&str; 14] = [
    "version",
    "title",
    "consent",
    "instructions",
    "question",
    "method",
    "staircase",
    "patch",
    "set",
    "conditions",
    "sounds",
    "repeats",
    "directions",
    "seconds",
];
/// The most that ITU-R BS.1534 allows on a page.
const MOST_CONDITIONS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Abx,
    Mushra,
    Localisation,
    Pairs,
    Staircase,
}

impl Method {
    pub(super) const ALL: [Self; 5] = [Self::Abx, Self::Mushra, Self::Localisation, Self::Pairs, Self::Staircase];

    pub(super) fn name(self) -> String {
        format!("{self:?}")
    }

    fn condition_counts(self) -> RangeInclusive<usize> {
        match self {
            Self::Abx | Self::Mushra | Self::Pairs => 2..=MOST_CONDITIONS,
            Self::Localisation => 1..=MOST_CONDITIONS,
            // Each plays twice over.
            Self::Staircase => 1..=MOST_CONDITIONS / 2,
        }
    }

    fn usual_repeats(self) -> usize {
        match self {
            Self::Abx => 10,
            Self::Staircase => 40,
            Self::Mushra | Self::Localisation | Self::Pairs => 1,
        }
    }
}

#[derive(Debug)]
pub struct Condition {
    pub name: String,
    /// A file beside the test or a built-in patch, and where that is written.
    pub patch: (String, Place),
    /// As in `--set`.
    pub settings: Vec<String>,
}

#[derive(Debug)]
pub struct Design {
    pub title: String,
    /// What a participant must agree to first, if anything.
    pub consent: Option<String>,
    pub instructions: String,
    /// In place of the method's own words in each trial.
    pub question: Option<String>,
    pub method: Method,
    /// It is there for `Staircase`, and only then.
    pub variation: Option<Variation>,
    /// The first is the reference.
    pub conditions: Vec<Condition>,
    /// Each has a name, and the settings that make the patches play it. There is at least one.
    pub sounds: Vec<(String, Vec<String>)>,
    pub repeats: usize,
    pub directions: Vec<Vec3>,
    /// How long a sound plays, if not until it is stopped.
    pub seconds: Option<f64>,
    /// It differs between tests whose answers do not belong together. Mending the wording keeps it.
    pub fingerprint: u32,
}

impl Design {
    pub fn is_test(root: &Syntax) -> bool {
        matches!(&root.form, Form::Struct(name, _) if name == "Test")
    }

    pub fn parse(source: Source) -> Outcome<Self> {
        let stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let root = Syntax::parse(&Place { span: 0..source.text.len(), source: Arc::new(source) })?;
        if !Self::is_test(&root) {
            return Err(root.expected("`Test(method: .., conditions: {..})`"));
        }
        let test = Fields::of(&root, &FIELDS)?;
        let method = method(test.required("method")?)?;
        let shared = test.read("set", texts)?.unwrap_or_default();
        let condition = |(name, value): (String, &Syntax)| {
            let own = Fields::of(value, &["patch", "set"])?;
            let patch = own.get("patch").or(test.get("patch"));
            let patch = patch.ok_or_else(|| value.place.error("neither this condition nor the test has a `patch`"))?;
            let settings = [shared.clone(), own.read("set", texts)?.unwrap_or_default()].concat();
            Ok(Condition { name, patch: (text(patch)?, patch.place.clone()), settings })
        };
        let (listed, counts) = (test.required("conditions")?, method.condition_counts());
        let conditions = entries(listed)?.into_iter().map(condition).collect::<Outcome<Vec<_>>>()?;
        if !counts.contains(&conditions.len()) {
            let (least, most) = counts.into_inner();
            return Err(listed.place.error(format!("this method takes {least} to {most} conditions")));
        }
        if let Some(unused) = test.get("directions").filter(|_| method != Method::Localisation) {
            return Err(unused.place.error("only `method: Localisation` has directions"));
        }
        let variation = match (method, test.get("staircase")) {
            (Method::Staircase, _) => Some(Variation::parse(test.required("staircase")?)?),
            (_, Some(unused)) => return Err(unused.place.error("only `method: Staircase` has a staircase")),
            (_, None) => None,
        };
        let words = |name| test.read(name, text).map(|words| words.filter(|words| !words.trim().is_empty()));
        let sounds = |map| entries(map)?.into_iter().map(|(name, settings)| Ok((name, texts(settings)?))).collect();
        let sounds = test.read("sounds", sounds)?.filter(|sounds: &Vec<_>| !sounds.is_empty());
        let ring = || (0..12).map(|hour| direction(30.0 * f64::from(hour), 0.0)).collect();
        let design = Self {
            title: words("title")?.unwrap_or(stem),
            consent: words("consent")?,
            instructions: test.read("instructions", text)?.unwrap_or_default(),
            question: words("question")?,
            method,
            variation,
            conditions,
            sounds: sounds.unwrap_or_else(|| vec![Default::default()]),
            repeats: test.read("repeats", repeats)?.unwrap_or(method.usual_repeats()),
            directions: test.read("directions", directions)?.unwrap_or_else(ring),
            seconds: test.read("seconds", |value| number(value, 0.1, 3600.0))?,
            fingerprint: 0,
        };
        Ok(Self { fingerprint: design.checksum(), ..design })
    }

    fn checksum(&self) -> u32 {
        let conditions = Vec::from_iter(self.conditions.iter().map(|one| (&one.name, &one.patch.0, &one.settings)));
        let sounds = (&self.sounds, self.seconds);
        // Hosts agree on a sine only to its last few bits.
        let directions = Vec::from_iter(self.directions.iter().map(|toward| toward.to_array().map(|x| rounded(x, 4))));
        // So that a program which would order the trials otherwise refuses the answers, and does not misread them.
        let order = Vec::from_iter(schedule(self, 0).into_iter().take(100).map(|trial| (trial.buttons, trial.odd)));
        let all =
            row![self.title, self.method.name(), conditions, sounds, self.repeats, directions, self.variation, order];
        session::link::checksum(&serde_json::Value::from(all).to_string())
    }
}

fn method(value: &Syntax) -> Outcome<Method> {
    let typed = value.place.text().trim_matches('"');
    let found = Method::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(&typed.replace('z', "s")));
    found.ok_or_else(|| value.place.error("there is no such method").suggest(typed, Method::ALL.map(Method::name)))
}

fn repeats(value: &Syntax) -> Outcome<usize> {
    let count = number(value, 1.0, 100.0)?;
    if count.fract() == 0.0 { Ok(count as usize) } else { Err(value.place.error("this must be a whole number")) }
}

fn directions(list: &Syntax) -> Outcome<Vec<Vec3>> {
    let one = |item: &Syntax| match &item.form {
        Form::Tuple(name, pair) if name.is_empty() && pair.len() == 2 => {
            Ok(direction(number(&pair[0], -360.0, 360.0)?, number(&pair[1], -90.0, 90.0)?))
        }
        _ => Err(item.expected("an azimuth and an elevation, such as `(30, 0)`")),
    };
    if list.items().is_empty() {
        Err(list.place.error("give a direction"))
    } else {
        list.items().iter().map(one).collect()
    }
}

#[cfg(test)]
pub(super) fn example(fields: &str) -> Outcome<Design> {
    let text = format!(r#"Test(patch: "p", conditions: {{"a": (), "b": (set: "x.y=1"), "c": ()}}, {fields})"#);
    Design::parse(Source { name: "t.ron".into(), text, ..Source::default() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_conditions_settings_follow_the_tests() {
        let design = example(r#"method: ABX, set: ["x.y=0"]"#).unwrap();
        assert_eq!((design.method, design.repeats), (Method::Abx, 10));
        assert_eq!(design.conditions[1].settings, ["x.y=0", "x.y=1"]);
    }

    #[test]
    fn a_mistake_is_located_and_explained() {
        for (fields, words) in [
            ("", "needs `method`"),
            ("method: Musha", "did you mean `Mushra`"),
            ("method: Abx, repeat: 3", "did you mean `repeats`"),
            ("method: Abx, repeats: 0", "from 1 to 100"),
            ("method: Abx, patch: \"q\"", "given twice"),
            ("version: 2, colour: 1", "version 1"),
            ("method: Abx, directions: (0, 0)", "only `method: Localisation`"),
            ("method: Localisation, directions: [(0, 100)]", "from -90 to 90"),
            (r#"method: Abx, sounds: {"a": [], "a ": []}"#, "a name of its own"),
            ("method: Staircase", "needs `staircase`"),
            ("method: Pairs, staircase: ()", "only `method: Staircase`"),
            (r#"method: Staircase, staircase: (parameter: "x", standard: 0, start: 1)"#, "node.parameter"),
            (r#"method: Staircase, staircase: (parameter: "x.y", standard: 1, start: 1)"#, "must differ"),
        ] {
            let said = example(fields).unwrap_err().to_string();
            assert!(said.starts_with("t.ron:1:") && said.contains(words), "{said}");
        }
    }
}
