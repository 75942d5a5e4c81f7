//! The one matcher for whatever names files: `include`, `exclude` and the command's arguments.

mod walk;

use std::collections::BTreeSet;
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf, Prefix};

use fast_glob::glob_match;
use serde::{Deserialize, Serialize};

pub use walk::{Walk, is_sass_file, is_searched};

/// A file, a folder or a glob. One that matches a folder takes all that is in it.
#[derive(Debug, Clone)]
pub struct Pattern {
    pub written: String,
    /// All before the first segment with a wildcard.
    pub base: PathBuf,
    /// `base` with its links resolved.
    real_base: PathBuf,
    glob: Option<String>,
}

impl Pattern {
    pub fn new(root: &Path, written: &str) -> Self {
        let text = with_slashes(Path::new(written));
        // A real name may hold brackets.
        let wildcard = text
            .find(['*', '?', '[', '{'])
            .filter(|_| !root.join(written).exists());
        let (base, glob) = match wildcard {
            Some(at) => text.split_at(text[..at].rfind('/').map_or(0, |slash| slash + 1)),
            None => (text.as_str(), ""),
        };
        let base = normalize(&root.join(base));
        // The matcher would take a `!` at the start for a negation.
        let glob = wildcard.map(|_| {
            format!(
                "{}{}",
                if glob.starts_with('!') { "\\" } else { "" },
                glob.trim_end_matches('/')
            )
        });
        Self {
            written: written.to_owned(),
            real_base: real_path(&base),
            base,
            glob,
        }
    }

    /// Why `written` cannot be used. Read as plain text, an extglob would choose the wrong files.
    pub fn problem(root: &Path, written: &str) -> Option<String> {
        let opening = ["!(", "@(", "+(", "*(", "?("]
            .into_iter()
            .find(|it| written.contains(it))?;
        (!root.join(written.trim_start_matches('!')).exists() || written.starts_with("!(")).then(|| {
            format!(
                "\"{written}\" has the extglob `{opening}…)`, which is not supported. Use `{{a,b}}` for a choice, and \
                `exclude` to leave files out."
            )
        })
    }

    /// A path may lead into `root` through a link, as one in `/tmp` does on macOS. Its files must keep their names.
    pub fn seen_from(self, root: &Path) -> Self {
        let comes_through_link = !self.base.starts_with(root) && self.real_base.starts_with(root);
        if comes_through_link {
            Self {
                base: self.real_base.clone(),
                ..self
            }
        } else {
            self
        }
    }

    /// Whether it matches the path itself, and not only a folder above it.
    pub fn names(&self, path: &Path) -> bool {
        self.below_base(path).is_some_and(|rest| {
            self.glob
                .as_ref()
                .map_or(rest.is_empty(), |glob| glob_match(glob, &rest))
        })
    }

    pub fn matches(&self, path: &Path) -> bool {
        self.below_base(path).is_some_and(|rest| {
            let mut ends = rest
                .match_indices('/')
                .map(|(at, _)| at)
                .chain([rest.len()]);
            self.glob
                .as_ref()
                .is_none_or(|glob| ends.any(|end| glob_match(glob, &rest[..end])))
        })
    }

    fn below_base(&self, path: &Path) -> Option<String> {
        path.strip_prefix(&self.base)
            .or_else(|_| path.strip_prefix(&self.real_base))
            .ok()
            .map(with_slashes)
    }

    /// The Sass files that it matches.
    pub fn search(&self) -> Walk {
        let segments: Option<Vec<&str>> = self
            .glob
            .as_ref()
            .filter(|glob| !glob.contains('{'))
            .map(|glob| glob.split('/').collect());
        let may_lead_to_match = |folder: &Path| {
            let names = folder.strip_prefix(&self.base).unwrap_or(folder).iter();
            let fixed = segments
                .iter()
                .flatten()
                .take_while(|segment| !segment.contains("**"));
            fixed
                .zip(names)
                .all(|(segment, name)| glob_match(segment, name.as_encoded_bytes()))
        };
        let mut walk = Walk::of(&self.base, may_lead_to_match);
        walk.files.retain(|file| self.matches(file));
        walk
    }
}

/// `include` and `exclude` as a configuration has them.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Patterns {
    pub root: PathBuf,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub include: Vec<String>,
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub exclude: Vec<String>,
}

/// The files that `include` and `exclude` choose.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(from = "Patterns")]
pub struct Selection {
    /// Where the patterns start.
    pub root: PathBuf,
    pub real_root: PathBuf,
    pub include: Vec<Pattern>,
    exclude: Vec<Pattern>,
}

impl From<Patterns> for Selection {
    fn from(
        Patterns {
            root,
            include,
            exclude,
        }: Patterns,
    ) -> Self {
        let pattern = |written: &str| Pattern::new(&root, written);
        let negated = include
            .iter()
            .filter_map(|written| written.strip_prefix('!'));
        Self {
            exclude: exclude
                .iter()
                .map(String::as_str)
                .chain(negated)
                .map(pattern)
                .collect(),
            include: include
                .iter()
                .filter(|it| !it.starts_with('!'))
                .map(|it| pattern(it))
                .collect(),
            real_root: real_path(&root),
            root,
        }
    }
}

impl Selection {
    /// `None` where there is no `include`.
    pub fn includes(&self, path: &Path) -> Option<bool> {
        (!self.include.is_empty()).then(|| self.include.iter().any(|pattern| pattern.matches(path)))
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.exclude.iter().any(|pattern| pattern.matches(path))
    }

    /// The Sass files that `include` matches, and each entry of it that matches none.
    pub fn search(&self) -> (BTreeSet<PathBuf>, Vec<&str>) {
        let (mut files, mut unmatched) = (BTreeSet::new(), Vec::new());
        for pattern in &self.include {
            let found = pattern.search().files;
            unmatched.extend(found.is_empty().then_some(pattern.written.as_str()));
            files.extend(found);
        }
        (files, unmatched)
    }
}

pub fn has_test_name(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| glob_match("*.{test,spec}.{scss,sass}", name.as_encoded_bytes()))
}

pub fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

pub fn real_path(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// Removes `.` and `..` without following links, and gives a drive its capital letter, as Dart Sass does.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                normal.pop();
            }
            Component::Prefix(prefix) if let Prefix::Disk(drive) = prefix.kind() => {
                normal.push(format!("{}:", char::from(drive)))
            }
            other => normal.push(other),
        }
    }
    normal
}

/// The way from `folder` to `path`, with forward slashes.
pub fn relative(folder: &Path, path: &Path) -> String {
    let shared = path
        .components()
        .zip(folder.components())
        .take_while(|(one, other)| one == other)
        .count();
    if shared == 0 {
        return with_slashes(path);
    }
    let climbs = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir);
    let way: PathBuf = climbs.chain(path.components().skip(shared)).collect();
    if way.as_os_str().is_empty() {
        ".".to_owned()
    } else {
        with_slashes(&way)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
