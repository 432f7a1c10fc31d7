//! Help with a name that is mistyped.

/// "did you mean ..?" if one of `choices` is near to `typed`, else the list of them if it is short.
pub fn suggestion<S: AsRef<str>>(typed: &str, choices: impl IntoIterator<Item = S>) -> Option<String> {
    /// Comparing two texts takes the product of their lengths.
    const LONGEST: usize = 200;
    let choices =
        Vec::from_iter(choices.into_iter().filter(|choice| choice.as_ref().len().max(typed.len()) <= LONGEST));
    let typed = typed.to_lowercase();
    let likeness = |choice: &str| {
        let choice = choice.to_lowercase();
        // Leaving out a unit, as in `crossfade` for `crossfade_ms`, is a near miss however long the unit is.
        let contained = typed.len().min(choice.len()) > 2 && (choice.contains(&typed) || typed.contains(&choice));
        strsim::normalized_damerau_levenshtein(&typed, &choice) + if contained { 0.3 } else { 0.0 }
    };
    let scored = choices.iter().map(|choice| (likeness(choice.as_ref()), choice.as_ref()));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0))? {
        (likeness, nearest) if likeness >= 0.5 => Some(format!("did you mean `{nearest}`?")),
        _ => (choices.len() <= 16).then(|| format!("the choices are {}", quoted_list(&choices))),
    }
}

pub fn quoted_list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect::<Vec<_>>().join(", ")
}
