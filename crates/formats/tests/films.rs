//! Films and compressed sound that ffmpeg writes here. Channel `n` of what it is given is a tone of 300 + 100 n Hz.

use devices::local;
use dsp::Vec3;
use dsp::geometry::{direction, orientation};
use dsp::panorama::{self, Framing, Projection};
use earpatch_formats::sound::{Basis, Content, Field, Meaning, Reader, Stated};
use earpatch_formats::video::{self, Eye, Video};
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::{TempDir, tempdir};

const WINDOW: usize = 4800;

/// An input of so many tones, from this one on, as ffmpeg's arguments.
fn tones(first: usize, count: usize, layout: &str) -> String {
    let sines = Vec::from_iter((first..first + count).map(|tone| format!("0.1*sin(2*PI*{}*t)", 300 + 100 * tone)));
    format!("-f lavfi -i aevalsrc={}:s=48000:d=1:c={layout}", sines.join("|"))
}

fn encode(folder: &TempDir, name: &str, arguments: &str) -> PathBuf {
    let (path, mut ffmpeg) = (folder.path().join(name), Command::new("ffmpeg"));
    ffmpeg.args(["-v", "error", "-y"]).args(arguments.split(' ')).arg(&path);
    assert!(ffmpeg.status().expect("this test needs ffmpeg").success(), "{arguments}");
    path
}

/// The amplitude of each of ten tones in each channel, from a time on.
fn amplitudes(reader: &mut Reader, seconds: f64) -> Vec<Vec<f64>> {
    let mut planes = vec![0.0; WINDOW * reader.spec().channels];
    reader.seek((48_000.0 * seconds) as u64).unwrap();
    assert_eq!(reader.read(&mut planes, WINDOW, WINDOW), Ok(WINDOW));
    let amplitude = |plane: &[f32], tone: i32| {
        let step = TAU * f64::from(300 + 100 * tone) / 48_000.0;
        let part = |phase: f64| {
            plane.iter().zip(0..).map(|(&x, n)| f64::from(x) * (step * f64::from(n) + phase).sin()).sum::<f64>()
        };
        2.0 * f64::hypot(part(0.0), part(TAU / 4.0)) / WINDOW as f64
    };
    planes.chunks(WINDOW).map(|plane| (0..10).map(|tone| amplitude(plane, tone)).collect()).collect()
}

/// The tone in each channel. A subwoofer's may have been filtered away.
fn heard(reader: &mut Reader, seconds: f64) -> Vec<Option<usize>> {
    amplitudes(reader, seconds).iter().map(|levels| levels.iter().position(|&level| level > 0.06)).collect()
}

fn open(path: &Path, tracks: &[usize], stated: Stated) -> (Vec<Option<usize>>, Meaning) {
    let mut reader = Reader::open_tracks(&local(path), tracks).unwrap();
    (heard(&mut reader, 0.5), reader.spec().meaning(stated).unwrap())
}

fn field(meaning: &Meaning) -> &Field {
    let Content::Field(field) = &meaning.content else { panic!("{meaning:?}") };
    field
}

fn find(bytes: &[u8], name: &[u8]) -> usize {
    bytes.windows(name.len()).rposition(|found| found == name).unwrap()
}

/// The box goes at the end of the sample entry, and every box around it grows.
fn with_added_box(film: &Path, entry: &[u8; 4], added: &[u8]) -> Vec<u8> {
    let (mut bytes, mut end) = (std::fs::read(film).unwrap(), 0);
    for name in [b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", entry] {
        let at = find(&bytes, name) - 4;
        let length = u32::from_be_bytes(bytes[at..][..4].try_into().unwrap());
        bytes[at..][..4].copy_from_slice(&(length + added.len() as u32).to_be_bytes());
        end = at + length as usize;
    }
    [&bytes[..end], added, &bytes[end..]].concat()
}

