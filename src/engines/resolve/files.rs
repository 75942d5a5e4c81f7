//! "Resolving a `file:` URL" in the Sass spec: extensions, partials, index and import-only files.

use std::path::{Path, PathBuf};

use super::Disk;
use crate::patterns::normalize;

pub type Found = Result<Option<PathBuf>, String>;

pub fn has_sass_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        ["sass", "scss", "css"]
            .iter()
            .any(|known| extension == *known)
    })
}

/// As in Dart Sass, a path that ends in a slash gets its extensions after that slash, and so in
/// effect finds only the folder's index.
pub fn find_file(disk: &dyn Disk, path: &Path, from_import: bool) -> Found {
    Ok(find_as_spelled(disk, path, from_import)?.map(|path| normalize(&path)))
}

fn find_as_spelled(disk: &dyn Disk, path: &Path, from_import: bool) -> Found {
    if has_sass_extension(path) {
        if from_import && let found @ Some(_) = only(existing(disk, &import_only_path(path)))? {
            return Ok(found);
        }
        return only(existing(disk, path));
    }
    match with_any_extension(disk, path, from_import)? {
        None if disk.is_dir(path) => with_any_extension(disk, &path.join("index"), from_import),
        found => Ok(found),
    }
}

/// `a.import.scss` for `a.scss`.
pub fn import_only_path(path: &Path) -> PathBuf {
    path.with_extension(format!(
        "import.{}",
        path.extension().unwrap_or_default().to_string_lossy()
    ))
}

fn with_any_extension(disk: &dyn Disk, path: &Path, from_import: bool) -> Found {
    const TIERS: [&[&str]; 4] = [
        &[".import.sass", ".import.scss"],
        &[".import.css"],
        &[".sass", ".scss"],
        &[".css"],
    ];
    for suffixes in &TIERS[if from_import { 0 } else { 2 }..] {
        let candidates = suffixes.iter().flat_map(|suffix| {
            let mut name = path.as_os_str().to_owned();
            name.push(suffix);
            existing(disk, Path::new(&name))
        });
        if let found @ Some(_) = only(candidates.collect())? {
            return Ok(found);
        }
    }
    Ok(None)
}

/// Whichever of the file and its partial exist.
fn existing(disk: &dyn Disk, path: &Path) -> Vec<PathBuf> {
    let partial = path.with_file_name(format!(
        "_{}",
        path.file_name().unwrap_or_default().to_string_lossy()
    ));
    [partial, path.to_owned()]
        .into_iter()
        .filter(|candidate| disk.is_file(candidate))
        .collect()
}

fn only(mut candidates: Vec<PathBuf>) -> Found {
    if candidates.len() <= 1 {
        return Ok(candidates.pop());
    }
    let list: String = candidates
        .iter()
        .map(|path| format!("\n  {}", normalize(path).display()))
        .collect();
    Err(format!("It's not clear which file to import. Found:{list}"))
}

/// A closing slash is kept, for it means a folder.
pub fn joined(folder: &Path, relative: &Path) -> PathBuf {
    let path = normalize(&folder.join(relative));
    if relative.as_os_str().as_encoded_bytes().ends_with(b"/") {
        path.join("")
    } else {
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(files: &[&str], url: &str, from_import: bool) -> Result<Option<String>, String> {
        let folder = tempfile::tempdir().unwrap();
        for file in files {
            let path = folder.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        let path = find_file(
            &crate::engines::resolve::Today,
            &folder
                .path()
                .join(crate::engines::resolve::Url::parse(url).to_path().unwrap()),
            from_import,
        )?;
        Ok(path.map(|path| path.file_name().unwrap().to_string_lossy().into_owned()))
    }

    #[test]
    fn precedence_is_that_of_dart_sass() {
        let files = [
            "_a.scss",
            "_a.import.scss",
            "a.css",
            "a/_index.scss",
            "b c/index.sass",
            "_d.test.scss",
        ];
        for (url, from_import, name) in [
            ("a", false, "_a.scss"),
            ("a", true, "_a.import.scss"),
            ("a.scss", true, "_a.import.scss"),
            ("a.css", false, "a.css"),
            ("missing/../b%20c", false, "index.sass"),
            ("d.test", false, "_d.test.scss"),
            ("a/", false, "_index.scss"),
        ] {
            assert_eq!(
                found(&files, url, from_import),
                Ok(Some(name.to_owned())),
                "{url}"
            );
        }
    }

    #[test]
    fn two_candidates_are_an_error() {
        assert!(
            found(&["a.scss", "_a.sass"], "a", false)
                .unwrap_err()
                .contains("not clear")
        );
    }
}
