//! Sound files that ffmpeg wrote (`scripts/make_test_sounds`), and streams at other rates.

use devices::local;
use earpatch_formats::sound::{Content, Reader, Stated, Stream};
use earpatch_formats::wav;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

fn sample_file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sounds").join(name)
}

fn planes(reader: &mut Reader, frames: usize) -> Vec<Vec<f32>> {
    let mut samples = vec![0.0; frames * reader.spec().channels];
    let count = reader.read(&mut samples, frames, frames).unwrap();
    samples.chunks(frames).map(|plane| plane[..count].to_vec()).collect()
}

fn error_db(got: &[f32], expected: impl Fn(f64) -> f64) -> f64 {
    let pairs = || got.iter().zip(0..).map(|(&got, frame)| (f64::from(got), expected(f64::from(frame))));
    10.0 * (pairs().map(|(a, b)| (a - b).powi(2)).sum::<f64>() / pairs().map(|(_, b)| b * b).sum::<f64>()).log10()
}

fn wav_file(samples: &[f32], channels: usize, rate: u32) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    let mut writer = wav::Writer::new(devices::writer(file.reopen().unwrap()), channels, rate).unwrap();
    writer.write(samples).unwrap();
    writer.finish().unwrap();
    file
}

#[test]
fn every_format_gives_its_tones_on_time_in_stored_order_and_seeks_exactly() {
    for (name, frames, tones, limit_db) in [
        ("tones.aiff", 882, vec![1, 2], -100.0),
        ("tones.caf", 221, (1..=36).collect(), -60.0),
        ("tones.wav", 882, vec![1], -20.0),
        ("tones.rf64", 441, (1..=6).collect(), -100.0),
        ("tones.w64", 221, vec![1, 2, 3], -100.0),
        ("tones.flac", 44100, vec![1], -60.0),
        ("tones-alac.caf", 8820, vec![1], -60.0),
        ("tones.mp3", 44100, vec![1, 2], -20.0),
        // Vorbis stores the centre second, and the subwoofer last.
        ("tones.ogg", 44100, vec![1, 3, 2, 5, 6, 4], -10.0),
    ] {
        let mut reader = Reader::open(&local(sample_file(name))).unwrap();
        assert_eq!((reader.spec().frames, reader.spec().rate), (frames as u64, 44100), "{name}");
        let content = reader.spec().meaning(Stated::Nothing).unwrap().content;
        assert_eq!(matches!(content, Content::Speakers(layout) if layout.as_surround().is_some()), tones.len() == 6);
        let all = planes(&mut reader, frames + 100);
        assert_eq!((all.len(), all[0].len()), (tones.len(), frames), "{name}");
        for (plane, tone) in all.iter().zip(tones) {
            let error = error_db(plane, |frame| 0.1 * (TAU * f64::from(30 * tone + 7) * frame / 44100.0).sin());
            assert!(error < limit_db, "{name}, tone {tone}: {error} dB");
        }
        for mut reader in [reader, Reader::open(&local(sample_file(name))).unwrap().into_memory().unwrap()] {
            for at in [frames * 9 / 10, 0, frames - 3, frames / 3] {
                reader.seek(at as u64).unwrap();
                assert_eq!(planes(&mut reader, 50)[0], all[0][at..frames.min(at + 50)], "{name} at {at}");
            }
        }
    }
}

#[test]
fn hundreds_of_channels_come_back_as_written() {
    let file = wav_file(&(0..720 * 300).map(|index| index as f32).collect::<Vec<_>>(), 720, 48000);
    let all = planes(&mut Reader::open(&local(file.path())).unwrap().into_memory().unwrap(), 300);
    assert!((0..720 * 300).all(|index| all[index % 720][index / 720] == index as f32));
}

#[test]
fn a_file_cut_short_says_so_and_gives_what_it_has() {
    let file = wav_file(&[0.5; 1000], 2, 48000);
    file.as_file().set_len(file.as_file().metadata().unwrap().len() - 803).unwrap();
    let mut reader = Reader::open(&local(file.path())).unwrap();
    assert!(reader.spec().is_cut_short && reader.spec().frames == 399);
    assert_eq!(planes(&mut reader, 500), [[0.5; 399]; 2]);
}

