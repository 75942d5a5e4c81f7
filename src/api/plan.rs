//! Decides which stylesheets `--api` compares between an old and a new release of a Sass package.
//!
//! An *entry* is a stylesheet that users load, with its file in each release. An *offer* is a stylesheet that
//! `package.json` exposes under a *subpath*: `theme` for `pkg:kit/theme`, and an empty one for `pkg:kit`.
//! `targets` holds what the user has asked to compare. Its `root` is the folder of the run, and its `old_root` is
//! the same folder in the old release.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::package::{ManifestError, Offer, Release, as_users_write_it};
use crate::diff::published::PublishedDisk;
use crate::engines::fetch::FetchedRelease;
use crate::engines::resolve::Today;
use crate::git::{Checkout, Commit, GitError};
use crate::patterns::{
    FileSelection, Pattern, Patterns, Walk, has_test_name, is_sass_file, is_searched, relative,
};

/// What the user has asked `--api` to compare.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ApiTargets {
    /// The folder of the run.
    root: PathBuf,
    /// The folder that stands for `root` on the old side. With a `commit` or a `release`, it is `root` itself.
    old_root: PathBuf,
    commit: Option<Commit>,
    release: Option<FetchedRelease>,
    /// The files, folders and patterns on the command line.
    named: Vec<String>,
    /// The configuration's `api.include` and `api.exclude`, which count only if nothing is `named`.
    /// With neither, the entries are those that `package.json` offers.
    configured: Patterns,
}

/// The entries to compare, and what `package.json` says on each side.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ApiPlan {
    pub old_version: Option<String>,
    pub new_version: Option<String>,
    pub entries: Vec<PlannedEntry>,
}

/// One entry. Its files are named from the folder of the run, with forward slashes.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PlannedEntry {
    /// What users write to load it, such as `pkg:kit/theme`.
    pub url: String,
    /// `None` if the old release does not offer it.
    pub old_file: Option<String>,
    /// `None` if the new release does not offer it.
    pub new_file: Option<String>,
    /// Whether the old side lacks the file only because it is made by a build and not committed.
    pub is_unbuilt_on_old_side: bool,
    /// Whether the old file is still there, although the new `package.json` no longer leads to it.
    pub is_only_unlisted: bool,
}

impl PlannedEntry {
    /// Returns the file by which reports name the entry: its new one, or else its old one.
    pub fn file(&self) -> &str {
        self.new_file
            .as_deref()
            .or(self.old_file.as_deref())
            .unwrap_or_default()
    }
}

/// Why there is nothing to compare.
#[derive(Debug, thiserror::Error)]
pub enum PlanError {
    #[error(transparent)]
    Git(#[from] GitError),
    #[error(
        "--against names `{fetched}`, but this package is `{own}`. --api compares releases of one package."
    )]
    OtherPackage { fetched: String, own: String },
    #[error(transparent)]
    Manifest(#[from] ManifestError),
    #[error("{0}")]
    BadPattern(String),
    #[error("No Sass file matches \"{0}\", now or on the old side.")]
    NoMatch(String),
    #[error(
        "--api found no entry. Name one, set `api.include` in sass-true.config.js, or offer one in package.json through `exports` or `sass`."
    )]
    NoEntry,
    #[error(
        "The entries belong to several packages, each with a version of its own. Run --api for one at a time."
    )]
    SeveralPackages,
}

/// The two releases of the package, and the folder of the run on each side.
struct Releases<'a> {
    targets: &'a ApiTargets,
    old: Release,
    new: Release,
    /// The old side's files, if they come from git.
    checkout: Option<Arc<Checkout>>,
}

/// Returns the entries to compare, and the version of each release.
/// The user's patterns choose the entries. Without any, the entries are all that `package.json` offers.
pub fn plan(targets: &ApiTargets) -> Result<ApiPlan, PlanError> {
    let selection = select(targets)?;
    let package_folder = package_folder(&targets.root, &selection.include)?;
    let releases = Releases::open(targets, &package_folder)?;
    let mut entries = if selection.include.is_empty() {
        releases.offered_entries()
    } else {
        releases.named_entries(&selection.include)?
    };
    entries.retain(|entry| !selection.excludes(&targets.root.join(entry.file())));
    if entries.is_empty() {
        return Err(PlanError::NoEntry);
    }
    Ok(ApiPlan {
        old_version: releases.old.field("version").map(str::to_owned),
        new_version: releases.new.field("version").map(str::to_owned),
        entries,
    })
}

/// Returns the patterns that choose the entries: those on the command line, or else the configuration's.
fn select(targets: &ApiTargets) -> Result<FileSelection, PlanError> {
    let command_line_patterns = &targets.named;
    if command_line_patterns.is_empty() {
        return Ok(FileSelection::from(targets.configured.clone()));
    }
    for text in command_line_patterns {
        if let Some(problem) = Pattern::problem(&targets.root, text) {
            return Err(PlanError::BadPattern(problem.to_string()));
        }
    }
    Ok(FileSelection::from(Patterns {
        root: targets.root.clone(),
        include: command_line_patterns.clone(),
        exclude: Vec::new(),
    }))
}

