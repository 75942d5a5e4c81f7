//! Finds the test files that the command's arguments mean.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fast_glob::glob_match;
use serde::{Serialize, Serializer};

use crate::resolve::normalize;

#[derive(Debug, Default, Serialize)]
pub struct Discovery {
    #[serde(serialize_with = "as_text")]
    pub files: BTreeSet<PathBuf>,
    /// Every folder searched, where a new test file could appear.
    #[serde(serialize_with = "as_text")]
    pub folders: BTreeSet<PathBuf>,
    pub targets: Vec<Target>,
}

/// What one argument gave.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Target {
    argument: String,
    #[serde(serialize_with = "as_text")]
    files: BTreeSet<PathBuf>,
    is_file: bool,
}

/// A name that is not UTF-8 must cost only its own file, which will be reported as unreadable.
fn as_text<S: Serializer>(paths: &BTreeSet<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

/// Each argument is a file, a folder to search for test files, or a glob.
pub fn discover(cwd: &Path, arguments: &[String]) -> Discovery {
    let mut discovery = Discovery::default();
    for argument in arguments {
        let path = normalize(&cwd.join(argument));
        let is_file = path.is_file();
        let files = if is_file {
            vec![path]
        } else if path.is_dir() {
            walk(&path, usize::MAX, &mut discovery.folders)
                .into_iter()
                .filter(|file| is_test_file(file))
                .collect()
        } else {
            expand_glob(cwd, argument, &mut discovery.folders)
        };
        discovery.files.extend(files.iter().cloned());
        discovery.targets.push(Target {
            argument: argument.clone(),
            files: files.into_iter().collect(),
            is_file,
        });
    }
    discovery
}

pub fn is_test_file(path: &Path) -> bool {
    path.file_name().is_some_and(|name| glob_match("*.{test,spec}.{scss,sass}", name.as_encoded_bytes()))
}

fn expand_glob(cwd: &Path, pattern: &str, folders: &mut BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let pattern = with_slashes(pattern);
    let Some(first_wildcard) = pattern.find(['*', '?', '[', '{']) else {
        return Vec::new();
    };
    let (base, glob) = pattern.split_at(pattern[..first_wildcard].rfind('/').map_or(0, |at| at + 1));
    let base = normalize(&cwd.join(base));
    let depth = if glob.contains("**") { usize::MAX } else { glob.matches('/').count() };
    let mut files = walk(&base, depth, folders);
    files.retain(|file| {
        let relative = file.strip_prefix(&base).unwrap_or(file).to_string_lossy();
        glob_match(glob, with_slashes(&relative))
    });
    files
}

fn with_slashes(path: &str) -> String {
    path.replace(std::path::MAIN_SEPARATOR, "/")
}

/// The Sass files under `root`, outside `node_modules` and hidden folders. Links to folders are not
/// followed, since they can form loops.
fn walk(root: &Path, depth: usize, folders: &mut BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut pending = vec![(root.to_owned(), depth)];
    while let Some((folder, depth)) = pending.pop() {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let (name, path) = (entry.file_name(), entry.path());
            if name == "node_modules" || name.as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend(depth.checked_sub(1).map(|depth| (path, depth)));
            } else if glob_match("*.{scss,sass}", name.as_encoded_bytes()) && path.is_file() {
                files.push(path);
            }
        }
        folders.insert(folder);
    }
    files
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_give_test_files_and_globs_any_sass_file() {
        let root = tempfile::tempdir().unwrap();
        for file in ["a.test.scss", "b/_c.spec.sass", "b/d.scss", "b/e.test.css", "node_modules/f.test.scss"]
        {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        let names = |argument: &str| -> Vec<String> {
            let files = discover(root.path(), &[argument.to_owned()]).files;
            files.iter().map(|file| file.file_name().unwrap().to_string_lossy().into_owned()).collect()
        };
        assert_eq!(names("."), ["a.test.scss", "_c.spec.sass"]);
        assert_eq!(names("**/*.scss"), ["a.test.scss", "d.scss"]);
        assert_eq!(names("./b/{d,e}.*"), ["d.scss"]);
        assert_eq!(names("z.scss"), [""; 0]);
    }
}
