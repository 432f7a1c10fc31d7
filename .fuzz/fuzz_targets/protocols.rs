//! Every tracker protocol, and the maps that users write for them.

#![no_main]

use tracking::Reading;
use tracking::protocol::{ArduinoLines, Decoder, MrHeadTracker, Nvsonic, Supperware, bno055, opentrack, osc};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let first_line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let map = str::from_utf8(first_line).ok().and_then(|line| line.parse().ok());
    let decoders: [&mut dyn Decoder; 5] = [
        &mut ArduinoLines::new(map),
        &mut Nvsonic::default(),
        &mut Supperware::default(),
        &mut MrHeadTracker::default(),
        &mut bno055::Uart::default(),
    ];
    let mut readings = vec![Reading::from(opentrack::decode(bytes))];
    for decoder in decoders {
        for (piece, tick) in bytes.chunks(16).zip(0..) {
            decoder.request(std::time::Duration::from_millis(10 * tick));
            readings.extend(decoder.decode(piece));
            readings.extend(decoder.pause(std::time::Duration::from_millis(10 * tick)).filter(|_| piece[0] > 127));
        }
    }
    for preset in [None, Some(osc::Dialect::Android), Some(osc::Dialect::Nvsonic)] {
        readings.extend(osc::Receiver::new(preset, None, None).unwrap().decode(bytes));
    }
    for reading in readings {
        match reading {
            Reading::Pose(pose) => assert!(pose.is_finite() && pose.orientation.is_normalized(), "{pose:?}"),
            Reading::Garbled(text) => assert!(!text.contains(char::is_control), "{text:?}"),
            Reading::NoFace => {}
        }
    }
});
