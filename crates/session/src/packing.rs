//! Gathers a patch and every file that it reads, to be passed on as a pack.

use crate::{Config, Report, Session};
use formats::TemporaryFolder;
use formats::pack::{Entry, Opened, Pack};
use node::Mode;
use patch::graph::Graph;
use patch::{Form, Patch, Place, Registry, Source};
use platform::{ErrorKind, Failure, FilePath, Outcome, Platform};
use std::collections::BTreeMap;
use std::path::{Component, Path};
use std::sync::Arc;

/// A path from the root, as it is written: links are not followed.
type Parts = Vec<String>;

pub struct Packer {
    pub registry: Registry,
    pub platform: Platform,
}

impl Packer {
    /// Finds the patch's mistakes, and its files.
    pub fn check(&self, patch: &Patch) -> Report {
        Session::new(self.registry.clone(), Config::new(Mode::Check, self.platform.clone())).0.load(patch)
    }

    pub fn gather(&self, patch: &Patch, report: &Report) -> Outcome<Pack> {
        let mut gathered = Gathered::default();
        self.add(&mut gathered, patch, report);
        gathered.pack(&file_of(patch))
    }

    pub fn add(&self, Gathered { entries, texts }: &mut Gathered, patch: &Patch, report: &Report) {
        let read = report.files.iter().flat_map(formats::files_read_with).filter(FilePath::is_file);
        entries.extend(read.map(|path| (parts(&path), Entry::File(path))));
        entries.extend(report.packed_along.iter().map(|(path, bytes)| (parts(path), Entry::Bytes(bytes.clone()))));
        let mut own = Texts::from([(parts(&file_of(patch)), (patch.source.clone(), Vec::new()))]);
        note_paths_from_root(&Graph::new(patch, &self.registry), &file_of(patch), report, &mut own);
        for (path, (source, places)) in own {
            texts.entry(path).or_insert((source, Vec::new())).1.extend(places);
        }
    }

    /// Gives the pack's bytes, if it is [whole](Self::try_out).
    pub fn zip(&self, pack: &Pack) -> Outcome<Vec<u8>> {
        self.zip_opening(pack, |start| Ok(vec![crate::PatchFile::at(start, &[]).read()?]), None)
    }

    /// As [`zip`](Self::zip), where `open` gives the patches that the pack's start leads to. They may also read from
    /// `builtin`, a folder that every machine has.
    pub fn zip_opening(
        &self,
        pack: &Pack,
        open: impl FnOnce(&FilePath) -> Outcome<Vec<Patch>>,
        builtin: Option<&FilePath>,
    ) -> Outcome<Vec<u8>> {
        let failed = |cause| Failure::system(format!("cannot make the pack: {cause}"));
        let folder = TemporaryFolder::new(&self.platform.path("")).map_err(failed)?;
        let (zip, unpacked) = (folder.0.child("pack"), folder.0.child("unpacked"));
        zip.create().and_then(|file| pack.write(file)).map_err(failed)?;
        let folders = Vec::from_iter(builtin.into_iter().chain([&unpacked]).map(parts));
        open(&Opened::new(&zip)?.unpack(&unpacked)?)?.iter().try_for_each(|patch| self.try_out(patch, &folders))?;
        zip.open().map(|file| file.bytes_at(0, file.size)).map_err(failed)
    }

    /// Loads a patch as the pack's receiver would, since a filter list can name files in ways that are not rewritten.
    fn try_out(&self, patch: &Patch, folders: &[Parts]) -> Outcome {
        let report = self.check(patch);
        let mut read = report.files.iter().flat_map(formats::files_read_with).chain(patch.file.clone());
        let cause = match read.find(|file| !folders.iter().any(|folder| parts(file).starts_with(folder))) {
            Some(outside) => format!("it would still read {}; name that file by a relative path", outside.display()),
            None => match report.diagnostics.iter().find(|found| found.is_error()) {
                Some(error) => error.cause.clone(),
                None => return Ok(()),
            },
        };
        Err(Failure::new(ErrorKind::File, format!("the pack would not play on another machine: {cause}")))
    }
}