#[test]
fn every_codec_puts_each_tone_at_its_loudspeaker() {
    let folder = tempdir().unwrap();
    for (name, codec, layout, speakers) in [
        ("a.flac", "flac", "FL+FR+FC+TFL+TFR", "FL FR FC TFL TFR"),
        ("a.flac", "flac", "5.0", "FL FR FC BL BR"),
        ("a.caf", "alac", "5.1", "FL FR FC LFE LS RS"),
        ("a.m4a", "alac", "5.1", "FL FR FC LFE BL BR"),
        ("a.m4a", "aac", "5.1", "FL FR FC LFE BL BR"),
        ("a.ogg", "libvorbis", "7.1", "FL FR FC LFE BL BR SL SR"),
        ("a.opus", "libopus", "5.1", "FL FR FC LFE BL BR"),
        ("a.wv", "wavpack", "6.0", "FL FR FC BC SL SR"),
        ("a.eac3", "eac3", "5.1(side)", "FL FR FC LFE SL SR"),
    ] {
        let speakers = Vec::from_iter(speakers.split(' '));
        let path = encode(&folder, name, &format!("{} -c:a {codec}", tones(0, speakers.len(), layout)));
        let (heard, meaning) = open(&path, &[], Stated::Nothing);
        let Content::Speakers(layout) = &meaning.content else { panic!("{name}: {meaning:?}") };
        assert_eq!(heard.len(), speakers.len());
        for (speaker, tone) in layout.name.split(' ').zip(heard).filter(|(speaker, _)| *speaker != "LFE") {
            assert_eq!(Some(speaker), tone.map(|tone| speakers[tone]), "{name} in {codec}");
        }
    }
}

#[test]
fn a_field_that_was_coded_as_surround_comes_back_in_the_order_that_it_was_given() {
    let folder = tempdir().unwrap();
    let path = encode(&folder, "a.opus", &format!("{} -c:a libopus", tones(0, 6, "5.1")));
    let (heard, meaning) = open(&path, &[], Stated::Field(dsp::ambisonics::Convention::AmbiX));
    let Field { paths, head_locked, .. } = field(&meaning);
    assert!(paths.iter().all(|&(stored, acn, _)| acn == 3 || heard[stored] == Some(acn)), "{heard:?} {paths:?}");
    assert_eq!(head_locked.unwrap().map(|stored| heard[stored]), [Some(4), Some(5)]);
    assert!(meaning.warnings.concat().contains("all but its bass"));
}

#[test]
fn tracks_that_belong_together_play_together_and_any_can_be_chosen() {
    let folder = tempdir().unwrap();
    let (first, second, pair) = (tones(0, 4, "4.0"), tones(4, 4, "4.0"), tones(8, 2, "stereo"));
    let tbe = encode(&folder, "a.mp4", &format!("{first} {second} {pair} -map 0 -map 1 -map 2 -c:a alac"));
    let (heard, meaning) = open(&tbe, &[], Stated::Nothing);
    assert_eq!(heard, Vec::from_iter((0..10).map(Some)));
    assert_eq!(meaning.content.to_string(), "Tbe of order 2, and a head-locked pair");
    assert_eq!(open(&tbe, &[3, 2], Stated::Nothing).0, [8, 9, 4, 5, 6, 7].map(Some));
    assert!(Reader::open_tracks(&local(&tbe), &[4]).err().unwrap().cause.contains("no sound track 4"));

    let beside = encode(&folder, "a.mkv", &format!("{first} {pair} -map 0 -map 1 -c:a pcm_s16le"));
    let (heard, meaning) = open(&beside, &[1, 2], Stated::Nothing);
    assert_eq!((heard, field(&meaning).head_locked), (Vec::from([0, 1, 2, 3, 8, 9].map(Some)), Some([4, 5])));
    assert_eq!(meaning.warnings, [""; 0]);

    // No decoder has this name.
    let mut bytes =
        std::fs::read(encode(&folder, "b.mkv", &format!("{first} {pair} -map 0 -map 1 -c:a flac -c:a:0 aac"))).unwrap();
    let at = find(&bytes, b"A_AAC");
    bytes[at..][..5].copy_from_slice(b"A_XYZ");
    std::fs::write(&beside, bytes).unwrap();
    let (heard, meaning) = open(&beside, &[], Stated::Nothing);
    assert!(heard == [Some(8), Some(9)] && meaning.warnings.concat().contains("not track 1"), "{meaning:?}");
}

