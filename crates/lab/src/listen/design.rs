//! A listening test as it is written.

use dsp::Vec3;
use dsp::geometry::direction;
use patch::{Diagnostic, Field, Form, Place, Source, Syntax};
use std::path::Path;
use std::sync::Arc;

const FIELDS: [&str; 11] = [
    "version",
    "title",
    "instructions",
    "method",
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

type Outcome<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Abx,
    Mushra,
    Localisation,
}

impl Method {
    pub(super) const ALL: [Self; 3] = [Self::Abx, Self::Mushra, Self::Localisation];

    pub(super) fn name(self) -> String {
        format!("{self:?}")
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
    pub instructions: String,
    pub method: Method,
    /// The first is the reference.
    pub conditions: Vec<Condition>,
    /// Each has a name, and the settings that make the patches play it. There is at least one.
    pub sounds: Vec<(String, Vec<String>)>,
    pub repeats: usize,
    pub directions: Vec<Vec3>,
    /// How long a sound plays, if not until it is stopped.
    pub seconds: Option<f64>,
}

impl Design {
    pub fn parse(source: Source) -> Outcome<Self> {
        let stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let root = Syntax::parse(&Place { span: 0..source.text.len(), source: Arc::new(source) })?;
        if !matches!(&root.form, Form::Struct(name, _) if name == "Test") {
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
        let (listed, least) = (test.required("conditions")?, if method == Method::Localisation { 1 } else { 2 });
        let conditions = entries(listed)?.into_iter().map(condition).collect::<Outcome<Vec<_>>>()?;
        if !(least..=MOST_CONDITIONS).contains(&conditions.len()) {
            return Err(listed.place.error(format!("this method takes {least} to {MOST_CONDITIONS} conditions")));
        }
        if let Some(unused) = test.get("directions").filter(|_| method != Method::Localisation) {
            return Err(unused.place.error("only `method: Localisation` has directions"));
        }
        let sounds = |map| entries(map)?.into_iter().map(|(name, settings)| Ok((name, texts(settings)?))).collect();
        let sounds = test.read("sounds", sounds)?.filter(|sounds: &Vec<_>| !sounds.is_empty());
        let ring = || (0..12).map(|hour| direction(30.0 * f64::from(hour), 0.0)).collect();
        Ok(Self {
            title: test.read("title", text)?.filter(|title| !title.trim().is_empty()).unwrap_or(stem),
            instructions: test.read("instructions", text)?.unwrap_or_default(),
            method,
            conditions,
            sounds: sounds.unwrap_or_else(|| vec![Default::default()]),
            repeats: test.read("repeats", repeats)?.unwrap_or(if method == Method::Abx { 10 } else { 1 }),
            directions: test.read("directions", directions)?.unwrap_or_else(ring),
            seconds: test.read("seconds", |value| number(value, 0.1, 3600.0))?,
        })
    }
}

struct Fields<'a>(&'a Place, &'a [Field]);

impl<'a> Fields<'a> {
    fn of(syntax: &'a Syntax, known: &[&str]) -> Outcome<Self> {
        let Form::Struct(_, fields) = &syntax.form else { return Err(syntax.expected("`(patch: .., set: ..)`")) };
        let all = Self(&syntax.place, fields);
        if let Some(version) = all.get("version").filter(|version| version.form != Form::Number(1.0)) {
            return Err(version.place.error("this earpatch reads tests of version 1").fix("a newer one may read it"));
        }
        for (index, Field { name, .. }) in fields.iter().enumerate() {
            if !known.contains(&name.text()) {
                return Err(name.error(format!("there is no `{}` here", name.text())).suggest(name.text(), known));
            }
            if fields[..index].iter().any(|earlier| earlier.name.text() == name.text()) {
                return Err(name.error(format!("`{}` is given twice", name.text())));
            }
        }
        Ok(all)
    }

    fn get(&self, name: &str) -> Option<&'a Syntax> {
        self.1.iter().find(|field| field.name.text() == name).map(|field| &field.value)
    }

    fn required(&self, name: &str) -> Outcome<&'a Syntax> {
        self.get(name).ok_or_else(|| self.0.error(format!("a test needs `{name}`")))
    }

    fn read<T>(&self, name: &str, parse: impl FnOnce(&'a Syntax) -> Outcome<T>) -> Outcome<Option<T>> {
        self.get(name).map(parse).transpose()
    }
}

fn method(value: &Syntax) -> Outcome<Method> {
    let typed = value.place.text().trim_matches('"');
    let found = Method::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(&typed.replace('z', "s")));
    found.ok_or_else(|| value.place.error("there is no such method").suggest(typed, Method::ALL.map(Method::name)))
}

fn text(value: &Syntax) -> Outcome<String> {
    if let Form::Text(text) = &value.form { Ok(text.clone()) } else { Err(value.expected("text in quotes")) }
}

fn texts(value: &Syntax) -> Outcome<Vec<String>> {
    value.items().iter().map(text).collect()
}

fn number(value: &Syntax, least: f64, most: f64) -> Outcome<f64> {
    match value.form {
        Form::Number(number) if (least..=most).contains(&number) => Ok(number),
        _ => Err(value.place.error(format!("this must be a number from {least} to {most}"))),
    }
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

fn entries(map: &Syntax) -> Outcome<Vec<(String, &Syntax)>> {
    let Form::Map(entries) = &map.form else { return Err(map.expected("`{ \"name\": .., }`")) };
    let mut named: Vec<(String, &Syntax)> = Vec::new();
    for (key, value) in entries {
        let name = text(key)?.trim().to_owned();
        if name.is_empty() || named.iter().any(|earlier| earlier.0 == name) {
            return Err(key.place.error("each needs a name of its own"));
        }
        named.push((name, value));
    }
    Ok(named)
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
        ] {
            let said = example(fields).unwrap_err().to_string();
            assert!(said.starts_with("t.ron:1:") && said.contains(words), "{said}");
        }
    }
}
