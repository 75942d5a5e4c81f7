//! Opens a user's file for an update, and overwrites it in place.
//!
//! Renaming a new file over the old one would break its hard links, drop its ACL and extended
//! attributes, and succeed even if the user may not write the file. Writing in place has none of
//! these faults, and needs no temporary file.
//!
//! The lock is on the file itself. It keeps out other updates, and never a program that only reads.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::interrupts::without_interrupts;
use super::write::WriteError;

/// A file that is open for reading and writing, and that no other update can have until this is dropped.
pub struct LockedFile {
    file: File,
}

impl LockedFile {
    /// Opens the file, and waits until no other update has it.
    pub fn open(path: &Path) -> Result<Self, WriteError> {
        // The system would let root write a file that is marked read-only.
        if fs::metadata(path)?.permissions().readonly() {
            return Err(WriteError::ReadOnly);
        }
        let file = open_as_only_writer(path)?;
        Ok(Self { file })
    }

    /// Returns the whole content of the file.
    pub fn read(&mut self) -> io::Result<Vec<u8>> {
        let mut content = Vec::new();
        self.file.rewind()?;
        self.file.read_to_end(&mut content)?;
        Ok(content)
    }

    /// Replaces the file's content, which is `old`, with `new`. Ctrl-C waits until that is done.
    /// If it fails, as on a full disk, the old content is put back.
    pub fn overwrite(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        without_interrupts(|| {
            let outcome = self.write_in_steps(old, new);
            if outcome.is_err() {
                // Try to restore the old content. If that fails too, we still report the first error.
                self.write_from_start(old, old.len()).ok();
            }
            outcome
        })
    }

    /// Writes the new content so that, after each call to the system, the file holds a whole
    /// stylesheet, at worst with blank lines at its end. Another process may read it at any time.
    fn write_in_steps(&mut self, old: &[u8], new: &[u8]) -> io::Result<()> {
        let longer_length = old.len().max(new.len());

        // First grow the file with line breaks, so that a full disk shows before any old byte is lost.
        self.file.seek(io::SeekFrom::End(0))?;
        self.file
            .write_all(&vec![b'\n'; longer_length - old.len()])?;

        // Pad shorter content with line breaks, so that no tail of the old text shows before the file is cut.
        let mut padded = new.to_vec();
        padded.resize(longer_length, b'\n');
        self.write_from_start(&padded, new.len())
    }

    /// Writes `content` over the start of the file, and then cuts the file to `final_length`.
    /// `content` may be longer than that, if it is padded with line breaks to cover all the old bytes.
    fn write_from_start(&mut self, content: &[u8], final_length: usize) -> io::Result<()> {
        self.file.rewind()?;
        let written = self.file.write_all(content);
        // Cut the file even if the write has failed, so that no padding stays behind.
        self.file.set_len(final_length as u64)?;
        written?;
        self.file.sync_all()
    }
}

/// Opens a file for reading and writing, and waits for its advisory lock, which readers ignore.
#[cfg(not(windows))]
fn open_as_only_writer(path: &Path) -> io::Result<File> {
    let file = File::options().read(true).write(true).open(path)?;
    match file.lock() {
        // Some network drives have no locks. The check that the file is unchanged still guards it.
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(file),
        Err(error) => Err(error),
        Ok(()) => Ok(file),
    }
}

/// Opens a file for reading and writing, in a share mode that admits readers and no other writer.
///
/// `File::lock` would not do on Windows, where it makes every other process's reads fail. Windows
/// cannot wait for a share mode, so this tries again for as long as another program may need.
#[cfg(windows)]
fn open_as_only_writer(path: &Path) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;
    use std::time::Duration;

    const FILE_SHARE_READ: u32 = 1;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    const PAUSE: Duration = Duration::from_millis(10);
    /// With `PAUSE`, this makes two seconds.
    const MAX_PAUSES: usize = 200;

    let mut options = File::options();
    options.read(true).write(true).share_mode(FILE_SHARE_READ);
    for _ in 0..MAX_PAUSES {
        match options.open(path) {
            Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => {
                std::thread::sleep(PAUSE);
            }
            outcome => return outcome,
        }
    }
    options.open(path)
}

#[cfg(test)]
mod tests {
    use std::thread;

    use super::*;

    #[test]
    fn the_content_may_grow_and_shrink() {
        let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        let mut old = "";
        for new in ["short", "rather longer", "a"] {
            let mut locked = LockedFile::open(&file).unwrap();
            locked.overwrite(old.as_bytes(), new.as_bytes()).unwrap();
            assert_eq!(fs::read_to_string(&file).unwrap(), new);
            old = new;
        }
    }

    #[test]
    fn the_lock_keeps_out_writers_of_that_file_alone() {
        let [shared, unrelated] =
            [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap().into_temp_path());
        let _held = LockedFile::open(&unrelated).unwrap();
        let append_five_times = || {
            for _ in 0..5 {
                let mut locked = LockedFile::open(&shared).unwrap();
                let old = locked.read().unwrap();
                assert_eq!(fs::read(&shared).unwrap(), old);
                locked.overwrite(&old, &[&old, &b"x"[..]].concat()).unwrap();
            }
        };
        thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(append_five_times);
            }
        });
        assert_eq!(fs::read(&shared).unwrap().len(), 20);
    }
}