#[test]
fn sound_that_starts_after_the_picture_waits_for_it_also_after_a_seek() {
    let folder = tempdir().unwrap();
    let inputs = format!("-f lavfi -i color=s=16x16:d=2 -itsoffset 0.75 {}", tones(0, 1, "mono"));
    let mut reader =
        Reader::open(&local(encode(&folder, "a.mkv", &format!("{inputs} -c:v mjpeg -c:a pcm_s16le")))).unwrap();
    assert_eq!(reader.spec().frames, 84_000);
    for (seconds, expected) in [(1.0, 0.1), (0.0, 0.0), (0.7, 0.05), (0.65, 0.0), (0.75, 0.1)] {
        assert!((amplitudes(&mut reader, seconds)[0][0] - expected).abs() < 1e-3, "at {seconds} s");
    }
}

#[test]
fn an_sa3d_box_gives_the_order_of_the_harmonics_and_the_head_locked_pair() {
    let folder = tempdir().unwrap();
    for (kind, map, harmonics, pair) in [
        (0, &[0u32, 2, 3, 1][..], [0, 2, 3, 1], None),
        (0x80, &[0, 1, 2, 3, 4, 5], [0, 1, 2, 3], Some([4, 5])),
        (0x80, &[4, 5, 0, 1, 2, 3], [2, 3, 4, 5], Some([0, 1])),
    ] {
        let input = tones(0, map.len(), if pair.is_some() { "5.1" } else { "4.0" });
        let numbers = [map.len() as u32].into_iter().chain(map.iter().copied()).flat_map(u32::to_be_bytes);
        let body = Vec::from_iter([0, kind, 0, 0, 0, 1, 0, 0].into_iter().chain(numbers));
        let added = [&(body.len() as u32 + 8).to_be_bytes()[..], b"SA3D", &body].concat();
        let with_box = |name: &str, coding: &str, entry: &[u8; 4]| {
            with_added_box(&encode(&folder, name, &format!("{input} {coding}")), entry, &added)
        };
        let (path, without_ffmpeg) = (folder.path().join("a.mov"), platform::FilePath::default().child("a.mp4"));
        std::fs::write(&path, with_box("a.mov", "-c:a pcm_s16le", b"sowt")).unwrap();
        earpatch_formats::Draft::write(&without_ffmpeg, &with_box("a.mp4", "-c:a flac -strict -2", b"fLaC")).unwrap();

        let (heard, meaning) = open(&path, &[], Stated::Nothing);
        let unaided = Reader::open(&without_ffmpeg).unwrap().spec().meaning(Stated::Nothing).unwrap();
        assert_eq!(field(&unaided), field(&meaning));
        let Field { paths, head_locked, .. } = field(&meaning);
        assert_eq!((meaning.basis, *head_locked, paths.len()), (Basis::File("SA3D box"), pair, 4));
        assert!(paths.iter().all(|&(stored, acn, _)| heard[stored] == Some(harmonics[acn])), "{map:?}: {paths:?}");
    }
}

