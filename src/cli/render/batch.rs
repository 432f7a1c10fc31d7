//! A file for each row of a table, on all cores.

use super::job::Renderer;
use super::{STEPS, advance, progress_bar};
use crate::cli::values;
use crate::terminal::say;
use formats::Inputs;
use formats::settings_table::{self, Row};
use patch::Patch;
use patch::graph::Graph;
use platform::{Failure, FilePath, Outcome};
use std::collections::HashMap;
use std::path::Component;
use std::sync::Mutex;

/// A row, ready to render.
struct Order {
    line: usize,
    target: FilePath,
    seconds: Option<f64>,
    settings: Vec<String>,
}

pub fn render(renderer: &Renderer, patch: &Patch, path: &FilePath, folder: &FilePath) -> Outcome {
    if patch.root.is_none() {
        patch.diagnostics.iter().for_each(|diagnostic| say!("{diagnostic}\n"));
        return Err(crate::terminal::already_told());
    }
    let names = patch.nodes.iter().map(|node| &*node.name).chain(patch.args.iter().map(|arg| arg.name.text()));
    let proper_name = |column: &str| {
        let (typed, rest) = column.split_at(column.find('.').unwrap_or(column.len()));
        let own = ["file", "seconds"].into_iter().filter(|_| rest.is_empty());
        let alike = own.chain(names.clone()).filter(|name| name.eq_ignore_ascii_case(typed));
        alike.min_by_key(|name| *name != typed).map(|name| format!("{name}{rest}"))
    };
    let table = settings_table::read(path, proper_name)?;
    std::fs::create_dir_all(folder).map_err(|cause| Failure::writing(folder, &cause))?;
    let (origin, count, mut taken) = (path.display().to_string(), table.rows.len(), HashMap::new());
    let order = |(row, number): (Row, usize)| {
        let target = folder.at(format!("{number:00$}", count.to_string().len()));
        let usual = Order { line: row.line, target, seconds: None, settings: Vec::new() };
        let order = usual.fill(&table.columns, row.cells?, folder);
        let order =
            order.and_then(|order| match taken.insert(order.target.to_string_lossy().to_lowercase(), row.line) {
                Some(line) => Err(format!("line {line} writes {} already", order.target.display())),
                None => Ok(order),
            });
        Ok(order.map_err(|cause| formats::Error::at_line(path, row.line, cause))?)
    };
    let orders: Vec<Outcome<Order>> = table.rows.into_iter().zip(1..).map(order).collect();

    let patch_for = |Order { line, settings, .. }: &Order| {
        let mut patch = patch.clone();
        settings.iter().for_each(|one| patch.set_from((&origin, *line), &path.folder(), one));
        patch
    };
    // One row's result must not take the place of another's source.
    let files =
        orders.iter().flatten().flat_map(|order| Graph::new(&patch_for(order), &renderer.registry).flattened().files);
    let inputs = Inputs::of(files.chain([path.to_owned()]).chain(renderer.input.clone()));
    let _claims = Vec::from_iter(orders.iter().flatten().map(|order| formats::Claim::new(&order.target)));

    let (bar, waiting, outcomes) = (progress_bar(count), Mutex::new(orders.into_iter()), Mutex::new(Vec::new()));
    let say = |text: String| bar.suspend(|| say!("{text}"));
    let carry_out = |order: Order, steps: &mut u64| {
        let (patch, Order { line, target, seconds, .. }) = (patch_for(&order), order);
        let progress = |more| {
            *steps += more;
            advance(&bar, more);
        };
        let say = |text: String| say(if text.starts_with(&origin) { text } else { format!("{origin}:{line}: {text}") });
        let safe = inputs.refuse_to_replace(&target);
        let rendered = safe.and_then(|()| renderer.render(&patch, &target, seconds, say, progress));
        rendered.map(|()| target).map_err(|failure| Failure::new(failure.kind, format!("{origin}:{line}: {failure}")))
    };
    let work = || {
        while let Some(order) = waiting.lock().ok().and_then(|mut waiting| waiting.next())
            && !(renderer.is_interrupted)()
        {
            let mut steps = 0;
            let outcome = order.and_then(|order| carry_out(order, &mut steps));
            advance(&bar, STEPS - steps);
            let Ok(mut outcomes) = outcomes.lock() else { return };
            say(match &outcome {
                Ok(target) => format!("{} of {count}: {}", outcomes.len() + 1, target.display()),
                Err(failure) => format!("error: {failure}"),
            });
            outcomes.push(outcome);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..std::thread::available_parallelism().map_or(1, usize::from).min(count) {
            // With fewer threads, the rows only take longer.
            _ = std::thread::Builder::new().stack_size(devices::STACK_BYTES).spawn_scoped(scope, work);
        }
        work();
    });
    bar.finish_and_clear();
    sum_up(&outcomes.into_inner().unwrap_or_default(), count)
}

impl Order {
    /// An empty cell leaves things as they are.
    fn fill(mut self, columns: &[String], cells: Vec<String>, folder: &FilePath) -> Result<Self, String> {
        for (column, cell) in columns.iter().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            match column.as_str() {
                "file" => self.target = folder.at(cell),
                "seconds" => {
                    self.seconds = Some(values::seconds(&cell).map_err(|fix| format!("seconds is `{cell}`; {fix}"))?)
                }
                _ => self.settings.push(format!("{column}={cell}")),
            }
        }
        if !matches!(self.target.components().collect::<Vec<_>>()[..], [Component::Normal(_)]) {
            return Err(format!("`{}` must be a file's name, with no folder", self.target.display()));
        }
        let is_wav = self.target.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"));
        Ok(Self { target: folder.child(self.target.with_added_extension(if is_wav { "" } else { "wav" })), ..self })
    }
}

fn sum_up(outcomes: &[Outcome<FilePath>], count: usize) -> Outcome {
    let missing = count - outcomes.iter().flatten().count();
    let is_input = outcomes.len() == count
        && outcomes.iter().all(|outcome| outcome.as_ref().err().is_none_or(Failure::is_in_input));
    let summary = format!("{missing} of {count} files were not written");
    match missing {
        0 => Ok(()),
        _ if is_input => Err(Failure::input(summary)),
        _ => Err(Failure::system(summary)),
    }
}
