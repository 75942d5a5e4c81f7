//! Keeps the journal through which the workers of a test runner coordinate their updates.
//!
//! Under a runner, each test file updates its own expectations, perhaps in a process of its own, and
//! cannot see the options of the others. So each notes in the journal what it has loaded, which texts
//! it wants, and what it has written. `workers.rs` draws the conclusions.
//!
//! A journal is a private folder among the temporary files, named after the runner's main process. It
//! holds two lists, with one line of JSON for each entry, and a file that serves as their lock.
//!
//! A *member* is a test file that has noted its results, and a *write* is one change to a stylesheet.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::finding::ExpectationId;
use super::rewrite::Rewrite;

/// No worker knows when its runner ends, so a journal is deleted by a later one, once it is this old.
const LIFETIME: Duration = Duration::from_secs(24 * 60 * 60);
const MEMBERS_FILE: &str = "members.jsonl";
const WRITES_FILE: &str = "writes.jsonl";

/// A test file that has run with one set of options. It is known by its position in the journal.
#[derive(Serialize, Deserialize)]
pub struct JournalMember {
    /// What messages call it.
    pub name: String,
    /// The real path of the test file.
    pub file: String,
    /// The digest of each file on which its results depend, by the file's real path.
    pub inputs: BTreeMap<String, String>,
    /// How many writes the journal had when it joined. Its results reflect those and no others.
    pub writes_seen: usize,
    /// The expectations that fail in it.
    pub wishes: Vec<Wish>,
}

/// What a member wants an expectation that fails to become.
#[derive(Serialize, Deserialize)]
pub struct Wish {
    pub expectation: ExpectationId,
    /// The first text that is proposed for it, or `None` if it cannot be rewritten.
    pub text: Option<String>,
}

/// One change of a file on disk, which may rewrite several expectations.
#[derive(Serialize, Deserialize)]
pub struct FileWrite {
    /// The position of the member that has made it.
    pub member: usize,
    pub file: String,
    pub digest_before: String,
    pub digest_after: String,
    /// The offsets of these refer to the text before the write.
    pub rewrites: Vec<WrittenRewrite>,
}

/// The new text of one expectation within a [`FileWrite`].
#[derive(Serialize, Deserialize)]
pub struct WrittenRewrite {
    pub expectation: ExpectationId,
    pub rewrite: Rewrite,
    /// Whether it puts the user's own text back, because two members disagree.
    pub is_undo: bool,
}

/// An open journal. No other worker can open it until this is dropped.
pub struct Journal {
    folder: PathBuf,
    _lock: File,
}

impl Journal {
    /// Opens the journal of the test runner whose main process has the given id, and creates it if need be.
    /// Whoever creates a journal also deletes the expired journals of earlier runners.
    pub fn of_runner(process_id: u32) -> io::Result<Self> {
        let all_journals = private_folder()?;
        let folder = all_journals.join(process_id.to_string());
        if !folder.exists() {
            delete_old_journals(&all_journals);
        }
        Self::open(folder)
    }

    /// Opens the journal in `folder`, and locks it. This waits while another worker holds the lock. The lock is
    /// released when the journal is dropped.
    pub fn open(folder: PathBuf) -> io::Result<Self> {
        fs::create_dir_all(&folder)?;
        // On Windows nobody else can read a locked file, so we lock an empty file and not the lists themselves. Windows
        // also requires that file to be open for reading or writing.
        let lock = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(folder.join("lock"))?;
        lock.lock()?;
        Ok(Self {
            folder,
            _lock: lock,
        })
    }

    /// Returns the members, in the order in which they have joined.
    pub fn members(&self) -> io::Result<Vec<JournalMember>> {
        self.read_list(MEMBERS_FILE)
    }

    /// Returns the writes, in the order in which they were made.
    pub fn writes(&self) -> io::Result<Vec<FileWrite>> {
        self.read_list(WRITES_FILE)
    }

    /// Appends a test file's results to the list of members, and returns their index in that list.
    pub fn add_member(&self, member: &JournalMember) -> io::Result<usize> {
        // Each member takes one line, so the number of lines so far is the new member's index.
        let position = self.read_text(MEMBERS_FILE)?.lines().count();
        self.append(MEMBERS_FILE, member)?;
        Ok(position)
    }

    /// Adds a write that has just been made.
    pub fn add_write(&self, write: &FileWrite) -> io::Result<()> {
        self.append(WRITES_FILE, write)
    }

    /// Parses each line of one of the journal's lists.
    fn read_list<Entry: DeserializeOwned>(&self, name: &str) -> io::Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for line in self.read_text(name)?.lines() {
            entries.push(serde_json::from_str(line)?);
        }
        Ok(entries)
    }

    /// Returns the text of one of the journal's lists, which is empty before its first entry.
    fn read_text(&self, name: &str) -> io::Result<String> {
        match fs::read_to_string(self.folder.join(name)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(String::new()),
            outcome => outcome,
        }
    }

    /// Adds an entry, as one line of JSON, to one of the journal's lists.
    fn append(&self, name: &str, entry: &impl Serialize) -> io::Result<()> {
        let line = serde_json::to_string(entry)? + "\n";
        let path = self.folder.join(name);
        let mut list = File::options().append(true).create(true).open(path)?;
        list.write_all(line.as_bytes())
    }
}

/// Returns the folder for this user's journals, and makes it if need be.
///
/// A journal holds text that may be written to the user's files, and all users share the temporary
/// folder. So a folder that is another user's, or open to others, is refused.
#[cfg(unix)]
fn private_folder() -> io::Result<PathBuf> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};

    const OWNER_PERMISSIONS: u32 = 0o700;
    const GROUP_AND_OTHER_PERMISSIONS: u32 = 0o077;

    // SAFETY: `geteuid` takes nothing and cannot fail.
    let user = unsafe { libc::geteuid() };
    let folder = std::env::temp_dir().join(format!("sass-true-rs-updates-{user}"));
    fs::DirBuilder::new()
        .recursive(true)
        .mode(OWNER_PERMISSIONS)
        .create(&folder)?;

    let metadata = fs::symlink_metadata(&folder)?;
    let is_open_to_others = metadata.mode() & GROUP_AND_OTHER_PERMISSIONS != 0;
    if !metadata.is_dir() || metadata.uid() != user || is_open_to_others {
        let problem = format!("{} is not a private folder of yours", folder.display());
        return Err(io::Error::other(problem));
    }
    Ok(folder)
}

/// Returns the folder for this user's journals. On Windows each user has their own temporary folder.
#[cfg(not(unix))]
fn private_folder() -> io::Result<PathBuf> {
    Ok(std::env::temp_dir().join("sass-true-rs-updates"))
}

/// Deletes the journals that have outlived [`LIFETIME`]. One that cannot be deleted does no harm.
fn delete_old_journals(all_journals: &Path) {
    let Ok(journals) = fs::read_dir(all_journals) else {
        return;
    };
    for journal in journals.flatten() {
        if let Ok(modified) = journal.metadata().and_then(|metadata| metadata.modified())
            && modified.elapsed().is_ok_and(|age| age > LIFETIME)
        {
            fs::remove_dir_all(journal.path()).ok();
        }
    }
}