/// Returns the folder of the package that the entries belong to.
/// That is `root`, unless the `include` patterns lead into a package below it, as in a monorepo.
/// Fails if they lead into several packages.
fn package_folder(root: &Path, include: &[Pattern]) -> Result<PathBuf, PlanError> {
    let mut folders = BTreeSet::new();
    for pattern in include {
        let matching_files = pattern.search().files;
        // The path at which the pattern starts counts too, since its files may exist only in the old release.
        for path in matching_files.iter().chain([&pattern.base]) {
            let mut below_root = path
                .ancestors()
                .take_while(|folder| folder.starts_with(root));
            let nearest_package = below_root.find(|folder| folder.join("package.json").is_file());
            folders.insert(nearest_package.unwrap_or(root).to_owned());
        }
    }
    if folders.len() > 1 {
        return Err(PlanError::SeveralPackages);
    }
    Ok(folders.pop_first().unwrap_or_else(|| root.to_owned()))
}

/// Opens a release that was fetched from npm as the old release. Fails if it is of another package than `new`.
///
/// Its files get the paths that they would have in the folder of `new`. That way the project's load paths and aliases
/// work for the fetched release too.
fn open_published(fetched: &FetchedRelease, new: &Release) -> Result<Release, PlanError> {
    let own_name = new.field("name").unwrap_or("(no name)");
    if own_name != fetched.name {
        return Err(PlanError::OtherPackage {
            fetched: fetched.name.clone(),
            own: own_name.to_owned(),
        });
    }
    let fetched_sass_files = Walk::of(&fetched.folder, |_| true).files;
    let sass_files = fetched_sass_files
        .iter()
        .map(|file| new.root.join(relative(&fetched.folder, file)));
    // This disk redirects reads of those paths to the fetched folder.
    let disk = Arc::new(PublishedDisk::new(fetched.clone()));
    Ok(Release::open(new.root.clone(), disk, sass_files.collect())?)
}

impl<'a> Releases<'a> {
    /// Opens both releases of the package in `package_folder`. The new release is that folder as it is today.
    /// The old one is a release fetched from npm, another folder, or a git commit, as `targets` says.
    fn open(targets: &'a ApiTargets, package_folder: &Path) -> Result<Self, PlanError> {
        let on_disk = |folder: &Path| {
            let sass_files = Walk::of(folder, |_| true).files;
            Release::open(folder.to_owned(), Arc::new(Today), sass_files)
        };
        let new = on_disk(package_folder)?;
        if let Some(fetched) = &targets.release {
            let old = open_published(fetched, &new)?;
            return Ok(Self {
                targets,
                old,
                new,
                checkout: None,
            });
        }
        let Some(commit) = &targets.commit else {
            // The old release is another folder on the disk, in which the package has the same relative path.
            let inside_root = package_folder
                .strip_prefix(&targets.root)
                .unwrap_or(Path::new(""));
            let old = on_disk(&targets.old_root.join(inside_root))?;
            return Ok(Self {
                targets,
                old,
                new,
                checkout: None,
            });
        };

        let checkout = Arc::new(Checkout::past(commit)?);
        // As on the disk, we pass over `node_modules` and hidden files and folders.
        let is_searched_sass = |file: &&PathBuf| {
            is_sass_file(file)
                && file
                    .strip_prefix(package_folder)
                    .is_ok_and(|path_in_package| path_in_package.iter().all(is_searched))
        };
        let old_files = checkout
            .files()
            .inside(package_folder)
            .filter(is_searched_sass)
            .cloned()
            .collect();
        let old = Release::open(package_folder.to_owned(), checkout.clone(), old_files)?;
        Ok(Self {
            targets,
            old,
            new,
            checkout: Some(checkout),
        })
    }

    /// Returns an entry for each offer that either release makes.
    fn offered_entries(&self) -> Vec<PlannedEntry> {
        let old_offers = self.old.offers();
        let mut entries: Vec<_> = old_offers
            .iter()
            .map(|offer| self.entry_of_old_offer(offer))
            .collect();
        for offer in self.new.offers() {
            let was_offered_before = old_offers
                .iter()
                .any(|old_offer| old_offer.subpath == offer.subpath);
            if !was_offered_before {
                entries.push(self.entry_of_new_offer(&offer));
            }
        }
        // Two subpaths often lead to one file, which need not be compared twice.
        let mut compared = BTreeSet::new();
        entries.retain(|entry| {
            // Each subpath that the new release has dropped is reported, even if several led to one file.
            if entry.new_file.is_none() {
                return true;
            }
            let files = (entry.old_file.clone(), entry.new_file.clone());
            // `insert` answers `true` only for the first entry with these files.
            compared.insert(files)
        });
        entries
    }

