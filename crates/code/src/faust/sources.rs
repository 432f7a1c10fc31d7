//! The files of a Faust program. The compiler is given copies of them in an empty folder, so that a name can lead
//! only to those or to its own libraries.

use formats::TemporaryFolder;
use platform::FilePath;
use std::collections::BTreeMap;
use std::io::{self, Write};

const MOST_FILES: usize = 200;
const MOST_BYTES: usize = 4 << 20;
const READING_WORDS: [&str; 3] = ["import", "library", "component"];

pub struct Sources {
    main: String,
    /// By their names from the main one's folder.
    texts: BTreeMap<String, String>,
}

impl Sources {
    pub fn gather(file: &FilePath, read: &mut Vec<FilePath>) -> Result<Self, String> {
        let (main, folder) = (file.file_name().unwrap_or_default().to_string_lossy().into_owned(), file.folder());
        let (mut texts, mut waiting, mut bytes) = (BTreeMap::new(), vec![main.clone()], 0);
        while let Some(name) = waiting.pop() {
            let path = folder.child(&name);
            if texts.contains_key(&name) {
                continue;
            }
            read.push(path.clone());
            let text = formats::text::read(&path)
                .map_err(|error| error.to_string())?
                .replace("\r\n", "\n")
                .replace('\r', "\n");
            bytes += text.len();
            if texts.len() == MOST_FILES || bytes > MOST_BYTES {
                return Err(format!(
                    "{}: a program may have {MOST_FILES} files, and {} MB",
                    path.display(),
                    MOST_BYTES >> 20
                ));
            }
            let beside = name.rsplit_once('/').map(|(beside, _)| beside);
            for (at, named) in names_read(&text).map_err(|cause| format!("{}: {cause}", path.display()))? {
                let outside = || {
                    let (line, named) = (1 + text[..at].matches('\n').count(), formats::text::printable(named));
                    let rule =
                        "a `.dsp` reads only that and Faust's libraries, and names nothing else even in a comment";
                    format!("{}:{line}: `{named}` leads out of its folder; {rule}", path.display())
                };
                let named = plain(named).ok_or_else(outside)?;
                for own in beside.map(|beside| format!("{beside}/{named}")).into_iter().chain([named]) {
                    match folder.child(&own) {
                        // It may be one of Faust's, or yet to be written.
                        found if !found.is_file() => read.push(found),
                        found if found.identity().starts_with(folder.child(".").identity()) => waiting.push(own),
                        _ => return Err(outside()),
                    }
                }
            }
            texts.insert(name, text);
        }
        Ok(Self { main, texts })
    }

    /// The main file may be renamed.
    pub fn checksum(&self) -> u32 {
        let mut checksum = flate2::Crc::new();
        checksum.update(self.texts[&self.main].as_bytes());
        for (name, text) in self.texts.iter().filter(|(name, _)| **name != self.main) {
            checksum.update(format!("\0{name}\0{text}").as_bytes());
        }
        checksum.sum()
    }

    pub fn compile(&self, among: &FilePath) -> io::Result<Vec<u8>> {
        let folder = TemporaryFolder::new(among).map_err(io::Error::other)?;
        for (name, text) in &self.texts {
            let copy = folder.0.child(name);
            copy.folder()
                .create_folder()
                .and_then(|()| copy.create()?.write_all(text.as_bytes()))
                .map_err(io::Error::other)?;
        }
        among.files().run_faust(&folder.0, &self.main)
    }
}

/// The name without any `./`, unless it could be a path from the root, a way up or an address.
fn plain(name: &str) -> Option<String> {
    let parts = Vec::from_iter(name.split('/').filter(|part| *part != "."));
    let is_plain = |part: &&str| !part.trim_matches([' ', '.']).is_empty() && !part.contains([':', '\\', '\0']);
    parts.iter().all(is_plain).then(|| parts.join("/"))
}

/// Every string that follows a word that reads, with its place. Nothing is taken for a comment or a string on the way
/// to such a word, so that no difference from Faust's own reading can hide one.
fn names_read(text: &str) -> Result<Vec<(usize, &str)>, &'static str> {
    let (mut names, mut bytes_passed) = (Vec::new(), 0);
    for (at, word) in READING_WORDS.iter().flat_map(|word| text.match_indices(word)) {
        let mut rest = &text[at + word.len()..];
        loop {
            rest = match rest.chars().next() {
                _ if rest.starts_with("//") => rest.split_once('\n').map_or("", |(_, after)| after),
                _ if rest.starts_with("/*") => rest[2..].split_once("*/").map_or("", |(_, after)| after),
                Some(first) if !first.is_ascii_alphanumeric() && !"\";".contains(first) => &rest[first.len_utf8()..],
                _ => break,
            };
        }
        let passed = &text[at..text.len() - rest.len()];
        let name = rest.strip_prefix('"').and_then(|rest| rest.split('"').next()).filter(|_| passed.contains('('));
        bytes_passed += passed.len() + name.map_or(0, str::len);
        if bytes_passed > 4 * MOST_BYTES {
            return Err("its comments say `import`, `library` or `component` too often to be checked");
        }
        names.extend(name.map(|name| (at, name)));
    }
    if names.len() > MOST_FILES { Err("it names too many files") } else { Ok(names) }
}
