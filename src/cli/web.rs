//! `earpatch web`

use super::pack::Packed;
use super::print;
use super::values::PathArg;
use devices::local;
use formats::{OutputFile, TemporaryFolder};
use patch::Registry;
use platform::{Failure, FilePath, Outcome};
use std::io::Write;

const INDEX: &str = "index.html";
const START: &str = "start.earpatch";
/// The attribute by which the page knows what to start with, and by which we know a page of ours.
const START_MARK: &str = "data-earpatch-start=";
/// Each version of the page has a folder of its own, so that a browser's cache never mixes two.
const VERSION_PREFIX: &str = "earpatch-";

#[derive(clap::Args)]
pub struct Web {
    /// A patch file, or the name of a built-in patch
    patch: PathArg,
    /// The folder to write; a site of earpatch's that is there already is brought up to date
    #[arg(short, long, value_name = "FOLDER")]
    output: PathArg,
}

impl Web {
    pub fn run(self, registry: Registry) -> Outcome {
        let (page, site) = (find_page()?, &*self.output);
        let packed = Packed::of(&self.patch, registry)?;
        let files = files_below(&page);
        let place = |file: &FilePath| site.child(file.strip_prefix(&page).unwrap_or(file));
        let is_ours = formats::text::read(&site.child(INDEX)).is_ok_and(|index| index.contains(START_MARK));
        if site.identity().starts_with(page.identity()) {
            return Err(Failure::input(format!("{} is the page itself; name another folder", site.display())));
        } else if let Some(taken) =
            files.iter().map(place).chain([site.child(START)]).find(|target| !is_ours && target.exists())
        {
            return Err(Failure::input(format!("{} is not earpatch's; name another folder", taken.display())));
        }
        let write = |target: &FilePath, bytes: &[u8]| {
            target.folder().create_folder().map_err(|cause| Failure::writing(target, &cause))?;
            let (output, mut file) = OutputFile::create(target, &packed.inputs)?;
            file.write_all(bytes).map_err(|cause| output.failure(&cause)).and_then(|()| output.keep())
        };
        write(&site.child(START), &packed.bytes)?;
        for file in files.iter().filter(|file| **file != page.child(INDEX)) {
            let opened = file.open().map_err(|cause| formats::Error::io(file, cause))?;
            write(&place(file), &opened.bytes_at(0, opened.size))?;
        }
        let index = formats::text::read(&page.child(INDEX))?;
        let index = index.replace(&format!("{START_MARK}\"\""), &format!("{START_MARK}\"{START}\""));
        write(&site.child(INDEX), index.as_bytes())?;

        let is_outdated = |folder: &FilePath| {
            let name = folder.file_name().unwrap_or_default();
            name.to_string_lossy().starts_with(VERSION_PREFIX)
                && folder.child("core_bg.wasm").exists()
                && !page.child(name).exists()
        };
        site.children().into_iter().flatten().filter(is_outdated).for_each(|folder| drop(TemporaryFolder(folder)));
        let (site, summary) = (site.display(), packed.summary);
        print(format_args!("{site} starts with {summary}. Put it on any HTTPS server, or serve it on localhost."))
    }
}

/// Where a package has it, or where `scripts/web` puts it.
fn find_page() -> Outcome<FilePath> {
    let is_page = |folder: &FilePath| folder.child(INDEX).is_file() && folder.child("earpatch.js").is_file();
    if let Some(named) = std::env::var_os("EARPATCH_PAGE").map(local) {
        let wrong = Failure::input(format!("EARPATCH_PAGE names {}, which does not hold the page", named.display()));
        return Some(named).filter(is_page).ok_or(wrong);
    }
    let own = std::env::current_exe().map(|program| local(program).identity().folder()).unwrap_or_default();
    let above = ["share/earpatch/web", "Resources/web", "web"].map(|folder| own.folder().child(folder));
    let found = [own.child("web")].into_iter().chain(above).find(is_page);
    let fix = "build it with `scripts/web`, and name its `target/web` in EARPATCH_PAGE";
    found.ok_or_else(|| Failure::input(format!("this earpatch was installed without the page; {fix}")))
}

fn files_below(folder: &FilePath) -> Vec<FilePath> {
    let children = folder.children().into_iter().flatten();
    children.flat_map(|child| if child.is_dir() { files_below(&child) } else { vec![child] }).collect()
}
