//! Packets to samples.

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use std::fmt::Display;
use symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;

/// The length of the first of the two headers that an Ogg Vorbis track carries.
const VORBIS_IDENT_BYTES: usize = 30;
pub(super) const UNKNOWN_CODEC: &str = "its sound cannot be decoded";

pub(super) struct Codec {
    pub id: AudioCodecId,
    pub name: &'static str,
    pub rate: u32,
    pub channels: usize,
    engine: Engine,
}

enum Engine {
    Symphonia(Box<dyn AudioDecoder>),
    /// Symphonia 0.6 undoes Vorbis's channel coupling in the wrong order, which garbles 5.1 and 7.1. It also reorders
    /// the channels, and stops at eight.
    Lewton(Box<(IdentHeader, SetupHeader, PreviousWindowRight)>),
}

impl Codec {
    pub(super) fn new(parameters: &AudioCodecParameters) -> Result<Self, String> {
        let (id, headers) = (parameters.codec, parameters.extra_data.as_deref().unwrap_or_default());
        if id == CODEC_ID_VORBIS
            && let Some((ident, setup)) = headers.split_at_checked(VORBIS_IDENT_BYTES)
            && let Ok(ident) = read_header_ident(ident)
        {
            let (rate, channels) = (ident.audio_sample_rate, ident.audio_channels);
            let setup = read_header_setup(setup, channels, (ident.blocksize_0, ident.blocksize_1)).map_err(explain)?;
            let engine = Engine::Lewton(Box::new((ident, setup, PreviousWindowRight::new())));
            return Ok(Self { id, name: "vorbis", rate, channels: channels.into(), engine });
        }
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &Default::default())
            .map_err(|failure| format!("{UNKNOWN_CODEC} ({failure}); convert it to WAV or FLAC"))?;
        let channels = parameters.channels.as_ref().map_or(decoder.last_decoded().num_planes(), |all| all.count());
        let (name, rate) = (decoder.codec_info().short_name, parameters.sample_rate.unwrap_or(0));
        Ok(Self { id, name, rate, channels, engine: Engine::Symphonia(decoder) })
    }

    /// Fills a plane for each channel, less the encoder's delay and padding, and returns their length.
    pub(super) fn decode(&mut self, packet: &Packet, planes: &mut Vec<Vec<f32>>) -> Result<u64, String> {
        match &mut self.engine {
            Engine::Symphonia(decoder) => decoder.decode(packet).map_err(explain)?.copy_to_vecs_planar(planes),
            Engine::Lewton(state) => {
                let (ident, setup, overlap) = &mut **state;
                *planes = read_audio_packet_generic(ident, setup, &packet.data, overlap).map_err(explain)?;
                for plane in &mut *planes {
                    plane.truncate(plane.len().saturating_sub(packet.trim_end.get() as usize));
                    plane.drain(..plane.len().min(packet.trim_start.get() as usize));
                }
            }
        }
        match planes.first() {
            Some(first) if planes.len() == self.channels => Ok(first.len() as u64),
            _ => Err("the number of channels changes partway through".into()),
        }
    }
}

pub(super) fn explain(failure: impl Display) -> String {
    format!("the file is damaged or cut short ({failure})")
}
