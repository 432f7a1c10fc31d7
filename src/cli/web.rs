//! `earpatch web`

use super::pack::Packed;
use super::site::{self, INDEX, Purpose, START_MARK, VERSION_PREFIX};
use super::values::PathArg;
use super::{print, reported};
use formats::{OutputFile, TemporaryFolder};
use lab::listen::TestFile;
use patch::Registry;
use platform::{Failure, FilePath, Outcome};
use std::io::Write;

#[derive(clap::Args)]
pub struct Web {
    /// The file of a patch or of a listening test, or the name of a built-in one
    patch: PathArg,
    /// The folder to write; a site of earpatch's that is there already is brought up to date
    #[arg(short, long, value_name = "FOLDER")]
    output: PathArg,
}

impl Web {
    pub fn run(self, registry: Registry) -> Outcome {
        let (page, site) = (site::find_page()?, &*self.output);
        let (Packed { bytes, inputs, summary }, purpose) = if TestFile::is_named_by(&self.patch) {
            (Packed::of_test(&TestFile::find(&self.patch, reported)?, registry)?, Purpose::Test)
        } else {
            (Packed::of(&self.patch, registry)?, Purpose::Patch)
        };
        let files = site::files(&page, bytes, purpose)?;
        let is_ours = formats::text::read(&site.child(INDEX)).is_ok_and(|index| index.contains(START_MARK));
        if site.identity().starts_with(page.identity()) {
            return Err(Failure::input(format!("{} is the page itself; name another folder", site.display())));
        } else if let Some(taken) = files.iter().map(|file| site.child(&file.0)).find(|file| !is_ours && file.exists())
        {
            return Err(Failure::input(format!("{} is not earpatch's; name another folder", taken.display())));
        }
        for (name, bytes) in &files {
            let target = site.child(name);
            target.folder().create_folder().map_err(|cause| Failure::writing(&target, &cause))?;
            let (output, mut file) = OutputFile::create(&target, &inputs)?;
            file.write_all(bytes).map_err(|cause| output.failure(&cause)).and_then(|()| output.keep())?;
        }

        let is_outdated = |folder: &FilePath| {
            let name = folder.file_name().unwrap_or_default();
            name.to_string_lossy().starts_with(VERSION_PREFIX)
                && folder.child("core_bg.wasm").exists()
                && !page.child(name).exists()
        };
        site.children().into_iter().flatten().filter(is_outdated).for_each(|folder| drop(TemporaryFolder(folder)));
        let site = site.display();
        print(format_args!("{site} starts with {summary}. Put it on any HTTPS server, or serve it on localhost."))
    }
}
