//! The wildcards of OSC 1.0. rosc's matcher lets `[1-4]` stand for a run of digits, and takes 1 but not 12 for `{1,12}`.

const LONGEST_PATTERN: usize = 128;

/// The pattern that an address holds, if it has wildcards.
pub fn pattern(address: &str) -> Option<impl Fn(&str) -> bool> {
    let is_pattern = address.contains(['*', '?', '[', '{']) && address.len() <= LONGEST_PATTERN;
    is_pattern.then_some(|other: &str| matches(address.as_bytes(), other.as_bytes()))
}

/// Follows every place that the address may have been read to, so that no pattern takes long.
fn matches(mut pattern: &[u8], address: &[u8]) -> bool {
    let mut places = vec![0];
    while let Some(&first) = pattern.first() {
        let closing = match first {
            b'[' => b']',
            b'{' => b'}',
            alone => alone,
        };
        let Some(last) = pattern.iter().position(|&byte| byte == closing) else { return false };
        let token;
        (token, pattern) = pattern.split_at(last + 1);
        let ends = |at: usize| lengths(token, &address[at..]).into_iter().map(move |length| at + length);
        places = places.into_iter().flat_map(ends).collect();
        places.sort_unstable();
        places.dedup();
    }
    places.contains(&address.len())
}

/// How much of the start of `text` a token can stand for.
fn lengths(token: &[u8], text: &[u8]) -> Vec<usize> {
    let part = text.split(|&byte| byte == b'/').next().unwrap_or_default();
    let one_if = |fits: bool| Vec::from_iter(fits.then_some(1));
    match token {
        [b'*'] => (0..=part.len()).collect(),
        [b'?'] => one_if(!part.is_empty()),
        [b'{', words @ .., _] => {
            words.split(|&byte| byte == b',').filter(|word| part.starts_with(word)).map(<[u8]>::len).collect()
        }
        [b'[', b'!', class @ .., _] => one_if(part.first().is_some_and(|byte| !is_in(class, byte))),
        [b'[', class @ .., _] => one_if(part.first().is_some_and(|byte| is_in(class, byte))),
        plain => one_if(text.starts_with(plain)),
    }
}

fn is_in(class: &[u8], byte: &u8) -> bool {
    match class {
        [low, b'-', high, rest @ ..] => (low..=high).contains(&byte) || is_in(rest, byte),
        [one, rest @ ..] => one == byte || is_in(rest, byte),
        [] => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wildcard_stands_for_what_the_specification_says() {
        let cases: [(&str, &[u32]); 8] = [
            ("/o/[1-4]/x", &[1, 2, 3, 4]),
            ("/o/{1,12}/x", &[1, 12]),
            ("/o/1[!0-24-]/x", &[13]),
            ("/o/?2/x", &[12]),
            ("/*/*1/*", &[1, 11]),
            ("/o/1*/x", &[1, 10, 11, 12, 13, 14]),
            ("/o/*", &[]),
            ("/o/[1/x", &[]),
        ];
        for (text, wanted) in cases {
            let matches = pattern(text).unwrap();
            assert_eq!(Vec::from_iter((1..=14).filter(|number| matches(&format!("/o/{number}/x")))), wanted, "{text}");
        }
    }
}
