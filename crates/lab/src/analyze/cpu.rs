//! The time that each node takes for a block.

use super::bench::{Bench, render};
use crate::plot::{Figure, Marks, Panel};
use crate::table::{Table, rounded};
use crate::{Report, row};
use node::Mode;
use platform::Outcome;
use std::time::Duration;

/// The first blocks fill the caches, and are not counted.
const WARM_UP: usize = 32;
const MOST_PLOTTED: usize = 16;

#[derive(Clone, Default)]
struct Times {
    total: Duration,
    worst: Duration,
}

impl Times {
    fn add(&mut self, time: Duration) {
        (self.total, self.worst) = (self.total + time, self.worst.max(time));
    }
}

/// Renders the patch with its own sound.
pub fn cpu(bench: &Bench, seconds: f64) -> Outcome<Report> {
    let ((mut session, mut sound), config) = (bench.load(Mode::Render)?, bench.config());
    let block_us = 1e6 * config.block as f64 / f64::from(config.rate);
    let (blocks, nodes) = ((1e6 * seconds / block_us).ceil() as usize, Vec::from_iter(session.nodes().cloned()));
    session.watch();
    render(&mut session, &mut sound, WARM_UP)?;
    let mut before: Vec<_> = nodes.iter().map(|node| node.busy()).collect();
    let (mut times, mut whole) = (vec![Times::default(); nodes.len()], Times::default());
    for _ in 0..blocks {
        let start = config.platform.clock.seconds();
        sound.process();
        whole.add(Duration::from_secs_f64(config.platform.clock.seconds() - start));
        for ((node, before), times) in nodes.iter().zip(&mut before).zip(&mut times) {
            times.add(node.busy() - std::mem::replace(before, node.busy()));
        }
    }
    render(&mut session, &mut sound, 0)?;

    let micros = |times: &Times| {
        [times.total.div_f64(blocks as f64), times.worst].map(|time| rounded(1e6 * time.as_secs_f64(), 2))
    };
    let mut costs: Vec<_> = nodes.iter().zip(times.iter().map(micros)).collect();
    costs.sort_by(|a, b| b.1[0].total_cmp(&a.1[0]));
    let percent = |us: f64| rounded(100.0 * us / block_us, 2);
    let rows = costs
        .iter()
        .map(|&(node, [mean, worst])| row![node.name, node.kind.name, mean, worst, percent(mean), percent(worst)]);
    let table = Table::new(&["node", "kind", "mean_us", "worst_us", "mean_percent", "worst_percent"], rows);
    let panel = |(which, title): (usize, &str)| {
        let shown = &costs[..costs.len().min(MOST_PLOTTED)];
        let bars = shown.iter().zip(0..).map(|(cost, x)| [x.into(), cost.1[which], 0.0, cost.1[which]]).collect();
        let panel = Panel::new(title, "", "time (µs)").of_categories(shown.iter().map(|cost| &cost.0.name));
        panel.with("", which, Marks::Intervals(bars))
    };
    let ([mean, worst], name) = (micros(&whole), bench.name());
    let whole = format!("{mean} µs ({} %), and at worst {worst} µs ({} %)", percent(mean), percent(worst));
    let panels = ["Mean block", "Worst block"].into_iter().enumerate().map(panel).collect();
    Ok(Report {
        text: format!("{}\n{name}: of a block's {block_us:.0} µs it takes {whole}", table.text()),
        summary: serde_json::json!({"subject": name, "block_us": block_us, "blocks": blocks, "mean_us": mean, "worst_us": worst}),
        table,
        figure: Figure { title: name.into(), panels },
    })
}
