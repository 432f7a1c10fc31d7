//! From a pose's arrival to the sound: a steady tone is played, the head jumps, and the tone is watched for the change.

use crate::plot::{Figure, Marks, Panel};
use crate::signals::power;
use crate::table::{Table, mean, rounded};
use crate::{Report, row};

/// Frames in a cycle of the tone: 3 kHz at 48 kHz, which a head shadows well.
pub const CYCLE: usize = 16;
/// Sound has begun to change when it is this share of the way.
pub const BEGUN: f64 = 0.02;

pub fn tone() -> Vec<f32> {
    (0..256 * CYCLE).map(|frame| 0.05 * (std::f64::consts::TAU * frame as f64 / CYCLE as f64).sin() as f32).collect()
}

/// The frame by which the tone's level has gone a share of the way from its first value to its last, if those differ.
pub fn change_at(sound: &[f32], share: f64) -> Option<usize> {
    let levels: Vec<f64> = sound.windows(CYCLE).map(|cycle| power(cycle).sqrt()).collect();
    let (&first, &last) = (levels.first()?, levels.last()?);
    let has_gone = |level: &f64| (level - first).abs() >= share * (last - first).abs();
    ((last - first).abs() > 0.05 * first.max(last)).then(|| Some(levels.iter().position(has_gone)? + CYCLE - 1))?
}

/// One jump of the head: milliseconds from the sending of its packet.
pub struct Jump {
    /// To the start of the first block whose sound changes.
    pub block_ms: f64,
    /// To the first change, at that sample's place in its block.
    pub change_ms: f64,
    pub half_way_ms: f64,
    /// To half way, as a recording of the card's output has it.
    pub heard_ms: Option<f64>,
}

pub fn report(name: &str, jumps: &[Jump], card: &str, buffer_ms: f64) -> Report {
    type Part = (&'static str, fn(&Jump) -> Option<f64>);
    let parts: [Part; 7] = [
        ("packet to the block that changes", |jump| Some(jump.block_ms)),
        ("rendering, to the first changed sample", |jump| Some(jump.change_ms - jump.block_ms)),
        ("crossfade, to half way", |jump| Some(jump.half_way_ms - jump.change_ms)),
        ("sound card, out and in again", |jump| Some(jump.heard_ms? - jump.half_way_ms)),
        ("whole: packet to rendered change", |jump| Some(jump.change_ms)),
        ("whole: packet to half way", |jump| Some(jump.half_way_ms)),
        ("whole: packet to half way, recorded", |jump| jump.heard_ms),
    ];
    let (mut rows, mut panel) =
        (Vec::new(), Panel::new("Each jump of the head", "jump", "from the packet (ms)").reaching([1.0, 0.0]));
    for (index, (part, of)) in parts.into_iter().enumerate() {
        let Some(mut times) = jumps.iter().map(of).collect::<Option<Vec<_>>>() else { continue };
        if let Some(colour) = index.checked_sub(4) {
            let dots = times.iter().zip(1..).map(|(&ms, jump)| [jump.into(), ms]).collect();
            panel = panel.with(["first change", "half way", "recorded"][colour], colour, Marks::Dots(dots));
        }
        times.sort_by(f64::total_cmp);
        let figures =
            [mean(times.iter().copied()), times[times.len() / 2], times[times.len() - 1]].map(|ms| rounded(ms, 2));
        rows.push(row![part, figures[0], figures[1], figures[2]]);
    }
    let table = Table::new(&["part", "mean_ms", "median_ms", "worst_ms"], rows);
    let unmeasured = if jumps[0].heard_ms.is_some() { "" } else { "; its own delay is measured only with --input" };
    let buffer = format!("{card} has a buffer of {buffer_ms:.1} ms{unmeasured}");
    Report {
        text: format!("{name}, over {} jumps\n{}\n{buffer}", jumps.len(), table.text()),
        summary: serde_json::json!({
            "subject": name, "jumps": jumps.len(), "device": card, "buffer_ms": buffer_ms,
            "rendered_change_ms": mean(jumps.iter().map(|jump| jump.change_ms)),
        }),
        table,
        figure: Figure { title: name.into(), panels: vec![panel] },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_is_found_where_it_begins_and_half_way() {
        let gain = |frame: usize| 1.0 - 0.5 * (frame.saturating_sub(1000) as f32 / 480.0).min(1.0);
        let sound: Vec<_> = tone().iter().enumerate().map(|(frame, sample)| sample * gain(frame)).collect();
        assert!((1000..1000 + 2 * CYCLE).contains(&change_at(&sound, BEGUN).unwrap()));
        assert!((1240..1240 + CYCLE).contains(&change_at(&sound, 0.5).unwrap()));
        assert_eq!(change_at(&tone(), 0.5), None);
    }
}