#[test]
fn opus_with_a_demixing_matrix_is_demixed() {
    let folder = tempdir().unwrap();
    let path = encode(&folder, "a.opus", &format!("{} -c:a libopus -mapping_family 255", tones(0, 4, "4.0")));
    // The first page has one segment. In family 3 a matrix, column by column, stands where the map was.
    let bytes = std::fs::read(&path).unwrap();
    let (mut page, rest) = (bytes[..28 + 21].to_vec(), &bytes[28 + usize::from(bytes[27])..]);
    let gain = |at: usize| if at % 4 == (at / 4 + 1) % 4 { -16_384i16 } else { 0 };
    page.extend((0..16).flat_map(|at| gain(at).to_le_bytes()));
    (page[27], page[28 + 18]) = (21 + 32, 3);
    std::fs::write(&path, [&page, rest].concat()).unwrap();

    let mut reader = Reader::open(&local(&path)).unwrap();
    assert!(field(&reader.spec().meaning(Stated::Nothing).unwrap()).is_ambix(4));
    for (channel, levels) in amplitudes(&mut reader, 0.5).iter().enumerate() {
        let expected = |tone| if tone == (channel + 3) % 4 { 0.05 } else { 0.0 };
        assert!((0..4).all(|tone| (levels[tone] - expected(tone)).abs() < 0.003), "channel {channel}: {levels:?}");
    }
}

fn colour(toward: Vec3) -> [u8; 3] {
    toward.to_array().map(|part| (127.5 + 127.0 * part).round() as u8)
}

/// A film in which each direction has itself as its colour, until ffmpeg's filters have laid it out.
fn globe(folder: &TempDir, name: &str, filters: &str) -> PathBuf {
    let toward = |pixel: u32| direction(179.75 - f64::from(pixel % 720) / 2.0, 89.75 - f64::from(pixel / 720) / 2.0);
    let header = b"P6 720 360 255\n".iter().copied();
    let source = folder.path().join("globe.ppm");
    std::fs::write(&source, Vec::from_iter(header.chain((0..720 * 360).flat_map(|at| colour(toward(at)))))).unwrap();
    encode(folder, name, &format!("-i {} -vf {filters} -c:v png", source.display()))
}

/// The most that any pixel is off, in 255ths, from the direction that it looks in. One is about half a degree.
fn worst_pixel(film: &Path, projection: Option<Projection>, eye: Option<Eye>) -> u8 {
    let mut video = Video::open(&local(film), video::Stated { projection, eye }).unwrap().unwrap();
    let (layout, picture) = (video.layout(), video.picture_at(0.0).unwrap());
    let heads = [(0, 0), (90, 10), (175, -5), (-80, 0), (20, 90), (-130, -85)];
    let errors = heads.into_iter().flat_map(|(yaw, pitch)| {
        let head = orientation(yaw.into(), pitch.into(), 0.0);
        let seen = panorama::view(picture, layout, head, 2.0 * 2f64.atan().to_degrees(), [40, 40]);
        seen.into_iter().enumerate().map(move |(at, value)| {
            let [left, up] = [at / 3 % 40, at / 120].map(|pixel| 0.1 * (19.5 - pixel as f64));
            value.abs_diff(colour(head * Vec3::new(1.0, left, up).normalize())[at % 3])
        })
    });
    errors.max().unwrap()
}

#[test]
fn each_projection_that_ffmpeg_makes_is_seen_in_the_right_directions() {
    use Projection::{Cubemap, EquiAngular};
    let folder = tempdir().unwrap();
    for (filters, projection, eye) in [
        ("v360=e:c3x2", Some(Cubemap), None),
        ("v360=e:c3x2:w=640:h=360", Some(Cubemap), None),
        ("v360=e:eac", Some(EquiAngular), None),
        ("pad=iw:2*ih", None, Some(Eye::Top)),
        ("v360=e:c3x2,pad=2*iw:ih", Some(Cubemap), Some(Eye::Left)),
        ("v360=e:eac,pad=2*iw:ih", Some(EquiAngular), Some(Eye::Left)),
        ("v360=e:eac,transpose=clock,pad=2*iw:ih", Some(EquiAngular), Some(Eye::Left)),
    ] {
        let film = globe(&folder, "a.mkv", filters);
        let worst = worst_pixel(&film, projection, eye);
        assert!(worst <= 3 && worst_pixel(&film, None, None) > 100, "{filters}: {worst}");
    }
}