/// What is to go into a pack.
#[derive(Default)]
pub struct Gathered {
    entries: BTreeMap<Parts, Entry>,
    texts: Texts,
}

impl Gathered {
    pub fn add_text(&mut self, path: &FilePath, text: String) {
        self.entries.insert(parts(path), Entry::Text(text));
    }

    pub fn leave_out(&mut self, folder: &FilePath) {
        let folder = parts(folder);
        self.entries.retain(|path, _| !path.starts_with(&folder));
        self.texts.retain(|path, _| !path.starts_with(&folder));
    }

    /// The files keep their places around the start, so that only paths from the root have to be rewritten.
    pub fn pack(self, start: &FilePath) -> Outcome<Pack> {
        let (Self { mut entries, texts }, start) = (self, parts(start));
        entries
            .extend(texts.into_iter().map(|(path, (source, places))| (path, Entry::Text(relative(&source, places)))));
        let shared = entries.keys().map(|path| shared_length(path, &start)).min().unwrap_or(0).min(start.len() - 1);
        let entries = entries.into_iter().map(|(path, entry)| (path[shared..].join("/"), entry)).collect();
        let pack = Pack { patch: start[shared..].join("/"), entries };
        pack.check_size().map(|()| pack).map_err(|cause| Failure::new(ErrorKind::Limit, cause))
    }
}

fn file_of(patch: &Patch) -> FilePath {
    patch.file.clone().unwrap_or_else(|| patch.source.folder.child("patch.ron"))
}

/// For each patch and subpatch, its text and the paths in it that start from the root.
type Texts = BTreeMap<Parts, (Arc<Source>, Vec<(Place, FilePath)>)>;

fn note_paths_from_root(graph: &Graph, file: &FilePath, report: &Report, texts: &mut Texts) {
    for node in &graph.nodes {
        texts.entry(parts(file)).or_insert_with(|| (node.text.kind.source.clone(), Vec::new()));
        for item in node.text.params.iter().flat_map(|field| field.value.items()) {
            let Form::Text(written) = &item.form else { continue };
            let named = file.at(written);
            // An arg is written in the patch that gives it, which need not be this one.
            let written_in = texts.values_mut().find(|(source, _)| Arc::ptr_eq(source, &item.place.source));
            if let Some((_, places)) = written_in.filter(|_| named.has_root() && report.files.contains(&named)) {
                places.push((item.place.clone(), named));
            }
        }
        let inside = node.inside.as_ref().map(|inside| (&inside.graph, inside.file.as_ref().unwrap_or(file)));
        if let Some((graph, file)) = inside.filter(|(_, file)| file.builtin().is_none()) {
            note_paths_from_root(graph, file, report, texts);
        }
    }
}

fn relative(source: &Source, mut places: Vec<(Place, FilePath)>) -> String {
    places.sort_by_key(|(place, _)| std::cmp::Reverse(place.span.start));
    places.dedup_by_key(|(place, _)| place.span.start);
    let (mut text, folder) = (source.text.clone(), parts(&source.folder));
    for (place, file) in places {
        let (file, shared) = (parts(&file), shared_length(&parts(&file), &folder));
        let path = ["../".repeat(folder.len() - shared), file[shared..].join("/")].concat();
        text.replace_range(place.span, &format!("{:?}", if path.is_empty() { "." } else { &path }));
    }
    text
}

fn shared_length(one: &[String], other: &[String]) -> usize {
    one.iter().zip(other).take_while(|(one, other)| one == other).count()
}

fn parts(path: &FilePath) -> Parts {
    let mut parts = Vec::new();
    for part in Path::join(&path.at("").identity(), path).components() {
        match part {
            Component::Normal(name) => parts.push(name.to_string_lossy().into_owned()),
            Component::ParentDir => _ = parts.pop(),
            _ => {}
        }
    }
    parts
}
