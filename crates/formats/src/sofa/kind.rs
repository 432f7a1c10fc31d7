//! Tells what a SOFA file is for, so that the wrong node can name the right one.

use super::Sofa;
use crate::measurements::Responses;

/// Conventions that can hold a pair of responses for each direction.
const OF_HEADS: [&str; 8] = [
    "SimpleFreeFieldHRIR",
    "SimpleFreeFieldHRTF",
    "SimpleFreeFieldTF",
    "FreeFieldHRIR",
    "FreeFieldHRTF",
    "GeneralFIR",
    "GeneralTF",
    "General",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Head,
    Room,
    Headphones,
    /// A pair of filters for each spherical harmonic.
    Harmonics,
    /// One measurement, with any number of receivers.
    Response,
    /// How loud a source is in each direction.
    Directivity,
    Other,
}

impl Kind {
    pub(crate) fn node(self) -> Option<&'static str> {
        match self {
            Self::Head => Some("Hrir"),
            Self::Room => Some("Brir"),
            Self::Headphones => Some("HeadphoneEq"),
            Self::Harmonics => Some("AmbiBinaural(filters: ..)"),
            Self::Response => Some("Convolve"),
            Self::Directivity => Some("Source(directivity: ..)"),
            Self::Other => None,
        }
    }
}

impl Sofa {
    pub(super) fn convention(&self) -> &str {
        self.attribute("SOFAConventions").unwrap_or_default()
    }

    pub(super) fn data_type(&self) -> &str {
        self.attribute("DataType").unwrap_or("FIR")
    }

    /// The array whose shape is that of the data.
    pub(crate) fn data_name(&self) -> &'static str {
        match self.data_type() {
            "SOS" => "Data.SOS",
            name if name.starts_with("TF") => "Data.Real",
            _ => "Data.IR",
        }
    }

    /// Data that is missing counts as a head's, whose reader then says so.
    pub(crate) fn kind(&self) -> Kind {
        let convention = self.convention().trim_end_matches("-E");
        let shape = self.shape(self.data_name()).ok().flatten().unwrap_or(vec![0, 2, 0]);
        let (is_fir, is_of_heads) = (self.data_type().starts_with("FIR"), OF_HEADS.contains(&convention));
        let is_general = convention.starts_with("General");
        let has_source_view = || matches!(self.shape("SourceView"), Ok(Some(_)));
        let stand_still = || {
            let is_fixed = |name| match self.variable(name) {
                Ok(Some(places)) => places.values.iter().skip(3).zip(&places.values).all(|(next, last)| next == last),
                Ok(None) => name != "SourcePosition",
                Err(_) => false,
            };
            ["SourcePosition", "ListenerPosition", "ListenerView"].into_iter().all(is_fixed)
        };
        let emits_harmonics = || {
            let emitters = self.variable("EmitterPosition").ok().flatten();
            emitters.is_some_and(|all| {
                all.attributes.get("Type").is_some_and(|kind| kind.to_lowercase().contains("harmonic"))
            })
        };
        match shape[..] {
            [_, _, _, _] if emits_harmonics() => Kind::Other,
            _ if !is_fir && !self.data_type().starts_with("TF") => Kind::Other,
            [_, _, _] | [_, _, _, 1] if convention.contains("Directivity") => Kind::Directivity,
            [_, 2, _] if convention.contains("Headphone") => Kind::Headphones,
            [count, 2, _] if is_fir && count > 1 && count.isqrt().pow(2) == count && stand_still() => Kind::Harmonics,
            [1, ..] if is_fir && !convention.contains("HRIR") && !convention.contains("BRIR") => Kind::Response,
            [_, 2, _] | [_, 2, _, 1] if is_of_heads => Kind::Head,
            [_, 2, _] | [_, 2, _, _] if is_fir => Kind::Room,
            // Many sources at many receivers are rather the responses of a microphone array.
            [count, receivers, _] if is_general && (count == 1 || receivers == 1 || has_source_view()) => {
                Kind::Directivity
            }
            _ => Kind::Other,
        }
    }

    /// Why the file is not `wanted`, and where it belongs.
    pub(super) fn refusal(&self, wanted: &str) -> String {
        let shape = self.shape(self.data_name()).ok().flatten().unwrap_or_default();
        let holds = format!("it holds {} ({} data of shape {shape:?})", self.convention(), self.data_type());
        let advice = self.kind().node().map_or("no node takes that".into(), |node| format!("give it to `{node}`"));
        format!("{holds}, and not {wanted}; {advice}")
    }

    /// Every response of a file of this kind: measurement by measurement, receiver by receiver, and then by emitter.
    pub(crate) fn responses(&self, kind: Kind) -> Result<Responses, String> {
        // A source that was measured once, at many microphones, is also a response to convolve with.
        let is_single = || matches!(self.shape("Data.IR"), Ok(Some(shape)) if shape.starts_with(&[1]));
        if self.kind() != kind && !((self.kind(), kind) == (Kind::Directivity, Kind::Response) && is_single()) {
            return Err(self.refusal(match kind {
                Kind::Headphones => "the responses of headphones",
                Kind::Harmonics => "a pair of filters for each harmonic",
                _ => "a single measurement",
            }));
        }
        let (rate, rows) = (self.rate()?, self.rows_of_data()?);
        let longest = rows.delays.iter().map(|&delay| dsp::sinc::delay_room(delay)).max().unwrap_or(0);
        let response = |(stored, &delay): (&[f32], &f64)| {
            let mut delayed = vec![0.0; rows.taps + longest];
            dsp::sinc::delay(stored, delay, &mut delayed);
            delayed
        };
        Ok(Responses { rate, channels: rows.samples.chunks(rows.taps).zip(&rows.delays).map(response).collect() })
    }
}
