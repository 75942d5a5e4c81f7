//! Searches a project for the test files that the command's arguments, or a runner's root, mean.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Serialize, Serializer};

use super::Project;
use super::test_files::Role;
use crate::patterns::{Pattern, Walk, relative};

#[derive(Debug, Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Discovery {
    #[serde(serialize_with = "as_text")]
    #[cfg_attr(test, ts(as = "Vec<String>"))]
    files: BTreeSet<PathBuf>,
    /// Those of `files` that an argument names one by one.
    #[serde(serialize_with = "as_text")]
    #[cfg_attr(test, ts(as = "Vec<String>"))]
    named: BTreeSet<PathBuf>,
    /// Every folder searched, where a new test file could appear.
    #[serde(serialize_with = "as_text")]
    #[cfg_attr(test, ts(as = "Vec<String>"))]
    folders: BTreeSet<PathBuf>,
    #[serde(serialize_with = "as_text")]
    #[cfg_attr(test, ts(as = "Vec<String>"))]
    configs: BTreeSet<PathBuf>,
    /// Why a run fails whatever its tests say.
    problems: Vec<String>,
    /// A sentence on each argument that gave no file.
    empty: Vec<String>,
}

/// A name that is not UTF-8 must cost only its own file, which will be reported as unreadable.
fn as_text<S: Serializer>(paths: &BTreeSet<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

impl Project<'_> {
    /// Each argument is a file, a folder to search for test files, or a glob.
    pub fn discover(&self, arguments: &[String]) -> Discovery {
        let mut found = Discovery::default();
        for argument in arguments {
            if let Some(problem) = Pattern::problem(self.root, argument) {
                found.problems.push(problem);
                continue;
            }
            let pattern = Pattern::new(self.root, argument).seen_from(self.root);
            if pattern.names(&pattern.base) && pattern.base.is_file() {
                self.role(&pattern.base);
                found.named.insert(pattern.base.clone());
                found.files.insert(pattern.base);
                continue;
            }
            let Walk { files, folders } = self.search(&pattern);
            let is_wanted = |file: &&PathBuf| {
                self.role(file) == Role::Test
                    || (pattern.names(file)
                        && !self.is_excluded(file, file.parent().unwrap_or(file)))
            };
            let tests: Vec<_> = files
                .iter()
                .filter(is_wanted)
                .cloned()
                .chain(self.included_from_outside(&pattern))
                .collect();
            if tests.is_empty() {
                found.empty.push(format!(
                    "No tests found in \"{argument}\".{}",
                    self.advice(&files)
                ));
            }
            found.files.extend(tests);
            found.folders.extend(folders);
        }
        for config in self.configs_read() {
            let name = relative(self.root, &config);
            let selection = &self.config(&config).tests;
            let problem = |entry| {
                format!("In {name}, `include` has \"{entry}\", which matches no Sass file.")
            };
            found
                .problems
                .extend(selection.search().1.into_iter().map(problem));
            found.configs.insert(config);
        }
        found
    }

    /// With what an `include` names in places that a search leaves out, such as a hidden folder.
    fn search(&self, pattern: &Pattern) -> Walk {
        let mut walk = pattern.search();
        let is_searched = |folder: &&PathBuf| *folder == &pattern.base || pattern.matches(folder);
        for folder in walk.folders.iter().filter(is_searched) {
            // This loads each configuration on the way.
            self.is_excluded(folder, folder);
        }
        // The files of a named configuration may lie anywhere.
        let takes_all = self.named.is_some() && pattern.names(self.root);
        for config in self.configs_read() {
            let selection = &self.config(&config).tests;
            let included = selection
                .include
                .iter()
                .flat_map(|it| it.clone().seen_from(self.root).search().files);
            walk.files
                .extend(included.filter(|file| takes_all || pattern.matches(file)));
        }
        walk
    }

    /// What the configurations within `pattern` include beyond their own folders, where no search would ask them.
    fn included_from_outside(&self, pattern: &Pattern) -> Vec<PathBuf> {
        let configs: Vec<_> = self
            .configs_read()
            .iter()
            .map(|config| self.config(config))
            .collect();
        let mut files = Vec::new();
        for selection in configs
            .iter()
            .map(|it| &it.tests)
            .filter(|it| pattern.matches(&it.root))
        {
            let leaving = selection
                .include
                .iter()
                .filter(|it| !it.base.starts_with(&selection.root));
            files.extend(
                leaving
                    .flat_map(|it| it.clone().seen_from(self.root).search().files)
                    .filter(|file| {
                        !selection.excludes(file)
                            && !self.is_excluded(file, file.parent().unwrap_or(file))
                    }),
            );
        }
        files
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_give_test_files_and_globs_any_sass_file() {
        let root = tempfile::tempdir().unwrap();
        for file in [
            "a.test.scss",
            "b/_c.spec.sass",
            "b/d.scss",
            "b/e.test.css",
            "node_modules/f.test.scss",
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        let names = |argument: &str| -> Vec<String> {
            let project = Project::new(root.path(), None, &|_| None);
            let files = project.discover(&[argument.to_owned()]).files;
            files
                .iter()
                .map(|file| file.file_name().unwrap().to_string_lossy().into_owned())
                .collect()
        };
        assert_eq!(names("."), ["a.test.scss", "_c.spec.sass"]);
        assert_eq!(names("**/*.scss"), ["a.test.scss", "d.scss"]);
        assert_eq!(names("./b/{d,e}.*"), ["d.scss"]);
        assert_eq!(names("[b]"), ["_c.spec.sass"]);
        assert_eq!(names("z.scss"), [""; 0]);
    }
}
