//! One pattern for files: the path of a file or a folder, or a glob such as `packages/*/src`.
//!
//! A pattern has a *base*, which is the plain path before the first wildcard, and a *glob*, which is the rest. In
//! that example they are `packages` and `*/src`.

use std::path::{Path, PathBuf};

use fast_glob::glob_match;

use super::paths::{normalize, real_path, with_slashes};
use super::walk::Walk;

/// How the extended globs of some shells start, as in `!(a|b)`. We do not support them.
const EXTGLOB_OPENINGS: [&str; 5] = ["!(", "@(", "+(", "*(", "?("];

/// A file, a folder or a glob. One that matches a folder takes all that is in it.
#[derive(Debug, Clone)]
pub struct Pattern {
    /// The pattern as the user wrote it.
    pub written: String,
    /// The absolute path of all that comes before the first segment with a wildcard.
    pub base: PathBuf,
    /// `base` with its links resolved.
    real_base: PathBuf,
    /// The rest of the pattern, which is matched against a path from `base`. A plain path has none.
    glob: Option<String>,
}

impl Pattern {
    /// Parses a pattern that is `written` relative to the folder `root`.
    pub fn new(root: &Path, written: &str) -> Self {
        let text = with_slashes(Path::new(written));
        let (base, glob) = match start_of_glob(&text) {
            // If a file with this very name exists, such as `[id].scss`, the pattern is a plain path after all.
            Some(start) if !root.join(written).exists() => {
                (&text[..start], Some(glob_for_matcher(&text[start..])))
            }
            _ => (text.as_str(), None),
        };
        let base = normalize(&root.join(base));
        Self {
            written: written.to_owned(),
            real_base: real_path(&base),
            base,
            glob,
        }
    }

    /// Returns a message for the user if `written` has an extended glob such as `!(a|b)`, and `None` if it is fine.
    /// We would read such a glob as plain text, and so choose the wrong files.
    pub fn problem(root: &Path, written: &str) -> Option<String> {
        let opening = EXTGLOB_OPENINGS
            .into_iter()
            .find(|opening| written.contains(opening))?;
        // A real file may be called `a+(b).scss`, and the pattern `!a+(b).scss` excludes it. Both are fine.
        let starts_with_extglob = written.starts_with("!(");
        let without_negation = written.trim_start_matches('!');
        let names_real_file = !starts_with_extglob && root.join(without_negation).exists();
        if names_real_file {
            return None;
        }
        Some(format!(
            "\"{written}\" has the extglob `{opening}…)`, which is not supported. Use `{{a,b}}` for a choice, and \
            `exclude` to leave files out."
        ))
    }

    /// Replaces the pattern's base with its real path, if the base reaches the project's `root` only through a symlink.
    /// The files that the pattern finds then have the same paths as the project's other files.
    ///
    /// On macOS, with the root `/private/tmp/app`, the base `/tmp/app/test` becomes `/private/tmp/app/test`.
    pub fn resolve_link_into(mut self, root: &Path) -> Self {
        let comes_through_link = !self.base.starts_with(root) && self.real_base.starts_with(root);
        if comes_through_link {
            self.base = self.real_base.clone();
        }
        self
    }

    /// Returns whether the pattern matches `path` itself, and not only a folder above it.
    ///
    /// The pattern `*/src` names `kit/src`, but not `kit/src/a.scss`.
    pub fn names(&self, path: &Path) -> bool {
        let Some(from_base) = self.path_from_base(path) else {
            return false;
        };
        match &self.glob {
            Some(glob) => glob_match(glob, &from_base),
            // A plain path names only its base.
            None => from_base.is_empty(),
        }
    }

    /// Returns whether the pattern matches `path` or any folder above it.
    ///
    /// The pattern `*/src` matches both `kit/src` and `kit/src/a.scss`.
    pub fn matches(&self, path: &Path) -> bool {
        let Some(from_base) = self.path_from_base(path) else {
            return false;
        };
        // A plain path matches everything in its base.
        let Some(glob) = &self.glob else {
            return true;
        };
        for (slash_offset, _) in from_base.match_indices('/') {
            let folder_above = &from_base[..slash_offset];
            if glob_match(glob, folder_above) {
                return true;
            }
        }
        glob_match(glob, &from_base)
    }

