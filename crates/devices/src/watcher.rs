//! Notices that files were saved, however the editor does it.
//!
//! Many editors replace a file instead of writing to it, so it is folders that are watched. An event is only a reason
//! to look: what counts is that a file's stamp has changed, and has then held still for a moment.

use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};
use platform::{FilePath, Stamp};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::Waker;
use std::time::{Duration, Instant};

const SETTLING: Duration = Duration::from_millis(6);
/// Network drives and some containers give no events.
const POLLING: Duration = Duration::from_millis(500);

pub struct Watcher {
    /// Missing if the system has no watches left, which leaves polling.
    events: Option<RecommendedWatcher>,
    stirred: Arc<AtomicBool>,
    folders: BTreeSet<PathBuf>,
    stamps: HashMap<FilePath, Stamp>,
    looked: Instant,
    changed: Option<Instant>,
}

impl Watcher {
    /// `waker` is woken when there is a reason to [look](Self::has_changed).
    pub fn new(waker: Waker) -> Self {
        let stirred = Arc::new(AtomicBool::new(false));
        let flag = stirred.clone();
        let events = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                flag.store(true, Ordering::Relaxed);
                waker.wake_by_ref();
            }
        });
        Self { events: events.ok(), stirred, ..Self::polling() }
    }

    /// One that has no thread, and so takes up to half a second to notice.
    pub fn polling() -> Self {
        let (stirred, folders, stamps) = Default::default();
        Self { events: None, stirred, folders, stamps, looked: Instant::now(), changed: None }
    }

    /// Files that were watched already keep their stamps, so that a save during loading is not missed.
    pub fn watch(&mut self, files: impl IntoIterator<Item = FilePath>) {
        let stamp = |file: FilePath| (self.stamps.get(&file).copied().unwrap_or_else(|| Stamp::of(&file)), file);
        self.stamps = files.into_iter().map(stamp).map(|(stamp, file)| (file, stamp)).collect();
        let folders: BTreeSet<PathBuf> = self.stamps.keys().flat_map(|file| folders_of(file)).collect();
        if let Some(events) = &mut self.events {
            self.folders.difference(&folders).for_each(|folder| _ = events.unwatch(folder));
            folders.difference(&self.folders).for_each(|folder| _ = events.watch(folder, RecursiveMode::NonRecursive));
        }
        self.folders = folders;
    }

    /// How long there is nothing to look for, unless the waker is woken.
    pub fn patience(&self) -> Duration {
        if self.changed.is_some() { SETTLING } else { POLLING }
    }

    /// True once for each save.
    pub fn has_changed(&mut self) -> bool {
        if self.stirred.swap(false, Ordering::Relaxed) || self.looked.elapsed() > POLLING {
            self.looked = Instant::now();
            for (file, stamp) in &mut self.stamps {
                let now = Stamp::of(file);
                if std::mem::replace(stamp, now) != now {
                    self.changed = Some(Instant::now());
                }
            }
        }
        self.changed.take_if(|changed| changed.elapsed() >= SETTLING).is_some()
    }
}

/// The folder that holds a file, the one that holds what it links to, and the file itself if it is a folder.
fn folders_of(file: &Path) -> impl Iterator<Item = PathBuf> {
    let holder = Path::new(".").join(file).parent().and_then(|parent| parent.canonicalize().ok());
    let real = file.canonicalize().ok();
    let real_holder = real.as_deref().and_then(Path::parent).map(Path::to_owned);
    [holder, real_holder, real.filter(|real| real.is_dir())].into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    fn notices(watcher: &mut Watcher, patience: Duration) -> bool {
        let start = Instant::now();
        while start.elapsed() < patience {
            if watcher.has_changed() {
                return true;
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        false
    }

    #[test]
    fn every_way_of_saving_is_noticed_again_and_again_and_reading_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let (file, other) = (folder.path().join("p.ron"), folder.path().join("p.tmp"));
        let mut watcher = Watcher::new(Waker::noop().clone());
        watcher.watch([crate::local(&file)]);
        for save in 1..=9 {
            let text = "x".repeat(save);
            match save % 3 {
                1 => fs::write(&other, text).and_then(|()| fs::rename(&other, &file)).unwrap(),
                2 => fs::rename(&file, &other).and_then(|()| fs::write(&file, text)).unwrap(),
                _ => fs::write(&file, text).unwrap(),
            }
            assert!(notices(&mut watcher, Duration::from_secs(10)), "save {save}");
        }
        fs::read(&file).and_then(|text| fs::write(&other, text)).unwrap();
        assert!(!notices(&mut watcher, 2 * POLLING));
        watcher.events = None;
        fs::write(&file, "with no event").unwrap();
        assert!(notices(&mut watcher, Duration::from_secs(10)));
    }
}