#[test]
fn a_film_s_own_word_on_its_projection_and_its_eyes_is_followed() {
    let folder = tempdir().unwrap();
    for (filters, mode) in [
        ("pad=iw:2*ih", "top_bottom"),
        ("pad=iw:2*ih:0:ih", "bottom_top"),
        ("pad=2*iw:ih", "left_right"),
        ("pad=2*iw:ih:iw:0", "right_left"),
    ] {
        let film = globe(&folder, "a.mkv", &format!("{filters} -metadata:s:v stereo_mode={mode}"));
        assert!(worst_pixel(&film, None, None) <= 3 && worst_pixel(&film, None, Some(Eye::Whole)) > 100, "{mode}");
        assert_eq!(framing_as_ffprobe_has_it(&film).projection, Projection::Equirectangular);
    }

    // The boxes of Spherical Video V2, with faces of 200 pixels of which 10 at each edge are padding.
    let boxed = |name: &[u8], body: &[u8]| [&(body.len() as u32 + 8).to_be_bytes()[..], name, body].concat();
    let cube = [boxed(b"prhd", &[0; 16]), boxed(b"cbmp", [0, 0, 10].map(u32::to_be_bytes).as_flattened())];
    let sphere = boxed(b"sv3d", &[boxed(b"svhd", &[0; 5]), boxed(b"proj", &cube.concat())].concat());
    let film = globe(&folder, "a.mov", "v360=e:c3x2:w=600:h=400:out_frot=002200:out_pad=0.1");
    std::fs::write(&film, with_added_box(&film, b"png ", &sphere)).unwrap();
    let worst = worst_pixel(&film, None, None);
    assert!(worst <= 3, "{worst}");

    let stereo = boxed(b"st3d", &[0, 0, 0, 0, 1]);
    std::fs::write(&film, with_added_box(&film, b"png ", &stereo)).unwrap();
    let copy = encode(&folder, "copy.mkv", &format!("-i {} -c copy", film.display()));
    for film in [&film, &copy] {
        let wanted = Framing { projection: Projection::SphericalV2Cubemap, eye: Eye::Top, padding: 10.0 };
        assert_eq!(framing_as_ffprobe_has_it(film), wanted);
        let bytes = std::fs::read(film).unwrap();
        for length in (0..1000).chain(bytes.len() - 1000..bytes.len()).step_by(7) {
            std::fs::write(film, &bytes[..length]).unwrap();
            assert!(video::for_host(&local(film), Default::default()).is_ok(), "cut to {length} bytes");
        }
    }
}

/// What is read of a film with no ffmpeg.
fn framing_as_ffprobe_has_it(film: &Path) -> Framing {
    let (platform::HostedFilm { framing: found, .. }, warnings) =
        video::for_host(&local(film), Default::default()).unwrap().unwrap();
    let video = Video::open(&local(film), Default::default()).unwrap().unwrap();
    assert_eq!((found.projection, found.eye, warnings), (video.layout().projection, video.eye(), Vec::new()));
    found
}

#[test]
fn with_its_sound_hidden_a_film_has_only_its_picture_and_all_of_that() {
    let folder = tempdir().unwrap();
    for name in ["a.mov", "a.mkv"] {
        let inputs = format!("{} -f lavfi -i testsrc=s=64x32:d=1:r=25", tones(0, 16, "hexadecagonal"));
        let film = encode(&folder, name, &format!("{inputs} -map 0 -map 1 -map 0 -c:a pcm_s16le -c:v png"));
        let (mut bytes, found) = (std::fs::read(&film).unwrap(), video::for_host(&local(&film), Default::default()));
        found.unwrap().unwrap().0.soundless.into_iter().for_each(|(place, byte)| bytes[place as usize] = byte);
        std::fs::write(&film, bytes).unwrap();
        let question = "-v error -count_frames -show_entries stream=codec_type,nb_read_frames -of csv=p=0";
        let answer = Command::new("ffprobe").args(question.split(' ')).arg(&film).output().unwrap().stdout;
        assert_eq!(String::from_utf8_lossy(&answer).trim(), "video,25", "{name}");
    }
}