#[test]
fn an_aiff_or_a_flac_cut_short_says_so_and_an_unfinished_aiff_is_whole() {
    let file = NamedTempFile::new().unwrap();
    for name in ["tones.aiff", "tones.flac"] {
        let bytes = std::fs::read(sample_file(name)).unwrap();
        std::fs::write(&file, &bytes[..bytes.len() * 9 / 10]).unwrap();
        let [mut cut, mut whole] = [file.path(), &sample_file(name)].map(|path| Reader::open(&local(path)).unwrap());
        let frames = cut.spec().frames as usize;
        assert!(cut.spec().is_cut_short && !whole.spec().is_cut_short && frames > 0, "{name}");
        assert_eq!(planes(&mut cut, 50_000), planes(&mut whole, frames), "{name}");
    }
    let mut bytes = std::fs::read(sample_file("tones.aiff")).unwrap();
    let length_at = bytes.windows(4).position(|name| name == b"SSND").unwrap() + 4;
    bytes[length_at..][..4].fill(0);
    std::fs::write(&file, bytes).unwrap();
    assert_eq!(Reader::open(&local(file.path())).unwrap().spec().frames, 882);
}

#[test]
fn an_ogg_or_an_mp3_says_when_it_is_cut_short_and_not_when_a_tag_follows_it() {
    let file = NamedTempFile::new().unwrap();
    let is_cut_short = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        Reader::open(&local(file.path())).unwrap().spec().is_cut_short
    };
    // The sound of tones.ogg is all on one page.
    let [ogg, mp3] =
        ["../../../../patches/help/bell.ogg", "tones.mp3"].map(|name| std::fs::read(sample_file(name)).unwrap());
    let last_page = ogg.windows(4).rposition(|mark| mark == b"OggS").unwrap();
    assert!(is_cut_short(&ogg[..last_page]) && is_cut_short(&ogg[..ogg.len() - 1]));
    assert!(is_cut_short(&mp3[..mp3.len() * 3 / 4]));
    for whole in [ogg, mp3] {
        assert!(!is_cut_short(&whole) && !is_cut_short(&[&whole[..], b"TAG", &[0; 125]].concat()));
    }
}

#[test]
#[cfg(unix)]
fn a_size_that_has_wrapped_round_is_unwrapped() {
    // The file is sparse.
    let file = wav_file(&[0.5; 1000], 1, 48000);
    file.as_file().set_len(file.as_file().metadata().unwrap().len() + (1 << 32)).unwrap();
    assert_eq!(Reader::open(&local(file.path())).unwrap().spec().frames, 1000 + (1 << 30));
}

#[test]
fn damage_anywhere_gives_sound_or_an_error_that_names_the_file() {
    let (mut rng, file) = (fastrand::Rng::with_seed(1), NamedTempFile::new().unwrap());
    for name in ["aiff", "caf", "wav", "rf64", "flac", "mp3", "ogg"].repeat(20) {
        let mut bytes = std::fs::read(sample_file(&format!("tones.{name}"))).unwrap();
        bytes[rng.usize(..100)] = rng.u8(..);
        bytes.truncate(if rng.bool() { rng.usize(..bytes.len()) } else { usize::MAX });
        std::fs::write(&file, bytes).unwrap();
        if let Err(error) = Reader::open(&local(file.path())).and_then(|reader| Stream::new(reader, 48000, None)) {
            assert_eq!(error.path, file.path());
        }
    }
}

