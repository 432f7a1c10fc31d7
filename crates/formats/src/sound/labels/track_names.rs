//! The names that a field recorder or a DAW gives a WAV's channels, in `iXML` or in `bext`.

use super::{Content, Role};
use dsp::ambisonics::Convention;
use std::collections::BTreeSet;

/// Furse and Malham's letters, in ACN order.
const LETTERS: [&str; 16] = ["W", "Y", "Z", "X", "V", "T", "R", "S", "U", "Q", "O", "M", "K", "L", "N", "P"];
/// The names of each capsule of a tetrahedral microphone. The short ones are also those of loudspeakers.
const CAPSULES: [[&str; 4]; 4] =
    [["FLU", "LFU", "FL", "LF"], ["FRD", "RFD", "FR", "RF"], ["BLD", "LBD", "BL", "LB"], ["BRU", "RBU", "BR", "RB"]];
const MIRRORED_CAPSULES: [&str; 8] = ["FLD", "LFD", "FRU", "RFU", "BLU", "LBU", "BRD", "RBD"];

/// `None` if the names are of things such as microphones and actors.
pub(in crate::sound) fn content(bext: &[u8], xml: &[u8], channels: usize) -> Option<Result<Content, String>> {
    let [bext, xml] = [bext, xml].map(|bytes| String::from_utf8_lossy(bytes).to_ascii_uppercase());
    let names = in_xml(&xml, channels).or_else(|| in_bext(&bext, channels)).unwrap_or_default();
    // Zoom notes its mode in the coding history, and others put it in the names.
    let mode = bext.split_once("REC MODE=").and_then(|(_, rest)| rest.split([';', '\r', '\n']).next());
    let hints = format!("{} {}", mode.unwrap_or_default(), names.join(" "));
    let stated = [("FUMA", Convention::FuMa), ("AMBIX", Convention::AmbiX), ("SN3D", Convention::AmbiX)];
    let stated = stated.into_iter().chain([("N3D", Convention::N3d)]).find(|(word, _)| hints.contains(word));
    let stated = stated.map(|(_, convention)| convention);

    let has = |wanted: &&str| names.iter().any(|name| words(name).any(|word| word == *wanted));
    let says_a_format = ["AMBISONICS A", "A-FORMAT", "A FORMAT"].iter().any(|words| hints.contains(words));
    if MIRRORED_CAPSULES.iter().filter(|capsule| has(capsule)).count() >= 4 {
        return Some(Err("they are capsules (A-format) in mirror image; give their directions to `MicArray`".into()));
    }
    if says_a_format || CAPSULES.iter().all(|capsule| capsule[..2].iter().any(has)) {
        return Some(capsules(&names, channels));
    }
    if ["W", "X", "Y"].iter().all(has) {
        return Some(field(&names, stated));
    }
    if let Some(convention) = stated.filter(|_| channels > 2) {
        return Some(Content::field(convention, channels));
    }
    let roles = names.iter().map(|name| Role::speaker(name.trim())).collect::<Option<Vec<_>>>()?;
    (!roles.is_empty()).then(|| Role::content(&roles))
}

fn capsules(names: &[&str], channels: usize) -> Result<Content, String> {
    let track = |known: &[&str]| names.iter().position(|name| words(name).any(|word| known.contains(&word)));
    let tracks = CAPSULES.map(|known| track(&known[..2]).or_else(|| track(&known[2..])));
    match tracks {
        [Some(a), Some(b), Some(c), Some(d)] if BTreeSet::from([a, b, c, d]).len() == 4 => {
            Ok(Content::Capsules([a, b, c, d]))
        }
        _ if channels == 4 && (0..4).all(|at| tracks[at].is_none_or(|track| track == at)) => {
            Ok(Content::Capsules([0, 1, 2, 3]))
        }
        _ => Err("they are capsules (A-format), but it does not say which is which; give them to `MicArray`".into()),
    }
}

/// With no word on the weights, the order tells: W X Y Z is FuMa, and W Y Z X is AmbiX.
fn field(names: &[&str], stated: Option<Convention>) -> Result<Content, String> {
    let acn = |name: &&str| words(name).find_map(|word| LETTERS.iter().position(|&letter| letter == word));
    let mut harmonics = Vec::from_iter(names.iter().map(acn));
    // L and R are also the names of a recorder's own mix, which comes first or last.
    if !harmonics.contains(&Some(4)) && !harmonics.contains(&Some(8)) {
        harmonics.iter_mut().for_each(|acn| *acn = acn.filter(|&acn| acn < 4));
    }
    let convention = match (stated, &Vec::from_iter(harmonics.iter().flatten().copied())[..]) {
        (Some(convention), _) => convention,
        (None, [0, 3, 1, ..]) => Convention::FuMa,
        (None, [0, 1, 2, 3, ..]) => Convention::AmbiX,
        _ => return Err("they are of a sound field, but in neither FuMa's order nor AmbiX's".into()),
    };
    if let Some(other) = harmonics.iter().position(Option::is_none) {
        return Err(format!("they are of a sound field, but track {} is not part of it", other + 1));
    }
    Role::content(&Vec::from_iter(harmonics.into_iter().flatten().map(|acn| Role::Harmonic(acn, convention))))
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_ascii_alphanumeric())
}

fn in_xml(xml: &str, channels: usize) -> Option<Vec<&str>> {
    fn element<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
        Some(xml.split_once(&format!("<{name}>"))?.1.split('<').next()?.trim())
    }
    let tracks = xml.split("<TRACK>").skip(1).zip(1..).map(|(track, place)| {
        let number = element(track, "INTERLEAVE_INDEX").and_then(|number| number.parse().ok());
        (number.unwrap_or(place), element(track, "NAME").unwrap_or_default())
    });
    in_order(tracks.collect(), channels)
}

/// Lines such as `zTRK1=W`. The numbers are the recorder's inputs, and may have gaps.
fn in_bext(bext: &str, channels: usize) -> Option<Vec<&str>> {
    let tracks = bext.split(['\r', '\n', '\0']).filter_map(|line| {
        let (number, name) = line.split_once("TRK")?.1.split_once('=')?;
        Some((number.parse().ok()?, name))
    });
    in_order(tracks.filter(|(_, name)| !name.is_empty()).collect(), channels)
}

fn in_order(mut tracks: Vec<(usize, &str)>, channels: usize) -> Option<Vec<&str>> {
    tracks.sort_by_key(|track| track.0);
    (tracks.len() == channels).then(|| tracks.into_iter().map(|track| track.1).collect())
}
