//! 360° video, through ffmpeg. In the help patch's clip, a ball starts ahead and circles to the left in 4 s.

mod rig;

use devices::local;
use formats::sound::{Reader, Stated};
use node::{Mode, Viewfinder};
use platform::Picture;
use rig::Rig;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// How far the ball is from the left edge of a picture, from 0 to 1.
fn ball_in(picture: &Picture) -> Option<f64> {
    let pixels = picture.rgb.chunks(3).enumerate().filter(|(_, pixel)| pixel[0] > 200 && pixel[2] < 100);
    let columns: Vec<_> = pixels.map(|(at, _)| (at % picture.width) as f64 / picture.width as f64).collect();
    (!columns.is_empty()).then(|| columns.iter().sum::<f64>() / columns.len() as f64)
}

#[test]
fn the_picture_follows_the_player_and_the_head_whatever_the_file_is_called() {
    let folder = tempfile::tempdir().unwrap();
    let clip = Path::new(env!("CARGO_MANIFEST_DIR")).join("patches/help/ball.mkv");
    std::fs::copy(clip, folder.path().join("-i a,b;[c].mkv")).unwrap();
    let nodes = r#""film": Player(file: "-i a,b;[c].mkv", playing: false), "head": Puck(), "screen": Panorama()"#;
    let mut rig =
        Rig::new(folder.path(), Mode::Live, nodes, &["film.path -> screen", "film.time_s -> screen", "head -> screen"]);
    let viewfinder = rig.engine.node("screen").unwrap().published::<Viewfinder>().unwrap();
    for (seconds, yaw, degrees_left) in [(1.0, 70.0, 20f64), (3.5, -15.0, -30.0), (0.5, 45.0, 0.0)] {
        rig.set("film", "seek_s", seconds);
        rig.set("head", "yaw", yaw);
        let is_seen = (0..3000).any(|_| {
            rig.play(1);
            std::thread::sleep(Duration::from_millis(10));
            let ball = viewfinder.look().and_then(|sight| ball_in(&sight.picture));
            ball.is_some_and(|ball| (ball - 0.5 + degrees_left.to_radians().tan() / 2.0).abs() < 0.015)
        });
        assert!(is_seen, "at {seconds} s");
    }
}

#[test]
fn the_widest_track_plays_in_its_stored_order_and_on_time() {
    let folder = tempfile::tempdir().unwrap();
    let tone = |channel: usize, frame: usize| {
        0.1 * (std::f64::consts::TAU * (201 + 100 * channel) as f64 * frame as f64 / 48000.0).sin()
    };
    for (name, codec, channels, seconds) in [
        ("a.mp4", "aac", 4, 1),
        ("a.webm", "libopus", 9, 1),
        ("a.opus", "libopus", 4, 1),
        ("a.opus.ogg", "libopus", 2, 23),
        ("a.mkv", "pcm_s16le", 16, 1),
        ("a.mov", "pcm_s16le", 4, 23),
    ] {
        let sines: Vec<_> = (0..channels).map(|channel| format!("0.1*sin(2*PI*{}*t)", 201 + 100 * channel)).collect();
        let mut ffmpeg = Command::new("ffmpeg");
        ffmpeg
            .args("-v error -f lavfi -i anullsrc=r=48000 -f lavfi -i".split(' '))
            .arg(format!("aevalsrc={}:s=48000", sines.join("|")));
        ffmpeg.args(["-map", "0"].iter().filter(|_| !name.contains("opus")));
        ffmpeg.args(["-map", "1", "-t", &seconds.to_string(), "-c:a", codec]);
        ffmpeg.args(["-mapping_family", "255"].iter().filter(|_| codec == "libopus"));
        assert!(ffmpeg.arg(folder.path().join(name)).status().expect("this test needs ffmpeg").success());

        let (mut reader, start) = (Reader::open(&local(folder.path().join(name))).unwrap(), 48000 * seconds - 20_000);
        let mut planes = vec![0.0; channels * 1000];
        reader.seek(start as u64).unwrap();
        assert_eq!((reader.spec().channels, reader.read(&mut planes, 1000, 1000)), (channels, Ok(1000)));
        assert!((reader.spec().seconds() - seconds as f64).abs() < 0.03, "{name}");
        let errors =
            planes.iter().enumerate().map(|(at, &got)| (f64::from(got) - tone(at / 1000, start + at % 1000)).abs());
        let worst = errors.fold(0.0, f64::max);
        assert!(worst < 0.03, "{name}: {worst}");
    }
}

#[test]
fn vorbis_keeps_its_stored_order_in_a_video_too() {
    let folder = tempfile::tempdir().unwrap();
    let (ogg, webm) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/formats/tests/sounds/tones.ogg"),
        folder.path().join("a.webm"),
    );
    assert!(
        Command::new("ffmpeg")
            .args(["-v", "error", "-i"])
            .arg(&ogg)
            .args(["-c", "copy"])
            .arg(&webm)
            .status()
            .unwrap()
            .success()
    );
    for file in [ogg, webm] {
        let (mut reader, mut planes) = (Reader::open(&local(&file)).unwrap(), vec![0.0; 6 * 40_000]);
        assert_eq!(
            reader.spec().meaning(Stated::Nothing).unwrap().content.to_string(),
            "loudspeakers FL FC FR BL BR LFE"
        );
        assert_eq!(reader.read(&mut planes, 40_000, 40_000), Ok(40_000));
        // Tone n has 30n + 7 Hz, and Vorbis stores the centre second and the subwoofer last.
        for (plane, tone) in planes.chunks(40_000).zip([1, 3, 2, 5, 6, 4]) {
            let cycles = plane[4000..].windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
            assert!(
                (cycles as f64 * 44_100.0 / 36_000.0 - f64::from(30 * tone + 7)).abs() < 10.0,
                "{file:?}: {cycles}"
            );
        }
    }
}
