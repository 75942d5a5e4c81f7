//! Which Sass files one release of a package offers, and under which URLs.
//!
//! A *subpath* is what follows the package's name in a URL: `theme` in `pkg:kit/theme`. It is empty for the package's
//! main entry. An *offer* is a subpath together with the file that it leads to. If `package.json` has `exports`, we
//! judge as a bundler does: only the files that it lists can be loaded.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use crate::engines::resolve::{Disk, export_keys, find_file, resolve_export};
use crate::patterns::{has_test_name, is_sass_file, normalize, relative};

/// One release of a package: its files, and its `package.json`.
pub struct Release {
    /// The folder that has, or would have, its `package.json`.
    pub root: PathBuf,
    disk: Arc<dyn Disk>,
    /// Its Sass files, outside `node_modules` and hidden folders.
    sass_files: BTreeSet<PathBuf>,
    /// Its `package.json`, or `null` if it has none.
    manifest: Value,
}

/// A way into a package for Sass.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Offer {
    pub subpath: String,
    /// Whether `exports` spells the subpath out, so that users must write exactly this.
    pub is_exact_key: bool,
    /// The file that it leads to, which need not exist.
    pub file: PathBuf,
}

/// A `package.json` cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{} cannot be read: {reason}", file.display())]
pub struct ManifestError {
    file: PathBuf,
    reason: String,
}

impl Release {
    /// Opens the release whose files lie under `root` on `disk`, and parses its `package.json`.
    /// A release without that file gets `null` as its manifest. A file that is unreadable or invalid is an error.
    pub fn open(
        root: PathBuf,
        disk: Arc<dyn Disk>,
        sass_files: BTreeSet<PathBuf>,
    ) -> Result<Self, ManifestError> {
        let file = root.join("package.json");
        let failure = |reason: String| ManifestError {
            file: file.clone(),
            reason,
        };
        let mut manifest = Value::Null;
        if disk.is_file(&file) {
            let text = disk
                .read(&file)
                .map_err(|error| failure(error.to_string()))?;
            manifest = serde_json::from_str(&text).map_err(|error| failure(error.to_string()))?;
        }
        Ok(Self {
            root,
            disk,
            sass_files,
            manifest,
        })
    }

    /// Returns a field of its `package.json`, such as `name`, if that is a string.
    pub fn field(&self, name: &str) -> Option<&str> {
        self.manifest[name].as_str()
    }

    /// Returns whether its `package.json` has `exports`, which closes every path that it does not list.
    pub fn has_exports(&self) -> bool {
        !self.manifest["exports"].is_null()
    }

    /// Returns whether the release has this file.
    pub fn has_file(&self, file: &Path) -> bool {
        self.disk.is_file(file)
    }

    /// Returns its Sass files.
    pub fn sass_files(&self) -> &BTreeSet<PathBuf> {
        &self.sass_files
    }

    /// Returns each Sass file that `package.json` offers, through `exports`, `sass`, `style` or an index file.
    pub fn offers(&self) -> Vec<Offer> {
        let exports = &self.manifest["exports"];
        let subpath_keys = exports
            .as_object()
            .filter(|map| map.keys().any(|key| key.starts_with('.')));
        let Some(subpath_keys) = subpath_keys else {
            // With no keys such as `.` or `./theme` in `exports`, the package offers at most its main entry.
            let main_offer = self.exact_offer("").or_else(|| self.offer_in_main_field());
            return Vec::from_iter(main_offer);
        };
        let mut offers = Vec::new();
        for (key, target) in subpath_keys {
            let subpath = key.trim_start_matches('.').trim_start_matches('/');
            if subpath.contains('*') {
                offers.extend(self.offers_of_pattern(subpath, target));
            } else {
                offers.extend(self.exact_offer(subpath));
            }
        }
        offers
    }

    /// Returns the offer of a Sass file in `main`. Sass does not read that field, so users load the file by its path.
    fn offer_in_main_field(&self) -> Option<Offer> {
        let file = normalize(&self.root.join(self.field("main")?));
        self.offer_of(&file, &[]).filter(|_| is_sass_file(&file))
    }

    /// Returns the offer through which users can load `file`, or `None` if they cannot load it.
    ///
    /// `offers` are those that `package.json` makes. A package without `exports` also lets users load any other file,
    /// by its path.
    pub fn offer_of(&self, file: &Path, offers: &[Offer]) -> Option<Offer> {
        if let Some(offer) = offers.iter().find(|offer| offer.file == file) {
            return Some(offer.clone());
        }
        if self.has_exports() {
            return None;
        }
        let subpath = as_users_write_it(&relative(&self.root, file));
        Some(Offer {
            subpath,
            // No key of `exports` fixes the spelling, so users may also write the `_` and the extension.
            is_exact_key: false,
            file: file.to_owned(),
        })
    }

    /// Returns the file that this release gives for the subpath of `offer`, which another release has made.
    /// `None` means that a user's `@use` of that subpath would fail with this release.
    pub fn follow(&self, offer: &Offer) -> Option<PathBuf> {
        let subpath = &offer.subpath;
        if let Some(own_offer) = self.exact_offer(subpath)
            && self.has_file(&own_offer.file)
        {
            return Some(own_offer.file);
        }
        if self.has_exports() {
            // If the other release's `exports` spelled the subpath out, only that same key would do.
            if offer.is_exact_key {
                return None;
            }
            return self.exported_under_any_spelling(subpath);
        }
        // Without `exports`, a subpath is a path in the package. The main entry has been looked for above.
        let is_main_entry = subpath.is_empty();
        if is_main_entry {
            return None;
        }
        self.file_for_use_rule(subpath)
    }

