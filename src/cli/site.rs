//! The files of a site: the page, and the pack that it starts with.

use devices::local;
use platform::{Failure, FilePath, Outcome};

pub const INDEX: &str = "index.html";
/// The attribute by which the page knows what to start with, and by which we know a page of ours.
pub const START_MARK: &str = "data-earpatch-start=";
/// Each version of the page has a folder of its own, so that a browser's cache never mixes two.
pub const VERSION_PREFIX: &str = "earpatch-";
/// Where a test's page sends its answers, if it has a server.
pub const ANSWERS: &str = "answers";
const ANSWERS_MARK: &str = "data-earpatch-answers=";
const TRIALS: &str = "trials.html";
const START: &str = "start.earpatch";

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Patch,
    Test,
    CollectedTest,
}

/// Each with its name, which has `/` between its parts. The index comes last, so that it never leads to what is not there.
pub fn files(page: &FilePath, pack: Vec<u8>, purpose: Purpose) -> Outcome<Vec<(String, Vec<u8>)>> {
    let mut files = vec![(START.to_owned(), pack)];
    for file in files_below(page).iter().filter(|file| **file != page.child(INDEX)) {
        let opened = file.open().map_err(|cause| formats::Error::io(file, cause))?;
        let name = file.strip_prefix(page).unwrap_or(file).to_string_lossy().replace('\\', "/");
        files.push((name, opened.bytes_at(0, opened.size)));
    }
    let fill = |text: String, mark, value| text.replace(&format!("{mark}\"\""), &format!("{mark}\"{value}\""));
    let index = formats::text::read(&page.child(if purpose == Purpose::Patch { INDEX } else { TRIALS }))?;
    let answers = if purpose == Purpose::CollectedTest { ANSWERS } else { "" };
    files.push((INDEX.into(), fill(fill(index, START_MARK, START), ANSWERS_MARK, answers).into()));
    Ok(files)
}

/// Where a package has it, or where `scripts/web` puts it.
pub fn find_page() -> Outcome<FilePath> {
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
