//! Takes a patch as far as it goes without touching the one that is playing. That is the slow part of loading.

use crate::plan::{self, Draft, Plan};
use node::host::{Config, Library};
use patch::graph::Graph;
use patch::limits::MOST_MISTAKES_TOLD;
use patch::{Diagnostic, Patch, Registry};
use platform::{ErrorKind, Failure, FilePath, Outcome};
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

/// What came of loading a patch.
pub struct Report {
    /// In the order of the text. If one is an error, nothing has changed.
    pub diagnostics: Vec<Diagnostic>,
    /// The files whose change is a reason to load it again.
    pub files: Vec<FilePath>,
    /// Files that its nodes have made, and that a pack is to hold.
    pub packed_along: Vec<(FilePath, Vec<u8>)>,
}

impl Report {
    /// That of the first error, if there is one.
    pub fn error_kind(&self) -> Option<ErrorKind> {
        self.diagnostics.iter().find(|found| found.is_error()).map(|error| error.kind)
    }

    pub fn is_loaded(&self) -> bool {
        self.error_kind().is_none()
    }

    /// The warnings, or all that was found if the patch did not load.
    pub fn warnings(&self) -> Outcome<Vec<String>> {
        let said = Vec::from_iter(self.diagnostics.iter().map(ToString::to_string));
        match self.error_kind() {
            Some(kind) => Err(Failure::new(kind, said.join("\n\n"))),
            None => Ok(said),
        }
    }
}

/// All that loading needs of an engine, so that it can go to another thread.
pub(crate) struct Loader {
    pub registry: Registry,
    pub config: Config,
    pub before: Arc<Plan>,
    pub library: Library,
}

pub(crate) struct Prepared {
    pub draft: Option<Draft>,
    pub report: Report,
    pub library: Library,
}

impl Loader {
    pub fn prepare(mut self, patch: &Patch) -> Prepared {
        let as_written = || Graph::new(patch, &self.registry).flattened();
        let mut graph = patch.rewired.as_ref().map_or_else(as_written, |rewired| Graph::clone(&rewired.0));
        let draft = if patch.is_being_edited { plan::draft_around_gaps } else { plan::draft };
        let draft = draft(&mut graph, &self.before, &self.config, &mut self.library);
        let Graph { diagnostics, mut files, .. } = graph;
        files.extend(patch.file.clone());
        files.sort_by(|a, b| Path::cmp(a, b));
        files.dedup();
        let nodes = draft.iter().flat_map(|draft| &draft.plan.nodes);
        let packed_along = nodes.flat_map(|node| node.built.packed_along.clone()).collect();
        let report = Report { diagnostics: in_order(diagnostics, patch), files, packed_along };
        Prepared { draft, report, library: self.library }
    }
}

fn in_order(mut diagnostics: Vec<Diagnostic>, patch: &Patch) -> Vec<Diagnostic> {
    let order = |Diagnostic { place, .. }: &Diagnostic| {
        (!Arc::ptr_eq(&place.source, &patch.source), place.source.name.clone(), place.span.start)
    };
    diagnostics.sort_by_cached_key(order);
    // A subpatch that is used twice has its mistakes once.
    let mut told = HashSet::new();
    diagnostics.retain(|found| told.insert((order(found), found.cause.clone())));

    let totals = [false, true].map(|is_error| diagnostics.iter().filter(|found| found.is_error() == is_error).count());
    let mut counts = [0; 2];
    diagnostics.retain_mut(|found| {
        let (count, total) = (&mut counts[usize::from(found.is_error())], totals[usize::from(found.is_error())]);
        *count += 1;
        if *count == MOST_MISTAKES_TOLD + 1 {
            let rest = total - MOST_MISTAKES_TOLD;
            (found.cause, found.fix) = (format!("{rest} more {}s, from here on, are not listed", found.severity), None);
        }
        *count <= MOST_MISTAKES_TOLD + 1
    });
    diagnostics
}
