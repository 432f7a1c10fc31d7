//! Reads the fields of a test, and locates their mistakes.

use patch::{Diagnostic, Field, Form, Place, Syntax};

pub type Outcome<T> = Result<T, Diagnostic>;

pub struct Fields<'a>(&'a Place, &'a [Field]);

impl<'a> Fields<'a> {
    pub fn of(syntax: &'a Syntax, known: &[&str]) -> Outcome<Self> {
        let Form::Struct(_, fields) = &syntax.form else {
            return Err(syntax.expected(&format!("`({}: .., {}: ..)`", known[0], known[1])));
        };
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

    pub fn get(&self, name: &str) -> Option<&'a Syntax> {
        self.1.iter().find(|field| field.name.text() == name).map(|field| &field.value)
    }

    pub fn required(&self, name: &str) -> Outcome<&'a Syntax> {
        self.get(name).ok_or_else(|| self.0.error(format!("a test needs `{name}`")))
    }

    pub fn read<T>(&self, name: &str, parse: impl FnOnce(&'a Syntax) -> Outcome<T>) -> Outcome<Option<T>> {
        self.get(name).map(parse).transpose()
    }
}

pub fn text(value: &Syntax) -> Outcome<String> {
    if let Form::Text(text) = &value.form { Ok(text.clone()) } else { Err(value.expected("text in quotes")) }
}

pub fn texts(value: &Syntax) -> Outcome<Vec<String>> {
    value.items().iter().map(text).collect()
}

pub fn number(value: &Syntax, least: f64, most: f64) -> Outcome<f64> {
    match value.form {
        Form::Number(number) if (least..=most).contains(&number) => Ok(number),
        _ => Err(value.place.error(format!("this must be a number from {least} to {most}"))),
    }
}

pub fn entries(map: &Syntax) -> Outcome<Vec<(String, &Syntax)>> {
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
