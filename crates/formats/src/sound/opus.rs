//! Opus with mapping family 3 (RFC 8486), whose channels are a matrix times its streams. ffmpeg cannot open it, so it
//! is given a copy that calls the streams plain channels, and the matrix is applied here.

use super::labels::find;
use super::ogg;
use crate::TemporaryFolder;
use platform::FilePath;
use std::io::{self, Seek};

const CHANNELS_AT: usize = 9;
const FAMILY_AT: usize = 18;
const MAP_AT: usize = 21;
const PROJECTED: u8 = 3;
const DISCRETE: u8 = 255;

/// The mapping family, if the start of an Ogg or Matroska file has an Opus header.
pub(super) fn family(head: &[u8]) -> Option<u8> {
    head.get(find(head, ogg::OPUS_MARK)? + FAMILY_AT).copied()
}

pub(super) struct Projection {
    pub copy: FilePath,
    _folder: TemporaryFolder,
    pub channels: usize,
    /// For each decoded channel in turn, its gain in each of `channels`.
    pub gains: Vec<f32>,
}

impl Projection {
    /// `None` unless `head`, the start of an Ogg or Matroska file, has a header of this family.
    pub fn open(path: &FilePath, head: &[u8]) -> Result<Option<Self>, String> {
        let Some(at) = find(head, ogg::OPUS_MARK) else { return Ok(None) };
        let Some(&[PROJECTED, streams, coupled]) = head.get(at + FAMILY_AT..at + MAP_AT) else { return Ok(None) };
        let (channels, decoded) = (usize::from(head[at + CHANNELS_AT]), streams.checked_add(coupled).unwrap_or(0));
        let matrix = head[at + MAP_AT..].get(..2 * channels * usize::from(decoded)).filter(|all| !all.is_empty());
        let matrix = matrix.ok_or("its Opus header is damaged or cut short")?.as_chunks().0;
        let gains = matrix.iter().map(|&gain| f32::from(i16::from_le_bytes(gain)) / 32_768.0).collect();

        let mut head = head.to_vec();
        (head[at + CHANNELS_AT], head[at + FAMILY_AT]) = (decoded, DISCRETE);
        head[at + MAP_AT..].iter_mut().zip(0..decoded).for_each(|(place, channel)| *place = channel);
        ogg::sign_first_page(&mut head);
        let (copy, _folder) =
            copy_with_head(path, &head).map_err(|error| format!("it cannot be copied for ffmpeg: {error}"))?;
        Ok(Some(Self { copy, _folder, channels, gains }))
    }
}

fn copy_with_head(path: &FilePath, head: &[u8]) -> io::Result<(FilePath, TemporaryFolder)> {
    let folder = TemporaryFolder::new(path)?;
    let (copy, mut rest) = (folder.0.child("copy"), path.open()?);
    rest.seek_relative(head.len() as i64)?;
    io::copy(&mut io::Read::chain(head, rest), &mut copy.create()?).map(|_| (copy, folder))
}
