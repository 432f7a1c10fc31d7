//! One sitting on disk: each answer as it came, and the tables that are made from those.
//!
//! An answer's own file is whole or not there. The tables may be cut anywhere when the server dies, so they are made
//! again before they are added to.

use formats::Draft;
use lab::listen::{Course, Design, Response, Rows, poses_beside};
use platform::{Failure, FilePath, Outcome};
use std::io::{self, Write};
use std::sync::Arc;

pub struct Journal {
    /// Its name is the sitting's number, a dash, and the hash of its key.
    pub folder: FilePath,
    /// The table of answers.
    pub table: FilePath,
    /// There is none until the tables are known to be whole.
    course: Option<Course>,
}

impl Journal {
    pub fn new(received: &FilePath, number: usize, hash: &str) -> Self {
        let table = received.folder().child(format!("{number:03}.csv"));
        Self { folder: received.child(format!("{number:03}-{hash}")), table, course: None }
    }

    /// The number and the hash in the name of a journal's folder.
    pub fn named_by(folder: &FilePath) -> Option<(usize, &str)> {
        let (number, hash) = folder.file_name()?.to_str()?.split_once('-')?;
        Some((number.parse::<u32>().ok()? as usize, hash))
    }

    fn file_of(&self, trial: usize) -> FilePath {
        self.folder.child(format!("{trial}.json"))
    }

    /// Nothing, if that trial has no answer yet.
    pub fn read(&self, trial: usize) -> Outcome<Option<Response>> {
        let file = self.file_of(trial);
        let damaged = |failure: Failure| formats::Error::new(&file, failure.cause).into();
        let read = || Response::from_json(formats::text::read(&file)?.as_bytes()).map_err(damaged);
        file.exists().then(read).transpose()
    }

    /// How far the sitting has come. `seed` is for one that has no answer yet.
    pub fn course(&mut self, design: &Arc<Design>, seed: u32) -> Outcome<Course> {
        if let Some(course) = &self.course {
            return Ok(course.clone());
        }
        let (course, all) = self.replay(design, seed)?;
        self.write_tables(all, complete)?;
        Ok(self.course.insert(course).clone())
    }

    /// Completes a table that was cut short. One that has been moved or edited is left as it is.
    pub fn mend(&self, design: &Arc<Design>) -> Outcome {
        self.write_tables(self.replay(design, 0)?.1, |path, whole| {
            let is_cut = std::fs::read(path).is_ok_and(|old| old.len() < whole.len() && whole.starts_with(&old));
            if is_cut { replace(path, whole) } else { Ok(()) }
        })
    }

    fn replay(&self, design: &Arc<Design>, seed: u32) -> Outcome<(Course, Rows)> {
        let seed = self.read(1)?.map_or(seed, |first| first.seed);
        let (mut course, mut all) = (Course::new(design.clone(), seed, &[]), Rows::headers());
        while let Some(response) = self.read(course.answered() + 1)? {
            let Rows { answers, poses } = course.accept(&response)?;
            all.answers.push_str(&answers);
            all.poses.push_str(&poses);
        }
        Ok((course, all))
    }

    /// `course` has just accepted the answer. All is on disk when this returns.
    pub fn add(&mut self, course: Course, response: &[u8], rows: Rows) -> Outcome {
        let (file, _) = (self.file_of(course.answered()), self.course.take());
        let written = self.folder.create_folder().and_then(|()| sync_folder(&self.folder.folder()));
        written.and_then(|()| replace(&file, response)).map_err(|cause| Failure::writing(&file, &cause))?;
        self.write_tables(rows, append).map(|()| self.course = Some(course))
    }

    fn write_tables(&self, rows: Rows, write: fn(&FilePath, &[u8]) -> io::Result<()>) -> Outcome {
        let tables = [(self.table.clone(), rows.answers), (poses_beside(&self.table), rows.poses)];
        tables
            .iter()
            .try_for_each(|(path, text)| write(path, text.as_bytes()).map_err(|cause| Failure::writing(path, &cause)))
    }
}

fn append(path: &FilePath, bytes: &[u8]) -> io::Result<()> {
    let mut file = std::fs::File::options().append(true).open(path)?;
    file.write_all(bytes).and_then(|()| file.sync_data())
}

/// A table that someone has changed is moved aside.
fn complete(path: &FilePath, whole: &[u8]) -> io::Result<()> {
    if std::fs::read(path).is_ok_and(|old| !whole.starts_with(&old)) {
        let aside = formats::numbered(&path.at(path.with_added_extension("changed"))).find(|name| !name.exists());
        std::fs::rename(path, aside.ok_or(io::ErrorKind::AlreadyExists)?)?;
    }
    replace(path, whole)
}

fn replace(path: &FilePath, bytes: &[u8]) -> io::Result<()> {
    let (draft, mut file) = Draft::create(path)?;
    file.write_all(bytes).and_then(|()| file.sync())?;
    draft.keep().and_then(|()| sync_folder(&path.folder()))
}

/// A new name outlasts a power cut only after this. Windows opens no folder as a file, and logs its names itself.
fn sync_folder(folder: &FilePath) -> io::Result<()> {
    if cfg!(unix) { std::fs::File::open(folder.identity())?.sync_all() } else { Ok(()) }
}
