//! What Max, Pure Data, Spat and SPARTA call the nearest thing to each node, and what people call it.

/// In lower case, and with no `~`.
const OTHER_NAMES: &[(&str, &str)] = &[
    ("Source", "object spat5.source emitter"),
    ("Player", "sfplay readsf groove play playlist buffer tabplay soundfiler sampler file wav"),
    ("Signal", "cycle osc noise pink click sine tone oscillator generator spat5.ping"),
    ("Input", "adc ezadc microphone mic"),
    ("Output", "dac ezdac headphones"),
    ("Recorder", "sfrecord writesf record spat5.sfrecord"),
    ("Puck", "listener head"),
    ("FaceTracker", "webcam camera jit.grab headtracker"),
    ("Orbit", "circle spat5.trajectories"),
    ("Path", "trajectory automation function"),
    ("Rototranslate", "spat5.transform spat5.rotate spat5.translate"),
    ("DistanceGain", "attenuation rolloff"),
    ("Hrir", "binauraliser binauralizer sparta_binauraliser spat5.binaural earplug hrtf binaural"),
    ("HeadphoneEq", "spat5.headphoneeq"),
    (
        "Convolve",
        "multiconv matrixconv sparta_multiconv sparta_matrixconv multiconvolve partconv buffir spat5.conv fir",
    ),
    ("Brir", "6dofconv sparta_6dofconv tvconv"),
    ("Room", "reverb ambiroomsim sparta_ambiroomsim spat5.spat spat5.room spat5.reverb yafr rev1 rev2 rev3 freeverb"),
    ("AirAbsorption", "spat5.air"),
    ("Propagation", "doppler spat5.doppler"),
    ("AmbiEncode", "ambienc sparta_ambienc spat5.hoa.encoder hoa"),
    ("AmbiConvert", "spat5.hoa.converter spat5.hoa.sorting fuma"),
    ("MicArray", "array2sh sparta_array2sh spat5.hoa.em32 a-format"),
    ("AmbiRotate", "rotator sparta_rotator spat5.hoa.rotate"),
    ("AmbiBinaural", "ambibin sparta_ambibin spat5.hoa.binaural"),
    ("AmbiDecode", "ambidec sparta_ambidec spat5.hoa.decoder allrad"),
    ("Vbap", "panner sparta_panner spat5.pan pan"),
    ("VirtualSpeakers", "spat5.virtualspeakers"),
    ("Gain", "live.gain volume vol level fader amplitude vca"),
    ("Delay", "tapin tapout delwrite delread delread4 vd spat5.delay echo"),
    ("Filter", "biquad lores onepole svf reson cascade filtergraph lop hip bp vcf eq spat5.equalizer"),
    ("Matrix", "* mtx_* mixer mix spat5.matrix"),
    ("Meter", "env average peakamp levelmeter vu rms spat5.meter"),
    ("Switch", "selector gate spigot router"),
    ("Pack", "mc.pack mc.combine pak join snake merge"),
    ("Pick", "mc.unpack unpack unjoin mc.separate split"),
    ("Number", "flonum slider hslider vslider hsl vsl dial live.dial live.slider nbx floatatom float knob"),
    ("Toggle", "tgl live.toggle checkbox"),
    ("Bang", "button bng loadbang"),
    ("Key", "keyup keyname"),
    ("MidiIn", "ctlin notein bendin"),
    ("Cues", "qlist coll seq"),
    ("Metro", "qmetro tempo"),
    ("Ramp", "line vline curve"),
    ("Random", "drunk urn rand"),
    ("Scale", "zmap"),
    ("SpeedLimit", "speedlim"),
    ("PackPosition", "poltocar"),
    ("UnpackPosition", "cartopol spat5.converter"),
    ("Comment", "text note"),
    ("Sub", "p pd patcher bpatcher abstraction subpatch"),
    ("Script", "js expr vexpr lua"),
    ("Code", "gen genexpr codebox fexpr"),
    ("Faust", "faustgen dsp wasm"),
    ("Multiply", "times ringmod"),
    ("Crossover", "cross linkwitz bandsplit multiband"),
    ("Decorrelator", "sparta_decorrelator spat5.decorrelate diffuse"),
    ("Compressor", "omx.comp omnicompressor ambidrc sparta_ambidrc spat5.compressor duck"),
    ("Envelope", "slide rampsmooth slop follower"),
    ("Loudness", "lufs lkfs ebur128 spat5.ebur128"),
    ("AmbiBeam", "beamformer sparta_beamformer probedecoder spat5.hoa.beam vmic"),
    ("AmbiLoudness", "directionalcompressor ambix_directional_loudness spat5.hoa.focus"),
    ("AmbiMirror", "ambix_mirror spat5.hoa.mirror flip"),
    ("CrosstalkCancel", "transaural spat5.transaural xtc"),
    ("OscIn", "udpreceive netreceive oscparse spat5.osc.udpreceive"),
    ("OscOut", "udpsend netsend oscformat spat5.osc.udpsend"),
    ("Scope", "oscilloscope live.scope waveform tabwrite"),
    ("Spectrum", "spectroscope fft analyser analyzer"),
    ("Spectrogram", "sonogram"),
    ("Interaural", "itd ild iacc coherence correlation"),
    ("EnergyMap", "powermap sparta_powermap sldoa sparta_sldoa dirass sparta_dirass spat5.hoa.scope"),
];

/// The value that a name stands for, and the parameter that the number after it is.
const IMPLIED: &[(&str, &str, &str)] = &[
    ("cycle osc sine tone oscillator", "Sine", "@frequency_hz"),
    ("noise", "White", ""),
    ("pink", "Pink", ""),
    ("click", "Clicks", ""),
    ("hip", "HighPass", ""),
    ("bp reson vcf", "BandPass", ""),
];

/// What was typed after a name, with what that name implies: `cycle~ 440` is a `Signal` with a sine of 440 Hz.
pub fn with_implied(kind: &str, name: &str, values: &str) -> String {
    let name = name.trim_end_matches('~').to_lowercase();
    let implied = IMPLIED.iter().find(|(names, ..)| names.split(' ').any(|one| one == name));
    let is_a_number = values.starts_with(|letter: char| letter.is_ascii_digit());
    match implied.filter(|_| other_names(kind).any(|other| other == name)) {
        Some((_, value, first)) => format!("{value} {} {values}", if is_a_number { first } else { "" }),
        None => values.into(),
    }
}

pub fn other_names(kind: &str) -> impl Iterator<Item = &'static str> {
    OTHER_NAMES.iter().filter(move |(name, _)| *name == kind).flat_map(|(_, others)| others.split(' '))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_is_of_a_node_and_no_two_nodes_share_one() {
        let (registry, mut seen) = (nodes::registry(), std::collections::HashSet::new());
        for (kind, _) in OTHER_NAMES {
            assert!(registry.get(kind).is_some(), "{kind}");
            other_names(kind).for_each(|other| assert!(seen.insert(other), "{other}"));
        }
    }
}
