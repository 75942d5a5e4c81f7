//! Gets a Dart Sass by its version, through the user's own npm and into the user's cache.
//!
//! No text of the user's reaches npm. A range is matched here, and npm reads the exact version from a file.

mod cache;
mod npm;
mod settings;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use nodejs_semver::{Range, Version};

pub use cache::Cache;
use npm::Npm;
use settings::Settings;

/// Before this, `sass-embedded` speaks a protocol that we do not, or needs an install script.
const FIRST_USABLE_BINARY: &str = ">=1.63.0-0";
const SUPPORTED: &str = ">=1.45.0-0";
/// So that a missing network is waited for once, and not by each test file.
const FAILURE_MEMORY: Duration = Duration::from_secs(60);

static FAILURES: Mutex<BTreeMap<String, (Instant, String)>> = Mutex::new(BTreeMap::new());

pub enum Wanted {
    Exactly(Version),
    Newest(Range),
}

impl Wanted {
    pub fn parse(text: &str) -> Option<Self> {
        // A parser of ranges passes over the words that it does not know.
        let is_version = |word: &str| {
            let word = word.trim_start_matches(['<', '>', '=', '~', '^', 'v']);
            let (numbers, label) = word.split_once(['-', '+']).unwrap_or((word, ""));
            let is_number =
                |part: &str| matches!(part, "x" | "X" | "*") || part.parse::<u32>().is_ok();
            numbers.is_empty() && label.is_empty()
                || numbers.split('.').count() <= 3
                    && numbers.split('.').all(is_number)
                    && label
                        .chars()
                        .all(|it| it.is_ascii_alphanumeric() || ".-+".contains(it))
        };
        if !text.split([' ', '|']).all(is_version)
            || !text.contains(|it: char| it.is_ascii_digit() || "xX*".contains(it))
        {
            return None;
        }
        let exact = Version::parse(text)
            .ok()
            .filter(|version| version.to_string() == text.trim_start_matches(['=', 'v']));
        exact
            .map(Self::Exactly)
            .or_else(|| Range::parse(text).ok().map(Self::Newest))
    }

    fn fits(&self, version: &Version) -> bool {
        match self {
            Self::Exactly(exact) => exact == version,
            Self::Newest(range) => range.satisfies(version),
        }
    }

    fn newest_of(&self, versions: impl Iterator<Item = Version>) -> Option<Version> {
        versions.filter(|version| self.fits(version)).max()
    }

    fn text(&self) -> String {
        match self {
            Self::Exactly(version) => version.to_string(),
            Self::Newest(range) => range.to_string(),
        }
    }
}

fn is_in(range: &str, version: &Version) -> bool {
    Range::parse(range).is_ok_and(|range| range.satisfies_with_prerelease(version, true))
}

pub struct Fetched {
    /// The folder of `sass-embedded` or `sass`.
    pub package: PathBuf,
    pub note: Option<String>,
}

/// `project` is the folder whose npm settings apply.
pub fn fetch(wanted: &Wanted, cache: &Cache, project: &Path) -> Result<Fetched, String> {
    cache.remove_leftovers();
    if let Some(package) = cached(wanted, cache, project) {
        return Ok(Fetched {
            package,
            note: None,
        });
    }
    let failures = || FAILURES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, failure)) = failures()
        .get(&wanted.text())
        .filter(|(at, _)| at.elapsed() < FAILURE_MEMORY)
    {
        return Err(failure.clone());
    }
    fetch_alone(wanted, cache, project).inspect_err(|failure| {
        drop(failures().insert(wanted.text(), (Instant::now(), failure.clone())))
    })
}

/// A range means another version under other limits on age.
fn question(wanted: &Wanted, project: &Path) -> String {
    wanted.text() + &Settings::of(project).age_limits()
}

/// The binary may have been missing only for a moment, so it is looked for again each day.
fn settled(version: &Version, cache: &Cache) -> Option<PathBuf> {
    let is_best =
        |package: &Path| package.ends_with("sass-embedded") || !is_in(FIRST_USABLE_BINARY, version);
    cache
        .package(version)
        .filter(|package| is_best(package) || cache.is_recent(version))
}

fn cached(wanted: &Wanted, cache: &Cache, project: &Path) -> Option<PathBuf> {
    match wanted {
        Wanted::Exactly(version) => settled(version, cache),
        Wanted::Newest(_) => settled(&cache.recent_answer(&question(wanted, project))?, cache),
    }
}