    /// Returns `path` relative to the pattern's base and with forward slashes, or `None` if it lies elsewhere.
    fn path_from_base(&self, path: &Path) -> Option<String> {
        // `path` may start with the base as written, or with `real_base`, which has its symlinks resolved.
        let from_base = path
            .strip_prefix(&self.base)
            .or_else(|_| path.strip_prefix(&self.real_base));
        from_base.ok().map(with_slashes)
    }

    /// Searches the disk for the Sass files that the pattern matches, and returns them as the walk's `files`.
    /// The walk starts at the pattern's base, and skips the folders in which nothing can match.
    pub fn search(&self) -> Walk {
        let mut walk = Walk::of(&self.base, |folder| self.may_match_inside(folder));
        walk.files.retain(|file| self.matches(file));
        walk
    }

    /// Whether anything inside `folder` may match, as far as the glob's segments before any `**` tell.
    ///
    /// For the glob `*/src/**`, the folder `kit/src` may hold matches, and `kit/docs` cannot.
    fn may_match_inside(&self, folder: &Path) -> bool {
        // A plain path matches everything below it.
        let Some(glob) = &self.glob else {
            return true;
        };
        // A choice such as `{a/b,c}` may hold slashes, so that glob cannot be split into segments.
        if glob.contains('{') {
            return true;
        }
        let leading_segments = glob
            .split('/')
            .take_while(|segment| !segment.contains("**"));
        // The search starts at the base, so `folder` always lies in it.
        let folder_from_base = folder.strip_prefix(&self.base).unwrap_or(folder);
        let folder_names = folder_from_base.iter();
        leading_segments
            .zip(folder_names)
            .all(|(segment, name)| glob_match(segment, name.as_encoded_bytes()))
    }
}

/// Returns the offset of the first segment that has a wildcard: 4 for `src/a*/b`.
fn start_of_glob(pattern: &str) -> Option<usize> {
    let wildcard = pattern.find(['*', '?', '[', '{'])?;
    match pattern[..wildcard].rfind('/') {
        Some(slash) => Some(slash + 1),
        None => Some(0),
    }
}

/// Drops a glob's final slashes, and escapes a `!` at its start, which `glob_match` would take for a negation.
fn glob_for_matcher(glob: &str) -> String {
    let glob = glob.trim_end_matches('/');
    if glob.starts_with('!') {
        format!("\\{glob}")
    } else {
        glob.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::patterns::relative;

    #[test]
    fn a_pattern_that_matches_a_folder_takes_all_in_it() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        let all = [
            "[x]/e.scss",
            "a.scss",
            "p/a/src/deep/_b.sass",
            "p/a/test/c.scss",
            "p/b/src/d.scss",
        ];
        for file in all
            .iter()
            .chain(&["p/node_modules/src/f.scss", "p/a/src/g.css"])
        {
            std::fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
            std::fs::write(root.join(file), "").unwrap();
        }
        let found = |written: &str| -> Vec<String> {
            Pattern::new(root, written)
                .search()
                .files
                .iter()
                .map(|file| relative(root, file))
                .collect()
        };
        for written in [".", "./", "**", "*", &root.to_string_lossy()] {
            assert_eq!(found(written), all, "{written}");
        }
        for written in [
            "p/*/src",
            "./p/*/src/",
            "**/src",
            "p/{a/src,b}",
            "p/*/src/**",
        ] {
            assert_eq!(found(written), [all[2], all[4]], "{written}");
        }
        assert_eq!(
            [found("[x]"), found("*.scss"), found("a.scss")],
            [[all[0]], [all[1]], [all[1]]]
        );
        assert!(found("p/a/sr").is_empty());
    }
}