#[test]
fn a_resampled_loop_has_no_delay_and_no_seam_wherever_it_starts() {
    // 23 cycles in 1009 frames, which is no whole number at any of the other rates.
    let cycles_per_frame = 23.0 / 1009.0;
    let tone: Vec<_> = (0..1009).map(|frame| (TAU * cycles_per_frame * f64::from(frame)).sin() as f32).collect();
    for (from, to) in [(44100, 48000), (48000, 44100), (96000, 8000), (8000, 192000), (48000, 48000), (44056, 48000)] {
        let file = wav_file(&tone, 1, from);
        let mut stream =
            Stream::new(Reader::open(&local(file.path())).unwrap(), to, Some(1009.0 / f64::from(from))).unwrap();
        for start in [123_457, 20_000] {
            let mut heard = vec![0.0; 30000];
            stream.seek(start).unwrap();
            heard.chunks_mut(100).for_each(|block| stream.read(block, 100).unwrap());
            let step = TAU * cycles_per_frame * f64::from(from) / f64::from(to);
            let error = error_db(&heard, |frame| (step * (start as f64 + frame)).sin());
            assert!(error < -100.0, "{from} to {to}: {error} dB");
        }
    }
}

#[test]
fn odd_chunks_and_unfinished_lengths_hide_no_sound() {
    let chunk = |name: &[u8], length: u32, body: &[u8]| [name, &length.to_le_bytes(), body].concat();
    let format = chunk(b"fmt ", 16, b"\x01\0\x02\0\x44\xac\0\0\x10\xb1\x02\0\x04\0\x10\0");
    let samples = b"\0\x40\0\xe0".repeat(30);
    let data = |length| chunk(b"data", length, &samples);
    let unfinished_sizes = chunk(b"ds64", 28, &[0; 28]);
    for (kind, chunks) in [
        (b"RIFF", [&chunk(b"bext", 3, b"odd\0")[..], &format, &data(120), &chunk(b"LIST", 4, b"INFO")].concat()),
        (b"RIFF", [&format[..], &chunk(b"iXML", 3, b"odd"), &data(120)].concat()),
        (b"RIFF", [&format[..], &chunk(b"iXML", 3, b"odd "), &data(120)].concat()),
        (b"RIFF", [&data(120)[..], &format].concat()),
        (b"RIFF", [&format[..], &data(0)].concat()),
        (b"RIFF", [&format[..20], b"\x02\0\x10\0", &data(120)].concat()),
        (b"RIFF", [&format[..], &data(0x7fff_f000)].concat()),
        (b"RIFF", [&format[..], &data(u32::MAX)].concat()),
        (b"RF64", [&unfinished_sizes[..], &format, &data(u32::MAX)].concat()),
    ] {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, chunk(kind, chunks.len() as u32 + 4, &[b"WAVE", &chunks[..]].concat())).unwrap();
        let mut reader = Reader::open(&local(file.path())).unwrap();
        assert!(!reader.spec().is_cut_short);
        assert_eq!(planes(&mut reader, 50), [[0.5; 30], [-0.25; 30]], "{}", chunks.escape_ascii());
    }
}

#[test]
#[cfg(unix)]
fn a_file_with_more_frames_than_32_bits_can_count_plays_to_its_end() {
    use std::os::unix::fs::FileExt;
    const FRAMES: u64 = (1 << 32) + 3;
    let sizes = [2 * FRAMES + 72, 2 * FRAMES, FRAMES].map(u64::to_le_bytes);
    let mono_16_bits = b"fmt \x10\0\0\0\x01\0\x01\0\x80\xbb\0\0\0\x77\x01\0\x02\0\x10\0";
    let head: [&[u8]; 5] = [
        b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0",
        sizes.as_flattened(),
        &[0; 4],
        mono_16_bits,
        b"data\xff\xff\xff\xff",
    ];
    // What lies between takes no room on the disk.
    let file = NamedTempFile::new().unwrap();
    file.as_file().write_all_at(&head.concat(), 0).unwrap();
    file.as_file().write_all_at(b"\0\x40\0\xe0", 80 + 2 * (FRAMES - 2)).unwrap();
    let mut reader = Reader::open(&local(file.path())).unwrap();
    assert_eq!((reader.spec().frames, reader.spec().is_cut_short), (FRAMES, false));
    reader.seek(FRAMES - 5).unwrap();
    assert_eq!(planes(&mut reader, 50), [[0.0, 0.0, 0.0, 0.5, -0.25]]);
}