fn fetch_alone(wanted: &Wanted, cache: &Cache, project: &Path) -> Result<Fetched, String> {
    let cannot_write = |error| {
        format!(
            "Cannot write to {}: {error}. Set SASS_TRUE_CACHE to another folder.",
            cache.folder.display()
        )
    };
    let _lock = cache.lock().map_err(cannot_write)?;
    // Another process may have fetched it while we waited.
    if let Some(package) = cached(wanted, cache, project) {
        return Ok(Fetched {
            package,
            note: None,
        });
    }
    let staging = cache.staging().map_err(cannot_write)?;
    say(&format!("Looking up Dart Sass {} with npm…", wanted.text()));
    let installed = Npm::new(staging.path(), Settings::of(project))
        .and_then(|npm| install(wanted, cache, &npm));
    let (version, note) = installed.or_else(|failure| {
        let whole = cache.versions().filter(|version| cache.package(version).is_some());
        let version = wanted.newest_of(whole).ok_or(&failure)?;
        let note = format!(
            "sass-true-rs cannot look for a newer Dart Sass, and uses {version} from its cache. {failure}"
        );
        Ok::<_, String>((version, matches!(wanted, Wanted::Newest(_)).then_some(note)))
    })?;
    if matches!(wanted, Wanted::Newest(_)) {
        cache
            .remember_answer(&question(wanted, project), &version)
            .map_err(cannot_write)?;
    }
    cache.renew(&version).map_err(cannot_write)?;
    let package = cache
        .package(&version)
        .ok_or("What npm installed has gone from the cache.")?;
    Ok(Fetched { package, note })
}

fn choose(
    wanted: &Wanted,
    npm: &Npm,
    plain: &[Version],
    binary: &[Version],
) -> Result<Version, String> {
    let newest = wanted.newest_of(plain.iter().chain(binary).cloned());
    let newest = newest.ok_or("The registry has no such version of `sass` or `sass-embedded`.")?;
    if !npm.limits_age || matches!(wanted, Wanted::Exactly(_)) {
        return Ok(newest);
    }
    let choices = [("sass", plain), ("sass-embedded", binary)];
    let [as_plain, as_binary] = npm.newest_allowed(
        choices.map(|(name, all)| (name, all.iter().filter(|it| wanted.fits(it)).collect())),
    )?;
    // A version's binary comes out a little after its `sass` package, and is worth the wait.
    let as_plain = as_plain.filter(|it| !binary.contains(it) || as_binary.is_none());
    as_plain
        .max(as_binary)
        .ok_or_else(|| "npm's `before` or `min-release-age` allows no such version.".to_owned())
}

fn install(wanted: &Wanted, cache: &Cache, npm: &Npm) -> Result<(Version, Option<String>), String> {
    let (plain, mut binary) = npm.versions_of_both()?;
    binary.retain(|version| is_in(FIRST_USABLE_BINARY, version));
    let version = choose(wanted, npm, &plain, &binary)?;
    if !is_in(SUPPORTED, &version) {
        return Err(format!(
            "{version} is older than 1.45, the oldest that sass-true-rs supports."
        ));
    }
    let take = |name| {
        say(&format!(
            "Fetching {name}@{version} into {}…",
            cache.folder.display()
        ));
        npm.install(name, &version)?;
        cache
            .take(npm.folder, name, &version)
            .map_err(|error| format!("Cannot store it: {error}."))
    };
    if settled(&version, cache).is_some() || (binary.contains(&version) && take("sass-embedded")?) {
        return Ok((version, None));
    }
    if cache.package(&version).is_none() && !(plain.contains(&version) && take("sass")?) {
        return Err(format!(
            "npm did not install a Dart Sass {version} that can run here."
        ));
    }
    let note = format!(
        "npm has no binary of Dart Sass {version} for this machine, so its slower `sass` package runs."
    );
    Ok((version, Some(note)))
}

fn say(text: &str) {
    let _ = writeln!(std::io::stderr(), "sass-true-rs: {text}");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_versions_and_ranges_are_taken() {
        let known = || {
            ["1.79.0", "1.79.6", "1.80.0", "2.0.0", "3.0.0-rc.1"]
                .map(|it| Version::parse(it).unwrap())
        };
        let newest = |text| {
            Wanted::parse(text).map(|it| it.newest_of(known().into_iter()).unwrap().to_string())
        };
        for (text, version) in [
            ("1.79", "1.79.6"),
            ("v1.79.0", "1.79.0"),
            ("^1.79.0", "1.80.0"),
            (">=1.70 <1.80", "1.79.6"),
            ("1.70 - 1.79 || 1.x", "1.80.0"),
            ("*", "2.0.0"),
            ("3.0.0-rc.1", "3.0.0-rc.1"),
        ] {
            assert_eq!(newest(text).as_deref(), Some(version), "{text}");
        }
        for text in [
            "",
            " ",
            "latest",
            "npm:left-pad@1",
            "file:..",
            "../1",
            "1.tgz",
            "a/b",
            "1 && x",
            "1; x",
            "1 --g",
            "$(1)",
        ] {
            assert!(Wanted::parse(text).is_none(), "{text}");
        }
    }
}
