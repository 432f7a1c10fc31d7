//! Finds a test and its patches, and packs them to be passed on.

use super::{Condition, Design};
use crate::analyze::PatchUnderTest;
use formats::Inputs;
use node::quoted_list;
use patch::{Diagnostic, Patch, Registry, Source};
use platform::{Failure, FilePath, Outcome};
use session::packing::{Gathered, Packer};
use session::{Config, FileCache, PatchFile, builtin};
use std::path::Path;
use std::sync::Arc;

pub struct TestFile {
    path: FilePath,
    text: String,
    pub design: Arc<Design>,
}

impl TestFile {
    /// A file if there is one, else a built-in test. `report` turns a mistake in it into a failure.
    pub fn find(typed: &FilePath, report: fn(Diagnostic) -> Failure) -> Outcome<Self> {
        let path = Self::path_of(typed)?;
        let text = patch::tidy(&formats::text::read(&path)?);
        let mut design =
            Design::parse(Source::new(typed.display().to_string(), &*text, path.folder())).map_err(report)?;
        let of_sounds = design.sounds.iter_mut().flat_map(|sound| &mut sound.1);
        let settings = of_sounds.chain(design.conditions.iter_mut().flat_map(|condition| &mut condition.settings));
        settings.for_each(|setting| *setting = anchored(setting, &path.folder()));
        let test = Self { path, text, design: design.into() };
        for condition in &test.design.conditions {
            test.patch_file(condition).map_err(|cause| report(condition.patch.1.error(cause.to_string())))?;
        }
        Ok(test)
    }

    /// Whether this names a test, and not a patch.
    pub fn is_named_by(typed: &FilePath) -> bool {
        let read = |path: FilePath| PatchFile::at(&path, &[]).read().ok()?.root;
        Self::path_of(typed).ok().and_then(read).is_some_and(|root| Design::is_test(&root))
    }

    fn path_of(typed: &FilePath) -> Outcome<FilePath> {
        let (name, tests) = (typed.display().to_string(), builtin::tests());
        match tests.iter().find(|(known, _)| *known == name) {
            _ if typed.is_file() => Ok(typed.clone()),
            Some((_, file)) => Ok(builtin::folder(typed)?.child(file)),
            None => {
                let known = quoted_list(tests.iter().map(|test| test.0));
                Err(Failure::input(format!("`{name}` is neither a file nor a built-in test; those are {known}")))
            }
        }
    }

    fn patch_file(&self, Condition { patch: (name, _), .. }: &Condition) -> Outcome<PatchFile> {
        let beside = self.path.folder().child(name);
        let is_builtin = !beside.exists() && builtin::names().contains(name);
        if is_builtin { PatchFile::builtin(name, &beside) } else { PatchFile::find(&beside, &[]) }
    }

    /// One for each condition. `settings` come after the test's own.
    pub fn patches(&self, registry: &Registry, config: &Config, settings: &[String]) -> Outcome<Vec<PatchUnderTest>> {
        let cache = FileCache::default();
        let patch = |condition: &Condition| {
            let text = Source::clone(&self.patch_file(condition)?.read()?.source);
            let (registry, config, cache) = (registry.clone(), config.clone(), cache.clone());
            let settings = [&condition.settings[..], settings].concat();
            Ok(PatchUnderTest { text, settings, registry, config, source: None, cache })
        };
        self.design.conditions.iter().map(patch).collect()
    }

    /// Every condition's patch, with every sound.
    fn every_version(&self) -> Outcome<Vec<Patch>> {
        let mut versions = Vec::new();
        for condition in &self.design.conditions {
            for (_, settings) in &self.design.sounds {
                let settings = [&condition.settings[..], settings].concat();
                versions.push(PatchFile { settings, ..self.patch_file(condition)? }.read()?);
            }
        }
        Ok(versions)
    }

    /// The bytes of a pack that starts with the test, and the files that it was made from.
    pub fn pack(&self, packer: &Packer) -> Outcome<(Vec<u8>, Inputs)> {
        let (mut gathered, mut inputs, builtin) = (Gathered::default(), Vec::new(), builtin::folder(&self.path)?);
        for condition in &self.design.conditions {
            // A pack holds its own files, and is unpacked outside the test's folder.
            if self.patch_file(condition)?.pack_folder.is_some() {
                return Err(Failure::input(format!("`{}` is a pack; unzip it beside the test", condition.patch.0)));
            }
        }
        for patch in self.every_version()? {
            let report = packer.check(&patch);
            packer.add(&mut gathered, &patch, &report);
            inputs.extend(report.files.into_iter().chain(patch.file));
        }
        // Every host has the built-in patches, and a pack should not tell where this one keeps them.
        if !self.path.starts_with(&builtin) {
            gathered.leave_out(&builtin);
        }
        gathered.add_text(&self.path, self.text.clone());
        let open = |start: &FilePath| Self::find(start, Failure::input)?.every_version();
        let bytes = packer.zip_opening(&gathered.pack(&self.path)?, open, Some(&builtin))?;
        Ok((bytes, Inputs::of(inputs.iter().chain([&self.path]))))
    }
}

/// A file that a test's setting names is looked for beside the test first.
fn anchored(setting: &str, folder: &FilePath) -> String {
    let whole = |name: &str| {
        let path = folder.at(Path::join(&folder.at("").identity(), folder.join(name.trim())));
        (!name.is_empty() && path.exists()).then(|| path.to_string_lossy().replace('\\', "/"))
    };
    match setting.split_once('=') {
        Some((target, value)) if !value.contains('"') => {
            whole(value).map_or(setting.into(), |path| format!("{target}=\"{path}\""))
        }
        _ => {
            let parts = setting.split('"').zip([false, true].into_iter().cycle());
            let parts = parts.map(|(part, is_quoted)| whole(part).filter(|_| is_quoted).unwrap_or(part.into()));
            Vec::from_iter(parts).join("\"")
        }
    }
}
