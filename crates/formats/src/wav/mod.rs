//! Writes WAV of any width and length: 32-bit float, or an ADM file.

mod adm;
mod trail;

pub use trail::Place;

use platform::FileWriter;
use std::io::{self, Seek, SeekFrom, Write};
use trail::Trail;

/// The most that waits in memory between writes.
const BATCH_BYTES: usize = 1 << 20;
/// The body of RF64's `ds64` chunk. A `JUNK` chunk keeps its place until the file needs it (EBU Tech 3306).
const LONG_SIZES_BYTES: usize = 28;
const PCM: u16 = 1;
const IEEE_FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
const IEEE_FLOAT_GUID: [u8; 16] = *b"\x03\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
const FULL_SCALE_24: f32 = 8_388_608.0;

/// What a file says that its channels are.
#[derive(Clone, Debug, PartialEq)]
pub enum Label {
    Plain,
    /// It says so in the names of its tracks.
    AmbiX,
    /// ADM objects, by name. The samples are 24-bit integers, since the EBU's renderer takes no floats.
    Objects(Vec<String>),
}

impl Label {
    pub fn sample_bytes(&self) -> usize {
        if matches!(self, Self::Objects(_)) { 3 } else { 4 }
    }
}

/// The header is brought up to date with every second of sound, so a killed process leaves a file that plays.
/// Past 4 GB the file becomes RF64, or BW64 if it has objects.
pub struct Writer {
    file: FileWriter,
    channels: u16,
    rate: u32,
    label: Label,
    /// One for each object, until they are written after the sound.
    trails: Vec<Trail>,
    batch: Vec<u8>,
    written_bytes: u64,
    /// What follows the sound.
    closing_bytes: u64,
}

impl Writer {
    pub fn new(file: FileWriter, channels: usize, rate: u32) -> io::Result<Self> {
        Self::labelled(file, channels, rate, Label::Plain)
    }

    pub fn labelled(file: FileWriter, channels: usize, rate: u32, label: Label) -> io::Result<Self> {
        let most = usize::from(u16::MAX) / label.sample_bytes();
        if !(1..=most).contains(&channels) {
            return Err(io::Error::other(format!("a WAV file holds 1 to {most} channels, not {channels}")));
        }
        let trails = if let Label::Objects(names) = &label { vec![Trail::default(); names.len()] } else { Vec::new() };
        let (channels, (batch, written_bytes, closing_bytes)) = (channels as u16, Default::default());
        let mut writer = Self { file, channels, rate, label, trails, batch, written_bytes, closing_bytes };
        writer.file.write_all(&writer.header())?;
        Ok(writer)
    }

