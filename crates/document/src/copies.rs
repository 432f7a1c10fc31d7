//! The files that a built-in patch or a pack takes along when it is saved.

use super::Refusal;
use platform::FilePath;
use session::PatchFile;
use std::io;
use std::path::Path;

pub(super) struct Copies {
    pub folder: FilePath,
    /// Each original, and its copy.
    made: Vec<(FilePath, FilePath)>,
}

impl Copies {
    pub fn new(folder: &FilePath) -> Self {
        Self { folder: folder.clone(), made: Vec::new() }
    }

    /// A pack is copied whole, since its subpatches and lists name files of their own.
    pub fn of(&mut self, file: &FilePath, patch: &PatchFile) -> Result<FilePath, Refusal> {
        let Some(pack) = &patch.pack_folder else {
            let (copy, module) = (self.copy(file, file)?, formats::faust_module_of(file));
            if module.is_file() {
                self.copy(&module, &formats::faust_module_of(&copy))?;
            }
            return Ok(copy);
        };
        let Ok(within) = file.identity().strip_prefix(pack.identity()).map(Path::to_owned) else {
            return Ok(file.clone());
        };
        let name = format!("{}-files", Path::new(&patch.name).file_stem().unwrap_or_default().display());
        Ok(self.copy(pack, &pack.child(name))?.child(within))
    }

    /// It is named like `model`, and numbered if something else is in the way.
    fn copy(&mut self, from: &FilePath, model: &FilePath) -> Result<FilePath, Refusal> {
        if let Some((_, copy)) = self.made.iter().find(|(original, _)| original == from) {
            return Ok(copy.clone());
        }
        let wanted = self.folder.child(model.file_name().unwrap_or_default());
        let to = formats::numbered(&wanted).find(|to| is_clear_for(from, to)).unwrap_or(wanted.clone());
        copy_missing(from, &to).map_err(|cause| format!("cannot write {}: {cause}", to.display()))?;
        self.made.push((from.clone(), to.clone()));
        Ok(to)
    }
}

fn bytes(file: &FilePath) -> io::Result<Vec<u8>> {
    file.open().map(|file| file.bytes_at(0, u64::MAX))
}

fn pairs(from: &FilePath, to: &FilePath) -> io::Result<Vec<(FilePath, FilePath)>> {
    Ok(from
        .children()?
        .into_iter()
        .map(|child| (child.clone(), to.child(child.file_name().unwrap_or_default())))
        .collect())
}

/// Whether all that is there already is the same.
fn is_clear_for(from: &FilePath, to: &FilePath) -> bool {
    if from.is_dir() && to.is_dir() {
        pairs(from, to).is_ok_and(|pairs| pairs.iter().all(|(from, to)| is_clear_for(from, to)))
    } else {
        !to.exists() || bytes(to).is_ok_and(|there| bytes(from).is_ok_and(|here| here == there))
    }
}

fn copy_missing(from: &FilePath, to: &FilePath) -> io::Result<()> {
    if from.is_dir() {
        to.create_folder().and_then(|()| pairs(from, to)?.iter().try_for_each(|(from, to)| copy_missing(from, to)))
    } else if to.exists() {
        Ok(())
    } else {
        formats::Draft::write(to, &bytes(from)?)
    }
}
