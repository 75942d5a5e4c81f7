//! The one place that writes to a user's stylesheet.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use tempfile::PersistError;

use super::edit::{Edit, digest};
use crate::engines::resolve::source_of;
use crate::report::runs;

const CHANGED: &str = "the file has changed since it was read";
const READER_PATIENCE: Duration = Duration::from_secs(2);

/// `edits` are all those of one file, in order. Another test or process may have written some of them already.
pub fn write(edits: &[Edit], chosen: &BTreeSet<usize>) -> Result<(), String> {
    let Some(first) = edits.first() else {
        return Ok(());
    };
    let path = Path::new(&first.file);
    let cannot = |error: io::Error| format!("the file cannot be written: {error}");
    let _lock = lock().map_err(cannot)?;
    let bytes = fs::read(path).map_err(cannot)?;
    let old = source_of(path, bytes.clone())?;
    let new = with_edits(&old, edits, chosen).ok_or(CHANGED)?;
    if new == old {
        return Ok(());
    }
    let saved = as_saved(&String::from_utf8_lossy(&bytes), &old, &new)
        .ok_or("the file has a form feed in a comment")?;
    let metadata = fs::metadata(path).map_err(cannot)?;
    if metadata.permissions().readonly() {
        return Err("the file is read-only".to_owned());
    }
    let mut copy = tempfile::Builder::new()
        .prefix(".sass-true-rs-")
        .tempfile_in(path.parent().unwrap_or(path))
        .map_err(cannot)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and for anyone else it most often has that owner already.
        fchown(copy.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok();
    }
    copy.write_all(saved.as_bytes())
        .and_then(|()| copy.as_file().set_permissions(metadata.permissions()))
        .map_err(cannot)?;
    copy.as_file().sync_all().map_err(cannot)?;
    let start = Instant::now();
    // An editor knows nothing of our lock.
    while fs::read(path).map_err(cannot)? == bytes {
        let Err(PersistError { error, file }) = copy.persist(path) else {
            return Ok(());
        };
        if !may_be_open_elsewhere(&error) || start.elapsed() > READER_PATIENCE {
            return Err(cannot(error));
        }
        copy = file;
        thread::sleep(Duration::from_millis(10));
    }
    Err(CHANGED.to_owned())
}

/// Windows replaces no file while it is being read, as by another of a runner's workers.
fn may_be_open_elsewhere(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    cfg!(windows)
        && matches!(
            error.raw_os_error(),
            Some(ACCESS_DENIED | SHARING_VIOLATION)
        )
}

/// A runner's workers may share a file. That cannot hold the lock itself, since it is replaced.
fn lock() -> io::Result<File> {
    let path = std::env::temp_dir().join("sass-true-rs-update.lock");
    let file =
        File::open(&path).or_else(|_| File::options().append(true).create(true).open(&path))?;
    file.lock().map(|()| file)
}

/// `None` unless `text` is what was read, but for some of the edits.
fn with_edits(text: &str, edits: &[Edit], chosen: &BTreeSet<usize>) -> Option<String> {
    let is_untouched = digest(text) == edits[0].digest;
    let (mut original, mut new, mut rest) = (String::new(), String::new(), text);
    for (
        number,
        Edit {
            start,
            before,
            after,
            ..
        },
    ) in edits.iter().enumerate()
    {
        let (same, own) = rest.split_at_checked(start.checked_sub(original.len())?)?;
        let is_written = !is_untouched
            && own.starts_with(after)
            && (after.len() > before.len() || !own.starts_with(before));
        rest = own.strip_prefix(if is_written { after } else { before })?;
        original.extend([same, before]);
        new.extend([
            same,
            if is_written || chosen.contains(&number) {
                after
            } else {
                before
            },
        ]);
    }
    (digest(&(original + rest)) == edits[0].digest).then(|| new + rest)
}

/// `old` is `saved` with no byte-order mark and with LF. A line that stays keeps its end, and a new one gets its neighbour's.
fn as_saved(saved: &str, old: &str, new: &str) -> Option<String> {
    let (mark, mut rest) = saved.split_at(if saved.starts_with('\u{feff}') { 3 } else { 0 });
    if rest == old {
        return Some([mark, new].concat());
    }
    let [old, new] = [old, new].map(|it| it.split('\n').collect::<Vec<_>>());
    let mut ends = Vec::new();
    for line in &old[..old.len() - 1] {
        rest = rest.strip_prefix(line)?;
        let end = ["\r\n", "\r", "\n"]
            .into_iter()
            .find(|it| rest.starts_with(it))?;
        rest = &rest[end.len()..];
        ends.push(end);
    }
    let mut text = mark.to_owned();
    for run in runs(&old, &new) {
        for (step, line) in run.new.enumerate() {
            let end = ends
                .get(run.old.start + step.min(run.old.len().saturating_sub(1)))
                .or(ends.last())
                .unwrap_or(&"\n");
            text.extend([new[line], if line + 1 == new.len() { "" } else { end }]);
        }
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_line_keeps_its_end() {
        let saved = as_saved("\u{feff}a\r\nb\nc\rd", "a\nb\nc\nd", "x\ny\nb\nc\nd\ne");
        assert_eq!(saved.as_deref(), Some("\u{feff}x\r\ny\r\nb\nc\rd\re"));
    }

    #[test]
    fn only_our_own_edits_may_have_come_between() {
        let edits = [(2, "1", "10"), (6, "20", "2")].map(|(start, before, after)| Edit {
            file: String::new(),
            digest: digest("a 1 b 20 c"),
            start,
            before: before.into(),
            after: after.into(),
            line: 1,
            lines: Vec::new(),
            tests: BTreeSet::new(),
        });
        let written = [
            "a 1 b 20 c",
            "a 10 b 20 c",
            "a 1 b 2 c",
            "a 1 b 20 d",
            "a 3 b 20 c",
            "a",
        ]
        .map(|it| with_edits(it, &edits, &[1].into()));
        assert_eq!(
            written.each_ref().map(Option::as_deref),
            [
                Some("a 1 b 2 c"),
                Some("a 10 b 2 c"),
                Some("a 1 b 2 c"),
                None,
                None,
                None
            ]
        );
    }
}
