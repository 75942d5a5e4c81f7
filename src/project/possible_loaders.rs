//! Finds the files that may load a given stylesheet, from nothing but the last names in their URLs.
//!
//! That needs no options and no resolving, so it is quick, and it finds too much. It narrows down the
//! files for which `dependencies.rs` must be asked.

use std::path::{Path, PathBuf};

use crate::compile::Syntax;
use crate::engines::resolve::read_source;
use crate::patterns::Walk;
use crate::scan::{Load, loads};

/// A Sass file, with the URLs that its source may load.
struct FileWithLoads {
    file: PathBuf,
    loads: Vec<Load>,
}

impl FileWithLoads {
    /// Reads a Sass file, and collects the URLs that it loads. A file that cannot be read counts as empty.
    fn read(file: PathBuf) -> Self {
        let text = read_source(&file).unwrap_or_default();
        let loads = loads(&text, Syntax::of_file(&file));
        Self { file, loads }
    }

    /// Returns whether this file may load the module `wanted_name`, such as `button` for `ui/_button.scss`. A URL from
    /// which we cannot tell the name may lead to any module.
    fn may_load(&self, wanted_name: &str) -> bool {
        self.loads.iter().any(|load| {
            let is_computed = load.url.contains("#{");
            let loaded_name = module_name(&load.url);
            // A URL such as `..` leads to the index of a folder that it does not name.
            let is_unnamed_index = matches!(loaded_name, "index" | "." | "..");
            is_computed || is_unnamed_index || loaded_name == wanted_name
        })
    }
}

/// Returns the Sass files under `root` that may load one of `files`, directly or through others.
pub fn possible_loaders(root: &Path, files: &[PathBuf]) -> Vec<PathBuf> {
    let all_sass_files = Walk::of(root, |_| true).files;
    let mut not_yet_found: Vec<FileWithLoads> = all_sass_files
        .into_iter()
        .filter(|file| !files.contains(file))
        .map(FileWithLoads::read)
        .collect();

    let mut loaders = Vec::new();
    let mut pending = files.to_vec();
    while let Some(file) = pending.pop() {
        let path = file.to_string_lossy();
        let name = module_name(&path);
        // `extract_if` removes each loader from the list, so none is found twice. We then look for its own loaders in
        // turn.
        for loader in not_yet_found.extract_if(.., |other| other.may_load(name)) {
            pending.push(loader.file.clone());
            loaders.push(loader.file);
        }
    }
    loaders.sort();
    loaders
}

/// Returns the name of the module that a path or URL leads to. That is `button` for `ui/_button.scss`. An index file is
/// known by its folder, so it is also `button` for `ui/button/index`. A bare `index` stays `index`.
fn module_name(path: &str) -> &str {
    let without_extension = path.trim_end_matches(".scss").trim_end_matches(".sass");
    for segment in without_extension.rsplit(['/', '\\']) {
        let name = segment.trim_start_matches('_');
        if name != "index" {
            return name;
        }
    }
    "index"
}