    /// Returns the first existing file that `exports` lists under some spelling of `subpath`. For `theme`, the keys
    /// that are tried include `./theme`, `./theme.scss`, `./_theme.scss` and `./theme/_index.scss`.
    fn exported_under_any_spelling(&self, subpath: &str) -> Option<PathBuf> {
        let keys = [
            export_keys(subpath),
            export_keys(&format!("{subpath}/index")),
        ]
        .concat();
        // A key that `exports` does not list, or whose entry is invalid, gives no file.
        let exported_file = |key: &String| {
            resolve_export(&self.root, &self.manifest["exports"], key)
                .ok()
                .flatten()
        };
        keys.iter()
            .filter_map(exported_file)
            .find(|file| self.has_file(file))
    }

    /// Returns the offer that `package.json` makes under exactly this subpath, if it leads to a Sass file.
    fn exact_offer(&self, subpath: &str) -> Option<Offer> {
        let file = if self.has_exports() {
            let key = if subpath.is_empty() {
                ".".to_owned()
            } else {
                format!("./{subpath}")
            };
            let lookup = resolve_export(&self.root, &self.manifest["exports"], &key);
            // There is no offer if `exports` is invalid, or does not list the key.
            lookup.ok().flatten()?
        } else if subpath.is_empty() {
            self.main_file()?
        } else {
            // Without `exports`, a `package.json` names only the main entry.
            return None;
        };
        let offer = Offer {
            subpath: subpath.to_owned(),
            // Users must spell a key of `exports` exactly as it is written.
            is_exact_key: self.has_exports(),
            file,
        };
        is_sass_file(&offer.file).then_some(offer)
    }

    /// Returns the main entry of a package without `exports`. That is the Sass file in the `sass` or `style` field of
    /// its `package.json`, or else an index file such as `_index.scss`.
    fn main_file(&self) -> Option<PathBuf> {
        for field in ["sass", "style"] {
            let file = self
                .field(field)
                .map(|path| normalize(&self.root.join(path)));
            if let Some(file) = file.filter(|file| is_sass_file(file)) {
                return Some(file);
            }
        }
        self.file_for_use_rule("index")
    }

    /// Returns the file that `@use` finds for a `url` relative to the package's root, such as `_a.scss` for `a`.
    /// Returns `None` if there is no such file, or if the URL is ambiguous.
    fn file_for_use_rule(&self, url: &str) -> Option<PathBuf> {
        let from_import = false;
        let search = find_file(&*self.disk, &self.root.join(url), from_import);
        search.ok().flatten()
    }

    /// Returns an offer for each Sass file that an entry of `exports` with a `*` exports. For the entry
    /// `"./*": "./src/*.scss"`, `subpath_pattern` is `*`, and the file `src/grid.scss` gets the subpath `grid`.
    ///
    /// `target` is the entry's value. It may hold several paths, one for each condition such as `sass` or `style`.
    fn offers_of_pattern(&self, subpath_pattern: &str, target: &Value) -> Vec<Offer> {
        let mut offers = Vec::new();
        for target_pattern in strings_in(target) {
            let Some((before_star, after_star)) =
                target_pattern.trim_start_matches("./").split_once('*')
            else {
                continue;
            };
            for file in &self.sass_files {
                let name = relative(&self.root, file);
                let star_text = name
                    .strip_prefix(before_star)
                    .and_then(|rest| rest.strip_suffix(after_star));
                let Some(star_text) = star_text else {
                    continue;
                };
                // An import-only file, such as `_a.import.scss`, counts as a part of `_a.scss`.
                if has_test_name(file) || name.contains(".import.") {
                    continue;
                }
                let subpath = subpath_pattern.replace('*', star_text);
                let Some(mut offer) = self.exact_offer(&subpath) else {
                    continue;
                };
                // Where the `*` stands for a whole file name, users may leave out its `_` and its extension.
                if after_star.is_empty() && subpath_pattern.ends_with('*') {
                    offer.subpath = as_users_write_it(&offer.subpath);
                    offer.is_exact_key = false;
                }
                // Another key or condition of `exports` may take priority, and lead the subpath to a different file.
                if offer.file == *file && !offers.contains(&offer) {
                    offers.push(offer);
                }
            }
        }
        offers
    }
}

/// Returns every string in a target of `exports`, under any condition.
fn strings_in(target: &Value) -> Vec<&str> {
    match target {
        Value::String(path) => vec![path],
        Value::Array(choices) => choices.iter().flat_map(strings_in).collect(),
        Value::Object(conditions) => conditions.values().flat_map(strings_in).collect(),
        _ => Vec::new(),
    }
}

/// Returns the shortest URL for a Sass file's path, without its extension, its `_` or an `/index`.
/// Both `src/_grid.scss` and `src/grid/_index.scss` give `src/grid`.
pub fn as_users_write_it(path: &str) -> String {
    let stem = path
        .rsplit_once('.')
        .map_or(path, |(stem, _extension)| stem);
    match stem.rsplit_once('/') {
        Some((folder, "index" | "_index")) => folder.to_owned(),
        Some((folder, name)) => format!("{folder}/{}", name.strip_prefix('_').unwrap_or(name)),
        None => stem.strip_prefix('_').unwrap_or(stem).to_owned(),
    }
}
