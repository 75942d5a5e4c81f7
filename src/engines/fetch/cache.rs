//! The folder in which fetched versions stay.
//!
//! A version is installed elsewhere in it, sealed, and then moved into place. So one with a seal is whole,
//! however a fetch has ended.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use nodejs_semver::Version;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::engines::route::{Package, platform_name};

const SEAL: &str = "sass-true-rs.json";
const STAGING: &str = "staging-";
const ANSWER_LIFE: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Serialize, Deserialize)]
struct Seal {
    package: String,
    /// The size of each file that the compiler is made of.
    sizes: BTreeMap<PathBuf, u64>,
}

pub struct Cache {
    pub folder: PathBuf,
}

fn users_cache() -> Option<PathBuf> {
    let variable = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    match std::env::consts::OS {
        "windows" => {
            variable("LOCALAPPDATA").or_else(|| Some(std::env::home_dir()?.join(r"AppData\Local")))
        }
        "macos" => Some(std::env::home_dir()?.join("Library/Caches")),
        _ => variable("XDG_CACHE_HOME").or_else(|| Some(std::env::home_dir()?.join(".cache"))),
    }
}

fn is_recent(file: &Path) -> bool {
    let modified = file.metadata().and_then(|it| it.modified());
    modified.is_ok_and(|time| time.elapsed().unwrap_or_default() < ANSWER_LIFE)
}

impl Cache {
    pub fn new(moved_to: Option<&Path>) -> Result<Self, String> {
        let folder = moved_to
            .map(Path::to_owned)
            .or_else(|| Some(users_cache()?.join("sass-true-rs")));
        let folder = folder.ok_or("There is no home folder. Set SASS_TRUE_CACHE to a folder.")?;
        // A home folder may be shared between machines.
        Ok(Self {
            folder: folder.join(format!("dart-sass-{}", platform_name())),
        })
    }

    /// The folder of the version's package, if it is whole.
    pub fn package(&self, version: &Version) -> Option<PathBuf> {
        let home = self.folder.join(version.to_string());
        let Seal { package, sizes } =
            serde_json::from_slice(&fs::read(home.join(SEAL)).ok()?).ok()?;
        let is_whole = sizes
            .iter()
            .all(|(file, size)| home.join(file).metadata().is_ok_and(|it| it.len() == *size));
        let package = Package::at(&home.join("node_modules").join(package));
        (is_whole
            && package
                .manifest
                .is_ok_and(|it| it.version == version.to_string()))
        .then_some(package.folder)
    }

    /// Makes the next use of a fetched `package` fetch it again.
    pub fn discard(package: &Path) {
        if let Some(home) = package.ancestors().nth(2) {
            let _ = fs::remove_file(home.join(SEAL));
        }
    }

    pub fn versions(&self) -> impl Iterator<Item = Version> {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        entries.filter_map(|entry| Version::parse(entry.file_name().to_str()?).ok())
    }

    fn answer_file(&self, question: &str) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        question.hash(&mut hasher);
        self.folder.join(format!("range-{:x}", hasher.finish()))
    }

    /// What a range was found to mean, if that was less than a day ago.
    pub fn recent_answer(&self, question: &str) -> Option<Version> {
        let file = self.answer_file(question);
        Version::parse(fs::read_to_string(&file).ok()?)
            .ok()
            .filter(|_| is_recent(&file))
    }

    /// Whether the version's package was fetched, or a better one looked for, less than a day ago.
    pub fn is_recent(&self, version: &Version) -> bool {
        is_recent(&self.folder.join(version.to_string()).join(SEAL))
    }

    pub fn renew(&self, version: &Version) -> io::Result<()> {
        let seal = self.folder.join(version.to_string()).join(SEAL);
        File::options()
            .write(true)
            .open(seal)?
            .set_modified(SystemTime::now())
    }

    pub fn remember_answer(&self, question: &str, version: &Version) -> io::Result<()> {
        fs::write(self.answer_file(question), version.to_string())
    }

    /// Waits until no other process is fetching. The system lifts the lock however its holder ends.
    pub fn lock(&self) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        let file = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(self.folder.join("lock"))?;
        file.lock()?;
        Ok(file)
    }

    /// A new folder to install in. It needs the lock.
    pub fn staging(&self) -> io::Result<TempDir> {
        self.stagings()
            .for_each(|folder| drop(fs::remove_dir_all(folder)));
        tempfile::Builder::new()
            .prefix(STAGING)
            .tempdir_in(&self.folder)
    }

    fn stagings(&self) -> impl Iterator<Item = PathBuf> {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        entries
            .filter(|entry| entry.file_name().to_string_lossy().starts_with(STAGING))
            .map(|it| it.path())
    }

    /// While nobody has the lock, any folder to install in is from a fetch that was killed.
    pub fn remove_leftovers(&self) {
        let free_lock = || {
            File::options()
                .write(true)
                .open(self.folder.join("lock"))
                .ok()
                .filter(|it| it.try_lock().is_ok())
        };
        if let Some(_lock) = self.stagings().next().and_then(|_| free_lock()) {
            self.stagings()
                .for_each(|folder| drop(fs::remove_dir_all(folder)));
        }
    }

    /// Moves what npm has installed in `staging` into place. False if that is not a compiler that can run.
    pub fn take(&self, staging: &Path, name: &str, version: &Version) -> io::Result<bool> {
        let whole = dunce::canonicalize(staging)?.join("whole");
        let _ = fs::remove_dir_all(&whole);
        fs::create_dir(&whole)?;
        fs::rename(staging.join("node_modules"), whole.join("node_modules"))?;
        let package = Package::at(&whole.join("node_modules").join(name));
        let compiler = if name == "sass" {
            Some(package.folder.clone())
        } else {
            package.binary_folder()
        };
        let is_right = package
            .manifest
            .is_ok_and(|it| it.version == version.to_string());
        let Some(compiler) = compiler.filter(|folder| is_right && folder.starts_with(&whole))
        else {
            return Ok(false);
        };
        let mut sizes = BTreeMap::new();
        for file in compiler
            .read_dir()?
            .flatten()
            .map(|entry| entry.path())
            .filter(|path| path.is_file())
        {
            sizes.insert(
                file.strip_prefix(&whole).unwrap_or(&file).to_owned(),
                file.metadata()?.len(),
            );
        }
        fs::write(
            whole.join(SEAL),
            serde_json::to_vec(&Seal {
                package: name.to_owned(),
                sizes,
            })?,
        )?;
        let home = self.folder.join(version.to_string());
        if home.exists() {
            fs::rename(&home, staging.join("damaged"))?;
        }
        fs::rename(whole, home).map(|()| true)
    }
}