    /// Returns an entry for each file that a pattern matches in either release. Fails if a pattern matches nothing.
    fn named_entries(&self, include: &[Pattern]) -> Result<Vec<PlannedEntry>, PlanError> {
        // The patterns refer to the new release's folder, so the old files are matched by their paths there.
        let old_files = self
            .old
            .sass_files()
            .iter()
            .map(|file| self.in_new_release(file));
        let all_files: BTreeSet<PathBuf> = old_files
            .chain(self.new.sass_files().iter().cloned())
            .collect();
        let mut chosen = BTreeSet::new();
        for pattern in include {
            // A test file counts only if the pattern matches the file itself, and not just a folder above it.
            let is_match = |file: &&PathBuf| {
                pattern.names(file) || (pattern.matches(file) && !has_test_name(file))
            };
            let matches: Vec<&PathBuf> = all_files.iter().filter(is_match).collect();
            if matches.is_empty() {
                return Err(PlanError::NoMatch(pattern.written.clone()));
            }
            chosen.extend(matches);
        }

        let old_offers = self.old.offers();
        let mut entries = Vec::new();
        for new_file in chosen {
            let old_file = self.old.root.join(relative(&self.new.root, new_file));
            // If the old release offered the file, users load it by that offer's URL. Otherwise they use its path.
            let old_offer = self
                .old
                .offer_of(&old_file, &old_offers)
                .filter(|_| self.old.has_file(&old_file));
            entries.push(match old_offer {
                Some(offer) => self.entry_of_old_offer(&offer),
                None => self.entry_by_path(&old_file, new_file),
            });
        }
        Ok(entries)
    }

    /// Returns the entry for an offer of the old release. Its new file is the one to which the same URL leads
    /// in the new release, if any.
    fn entry_of_old_offer(&self, offer: &Offer) -> PlannedEntry {
        let new_file = self
            .new
            .follow(offer)
            .filter(|file| self.new.has_file(file));
        PlannedEntry {
            url: self.url_of(offer),
            old_file: Some(relative(&self.targets.old_root, &offer.file)),
            // A file that `package.json` offers but the release lacks is made by a build, and was not committed.
            is_unbuilt_on_old_side: !self.old.has_file(&offer.file),
            // The file still exists, but the new `package.json` does not lead to it.
            is_only_unlisted: new_file.is_none()
                && self.new.has_file(&self.in_new_release(&offer.file)),
            new_file: new_file.map(|file| relative(&self.targets.root, &file)),
        }
    }

    /// Returns the entry for an offer that only the new release makes.
    /// Users may have loaded the same URL before, if the old release had no `exports`.
    fn entry_of_new_offer(&self, offer: &Offer) -> PlannedEntry {
        let old_file = self
            .old
            .follow(offer)
            .filter(|file| self.old.has_file(file));
        PlannedEntry {
            url: self.url_of(offer),
            // A file that git ignores is made by a build, so the old commit may lack it without its being new.
            is_unbuilt_on_old_side: old_file.is_none() && self.is_ignored_by_git(&offer.file),
            old_file: old_file.map(|file| relative(&self.targets.old_root, &file)),
            new_file: Some(relative(&self.targets.root, &offer.file)),
            // This flag is for a file that the new `package.json` has stopped offering.
            is_only_unlisted: false,
        }
    }

    /// Returns the entry for a file that the user has named, and that the old release did not offer.
    fn entry_by_path(&self, old_file: &Path, new_file: &Path) -> PlannedEntry {
        let name = relative(&self.targets.root, new_file);
        let has_old_file = self.old.has_file(old_file);
        PlannedEntry {
            url: as_users_write_it(&name),
            old_file: has_old_file.then(|| name.clone()),
            new_file: self.new.has_file(new_file).then_some(name),
            // A file that git ignores is made by a build, so the old commit may lack it without its being new.
            is_unbuilt_on_old_side: !has_old_file && self.is_ignored_by_git(new_file),
            // This flag is for a file that the new `package.json` has stopped offering.
            is_only_unlisted: false,
        }
    }

    /// Returns the path in the new release that corresponds to a path in the old one.
    fn in_new_release(&self, old_file: &Path) -> PathBuf {
        let path_in_package = old_file.strip_prefix(&self.old.root).unwrap_or(old_file);
        self.new.root.join(path_in_package)
    }

    /// Returns whether the old side comes from git, and git ignores this file, so that no commit can have it.
    fn is_ignored_by_git(&self, file: &Path) -> bool {
        self.checkout
            .as_ref()
            .is_some_and(|checkout| checkout.tree.ignores(file))
    }

    /// Returns the URL that users write for an offer. In a project with no package name, it is a path.
    fn url_of(&self, offer: &Offer) -> String {
        let package_name = self.old.field("name").or(self.new.field("name"));
        match package_name {
            Some(name) if offer.subpath.is_empty() => format!("pkg:{name}"),
            Some(name) => format!("pkg:{name}/{}", offer.subpath),
            None if offer.subpath.is_empty() => {
                // Users load the main file by its name, so `_kit.scss` gives `kit`.
                let file_name = offer.file.file_name().unwrap_or_default();
                as_users_write_it(&file_name.to_string_lossy())
            }
            None => offer.subpath.clone(),
        }
    }
}
