//! Where the loudspeakers that files name stand.

use super::{Content, Role};
use dsp::speakers::{Layout, Speaker};

/// The names of each place, with its azimuth and elevation. The first name is ffmpeg's, and the others are those of
/// Core Audio and of recorders. The first 18 are the bits of a WAV's channel mask.
const PLACES: [(&[&str], f64, f64); 31] = [
    (&["FL", "L", "Left"], 30.0, 0.0),
    (&["FR", "R", "Right"], -30.0, 0.0),
    (&["FC", "C", "Centre", "Center"], 0.0, 0.0),
    (&["LFE", "LFE2", "Sub"], 0.0, 0.0),
    (&["BL", "Rls", "Lrs", "Lsr"], 135.0, 0.0),
    (&["BR", "Rrs", "Rsr"], -135.0, 0.0),
    (&["FLC", "Lc"], 15.0, 0.0),
    (&["FRC", "Rc"], -15.0, 0.0),
    (&["BC", "Cs"], 180.0, 0.0),
    (&["SL", "Lss", "Lsd", "SDL"], 90.0, 0.0),
    (&["SR", "Rss", "Rsd", "SDR"], -90.0, 0.0),
    (&["TC", "Ts"], 0.0, 90.0),
    (&["TFL", "Vhl", "Ltf"], 45.0, 45.0),
    (&["TFC", "Vhc"], 0.0, 45.0),
    (&["TFR", "Vhr", "Rtf"], -45.0, 45.0),
    (&["TBL", "Ltr", "Ltb"], 135.0, 45.0),
    (&["TBC", "Ctr"], 180.0, 45.0),
    (&["TBR", "Rtr", "Rtb"], -135.0, 45.0),
    (&["LS"], 110.0, 0.0),
    (&["RS"], -110.0, 0.0),
    (&["WL", "Lw"], 60.0, 0.0),
    (&["WR", "Rw"], -60.0, 0.0),
    (&["TSL", "Ltm"], 90.0, 45.0),
    (&["TSR", "Rtm"], -90.0, 45.0),
    (&["Lts"], 110.0, 45.0),
    (&["Rts"], -110.0, 45.0),
    (&["BFC", "Cb"], 0.0, -30.0),
    (&["BFL"], 45.0, -30.0),
    (&["BFR"], -45.0, -30.0),
    // A downmix beside the loudspeakers' own channels is not for any of them.
    (&["DL", "Lt"], f64::NAN, 0.0),
    (&["DR", "Rt"], f64::NAN, 0.0),
];
const MASK_BITS: usize = 18;

/// A row of [`PLACES`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place(usize);

impl Place {
    pub(super) fn named(name: &str) -> Option<Self> {
        PLACES.iter().position(|place| place.0.iter().any(|known| known.eq_ignore_ascii_case(name))).map(Self)
    }

    pub(super) fn name(self) -> &'static str {
        PLACES[self.0].0[0]
    }

    pub(super) fn is_downmix(self) -> bool {
        PLACES[self.0].1.is_nan()
    }

    /// The surrounds' angles depend on which others there are.
    pub(super) fn speaker(self, has: impl Fn(&str) -> bool) -> Speaker {
        let (_, azimuth, elevation) = PLACES[self.0];
        let pairs = [["BL", "BR"], ["SL", "SR"], ["LS", "RS"]].iter().filter(|pair| pair.iter().any(|name| has(name)));
        let has_one_pair = pairs.count() == 1;
        let is_quad = has_one_pair && !["FC", "FLC", "BC"].into_iter().any(&has);
        let degrees = match self.name() {
            "LFE" => return Speaker::SUBWOOFER,
            "DL" | "DR" => return Speaker::ABSENT,
            "FL" | "FR" if is_quad => 45.0,
            "BL" | "BR" | "SL" | "SR" | "LS" | "RS" if has_one_pair => [110.0, 135.0][usize::from(is_quad)],
            "LS" | "RS" => [135.0, 90.0][usize::from(has("BL"))],
            _ => azimuth,
        };
        Speaker::toward(f64::copysign(degrees, azimuth), elevation)
    }
}

/// The layout of some known names, parted by spaces.
pub(in crate::sound) fn named(names: &str) -> Option<Layout> {
    let roles = names.split(' ').map(|name| Place::named(name).map(Role::Speaker)).collect::<Option<Vec<_>>>()?;
    if let Ok(Content::Speakers(layout)) = Role::content(&roles) { Some(layout) } else { None }
}

/// A channel mask, as WAV, FLAC and CAF have it. Bits beyond the last channel do not count.
pub(in crate::sound) fn in_mask(mask: u32, channels: usize) -> Result<Content, String> {
    let places = (0..MASK_BITS).filter(|bit| mask >> bit & 1 == 1).map(|bit| Role::Speaker(Place(bit)));
    let roles = Vec::from_iter(places.take(channels));
    match roles.len() {
        count if count == channels => Role::content(&roles),
        _ if channels <= 2 || mask == 0 => Ok(Content::Plain),
        count => Err(format!("{mask:#x} names {count} loudspeakers for {channels} channels")),
    }
}