    /// Appends interleaved samples. Those of objects are clipped at full scale.
    pub fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        if self.has_objects() {
            let whole =
                |sample: f32| (sample * FULL_SCALE_24).round().clamp(-FULL_SCALE_24, FULL_SCALE_24 - 1.0) as i32;
            self.batch.extend(samples.iter().flat_map(|&sample| whole(sample).to_le_bytes().into_iter().take(3)));
        } else {
            self.batch.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        }
        if self.batch.len() >= BATCH_BYTES.min(self.rate as usize * self.frame_bytes()) {
            self.flush()?;
        }
        Ok(())
    }

    /// Says where each object is at the end of the samples that have just been appended.
    pub fn place(&mut self, places: impl IntoIterator<Item = Place>) {
        let frames = self.frames();
        self.trails.iter_mut().zip(places).for_each(|(trail, place)| trail.add((frames, place)));
    }

    /// Dropping the writer finishes the file too, but cannot report a failure.
    pub fn finish(mut self) -> io::Result<()> {
        self.close()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if self.batch.is_empty() {
            return Ok(());
        }
        self.seek_end()?;
        self.file.write_all(&self.batch)?;
        self.written_bytes += self.batch.len() as u64;
        self.batch.clear();
        self.write_header()
    }

    /// Both chunks come last, so that a file that is never closed is plain sound and not a broken scene.
    fn close(&mut self) -> io::Result<()> {
        let (trails, frames) = (std::mem::take(&mut self.trails), self.frames());
        self.flush()?;
        let (Label::Objects(names), [_, ..]) = (&self.label, &trails[..]) else { return Ok(()) };
        let objects = Vec::from_iter(names.iter().cloned().zip(trails.into_iter().map(|trail| trail.finish(frames))));
        let xml = adm::axml(&objects, self.rate, 8 * self.label.sample_bytes());
        u32::try_from(xml.len()).map_err(|_| io::Error::other("the sources' movements take more than 4 GB to list"))?;
        let padding = vec![0; (self.written_bytes % 2) as usize];
        let closing = [padding, chunk(b"chna", &adm::chna(objects.len())), chunk(b"axml", xml.as_bytes())].concat();
        self.seek_end()?;
        self.file.write_all(&closing)?;
        self.closing_bytes = closing.len() as u64;
        self.write_header()
    }

    fn seek_end(&mut self) -> io::Result<u64> {
        let end = self.header().len() as u64 + self.written_bytes;
        self.file.seek(SeekFrom::Start(end))
    }

    fn write_header(&mut self) -> io::Result<()> {
        self.file.rewind()?;
        self.file.write_all(&self.header())?;
        self.file.flush()
    }

    fn has_objects(&self) -> bool {
        matches!(self.label, Label::Objects(_))
    }

    fn frame_bytes(&self) -> usize {
        usize::from(self.channels) * self.label.sample_bytes()
    }

    fn frames(&self) -> u64 {
        (self.written_bytes + self.batch.len() as u64) / self.frame_bytes() as u64
    }

    fn header(&self) -> Vec<u8> {
        let short = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
        let frames = self.written_bytes / self.frame_bytes() as u64;
        let data_bytes = frames * self.frame_bytes() as u64;
        let more = match self.label {
            Label::Plain => chunk(b"fact", &short(frames)),
            Label::AmbiX => [chunk(b"fact", &short(frames)), chunk(b"iXML", self.ambix_names().as_bytes())].concat(),
            Label::Objects(_) => Vec::new(),
        };
        let description = [chunk(b"fmt ", &self.format()), more].concat();
        let riff_bytes = (4 + 8 + LONG_SIZES_BYTES + description.len() + 8) as u64 + data_bytes + self.closing_bytes;

        let mut long_sizes = [0; LONG_SIZES_BYTES];
        let (kind, first_chunk, data_size) = if riff_bytes < u64::from(u32::MAX) {
            (b"RIFF", b"JUNK", short(data_bytes))
        } else {
            long_sizes[..24].copy_from_slice([riff_bytes, data_bytes, frames].map(u64::to_le_bytes).as_flattened());
            (if self.has_objects() { b"BW64" } else { b"RF64" }, b"ds64", short(u64::MAX))
        };
        [kind, &short(riff_bytes)[..], b"WAVE", &chunk(first_chunk, &long_sizes), &description, b"data", &data_size]
            .concat()
    }

    fn format(&self) -> Vec<u8> {
        let bits = (8 * self.label.sample_bytes() as u16).to_le_bytes();
        // A channel mask of zero says that the channels are not loudspeaker feeds.
        let (tag, extension) = match self.channels {
            _ if self.has_objects() => (PCM, Vec::new()),
            1 | 2 => (IEEE_FLOAT, vec![0; 2]),
            _ => (EXTENSIBLE, [&22u16.to_le_bytes()[..], &bits, &[0; 4], &IEEE_FLOAT_GUID].concat()),
        };
        [
            &tag.to_le_bytes()[..],
            &self.channels.to_le_bytes(),
            &self.rate.to_le_bytes(),
            &self.rate.saturating_mul(self.frame_bytes() as u32).to_le_bytes(),
            &(self.frame_bytes() as u16).to_le_bytes(),
            &bits,
            &extension,
        ]
        .concat()
    }

    /// Field recorders mark a sound field in this way. Unlike ADM's common definitions, it serves for any order.
    fn ambix_names(&self) -> String {
        let track = |number: u16| {
            let indices =
                format!("<CHANNEL_INDEX>{number}</CHANNEL_INDEX><INTERLEAVE_INDEX>{number}</INTERLEAVE_INDEX>");
            format!("<TRACK>{indices}<NAME>AmbiX ACN {}</NAME></TRACK>\n", number - 1)
        };
        let (count, tracks) = (self.channels, String::from_iter((1..=self.channels).map(track)));
        let xml = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BWFXML><IXML_VERSION>2.10</IXML_VERSION>\
            <TRACK_LIST><TRACK_COUNT>{count}</TRACK_COUNT>\n{tracks}</TRACK_LIST></BWFXML>"
        );
        // Some readers forget the byte that pads a chunk of odd length, and some want their floats aligned.
        format!("{xml}{}", "\n".repeat(4 - xml.len() % 4))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.close().ok();
    }
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size_after(bytes: &[u8], name: &[u8]) -> u32 {
        let at = bytes.windows(4).position(|window| window == name).unwrap() + 4;
        u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap())
    }

    #[test]
    fn the_file_is_whole_after_each_second_and_at_the_end() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut writer = Writer::new(devices::writer(file.reopen().unwrap()), 3, 8000).unwrap();
        for _ in 0..81 {
            writer.write(&[0.25; 300]).unwrap();
        }
        let check = |frames: u32| {
            let bytes = std::fs::read(&file).unwrap();
            assert_eq!(size_after(&bytes, b"RIFF") as usize, bytes.len() - 8);
            assert_eq!(size_after(&bytes, b"data"), frames * 12);
            assert!(bytes.ends_with(&0.25f32.to_le_bytes().repeat(3 * frames as usize)));
        };
        check(8000);
        writer.finish().unwrap();
        check(8100);
    }

    #[test]
    fn past_four_gigabytes_the_header_becomes_rf64_in_place() {
        let mut writer = Writer::new(devices::writer(tempfile::tempfile().unwrap()), 2, 48000).unwrap();
        let short = writer.header();
        writer.written_bytes = 5 << 30;
        let long = writer.header();
        assert_eq!((long.len(), &long[..16]), (short.len(), &b"RF64\xff\xff\xff\xffWAVEds64"[..]));
        let sizes = [(5 << 30) + long.len() as u64 - 8, 5 << 30, 5 << 27];
        assert_eq!(&long[20..44], sizes.map(u64::to_le_bytes).as_flattened());
        assert_eq!(size_after(&long, b"data"), u32::MAX);
    }
}
