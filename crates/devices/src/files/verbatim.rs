//! Windows resolves a path into a form that starts with `\\?\`, which people, dialogs and patches should never see.

/// The drive's or the share's usual path, if that means the same. Rust copes with a long one by itself.
pub fn ordinary(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    let is_drive = matches!(rest.as_bytes(), [letter, b':', b'\\', ..] if letter.is_ascii_alphabetic());
    let ordinary = rest.strip_prefix(r"UNC\").map(|share| format!(r"\\{share}")).or(is_drive.then(|| rest.into()))?;
    // In a usual path, Windows cuts these off a name.
    (!ordinary.split('\\').any(|name| name.ends_with(['.', ' ']))).then_some(ordinary)
}

#[cfg(test)]
mod tests {
    #[test]
    fn drives_and_shares_get_their_usual_paths_and_what_has_none_is_left() {
        let cases = [
            (r"\\?\C:\Users\Zoë\耳 patches\a.ron", Some(r"C:\Users\Zoë\耳 patches\a.ron")),
            (r"\\?\UNC\server\class\a.ron", Some(r"\\server\class\a.ron")),
            (r"\\?\Volume{b75e2c83}\a.ron", None),
            (r"\\?\C:\odd.\a.ron", None),
            ("/home/a.ron", None),
        ];
        cases.into_iter().for_each(|(path, usual)| assert_eq!(super::ordinary(path).as_deref(), usual));
    }
}
