//! Searches a project for the test files that the command's arguments, or a runner's root, mean.
//!
//! Each argument becomes a `Pattern`: a file, a folder or a glob, with the `base` path at which its
//! search starts. A pattern *matches* all that lies in a folder that it fits, and *names* only the
//! paths that it fits itself. Configuration files are loaded as the search comes to their folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

use super::Project;
use super::test_files::Role;
use crate::patterns::{Pattern, Walk, is_sass_file, relative};

/// What a search for test files has found.
#[derive(Debug, Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Discovery {
    /// The test files.
    #[serde(serialize_with = "as_lossy_strings")]
    #[cfg_attr(test, ts(as = "Vec<String>"))]
    files: BTreeSet<PathBuf>,
    /// Those of `files` that an argument names one by one.
    #[serde(serialize_with = "as_lossy_strings")]
    #[cfg_attr(test, ts(as = "Vec<String>"))]
    #[serde(rename = "named")]
    named_by_user: BTreeSet<PathBuf>,
    /// Every folder searched, where a new test file could appear.
    #[serde(serialize_with = "as_lossy_strings")]
    #[cfg_attr(test, ts(as = "Vec<String>"))]
    folders: BTreeSet<PathBuf>,
    /// The configuration files that the search has read.
    #[serde(serialize_with = "as_lossy_strings")]
    #[cfg_attr(test, ts(as = "Vec<String>"))]
    configs: BTreeSet<PathBuf>,
    /// The mistakes in arguments and configurations. Any of them fails the run, whatever its tests say.
    problems: Vec<String>,
    /// A message for each argument that has given no test file.
    empty: Vec<String>,
}

/// Serializes paths as strings, with replacement characters for any bytes that are not UTF-8.
///
/// serde would refuse such a path, and so fail the whole search. This way, only that one file is later reported as
/// unreadable.
fn as_lossy_strings<S: Serializer>(
    paths: &BTreeSet<PathBuf>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

impl Project<'_> {
    /// Finds the test files that the command's `arguments` mean. Each is a file, a folder to search, or a glob.
    /// The result also lists the configuration files in use, and any mistakes in them or in the arguments.
    pub fn discover(&self, arguments: &[String]) -> Discovery {
        let mut found = Discovery::default();
        for argument in arguments {
            match Pattern::problem(self.root, argument) {
                Some(problem) => found.problems.push(problem),
                None => self.add_tests_for_argument(argument, &mut found),
            }
        }
        // The searches above have loaded the configurations that they came to.
        for config in self.configs_read() {
            found.problems.extend(self.unmatched_includes(&config));
            found.configs.insert(config);
        }
        found
    }

    /// Adds the test files that one argument means to `found`, or else a message that it has none.
    fn add_tests_for_argument(&self, argument: &str, found: &mut Discovery) {
        let pattern = Pattern::new(self.root, argument).resolve_link_into(self.root);
        // The argument is the plain path of one file, and neither a glob nor a folder.
        let is_single_file = pattern.names(&pattern.base) && pattern.base.is_file();
        if is_single_file {
            self.add_named_file(pattern.base, found);
            return;
        }

        let Walk {
            files: mut sass_files,
            folders,
        } = pattern.search();
        // The configurations in those folders may `include` files that the search has not found.
        self.load_configs_of_searched_folders(&pattern, &folders);
        sass_files.extend(self.included_within(&pattern));

        let mut tests: Vec<PathBuf> = sass_files
            .iter()
            .filter(|file| self.should_run(&pattern, file))
            .cloned()
            .collect();
        // Those configurations may also `include` files outside their folders, such as `../shared`.
        tests.extend(self.included_from_outside(&pattern));
        if tests.is_empty() {
            let advice = self.advice_on_no_tests(&sass_files, &pattern);
            let message = format!("No tests found in \"{argument}\".{advice}");
            found.empty.push(message);
        }
        found.files.extend(tests);
        found.folders.extend(folders);
    }

    /// Adds a file that the user has asked for by its path. It runs whatever the configurations say.
    fn add_named_file(&self, file: PathBuf, found: &mut Discovery) {
        // We still load the configurations that apply to it, so that their mistakes are reported.
        // Whether one of them excludes the file is ignored.
        if is_sass_file(&file) {
            self.load_configs_until_excluded(&file, file.parent().unwrap_or(&file));
        }
        found.named_by_user.insert(file.clone());
        found.files.insert(file);
    }

    /// Returns whether to run a Sass file that the search for `pattern` has found.
    ///
    /// A test file always runs. Another file runs only if the pattern names it and no configuration excludes it.
    /// For example, `checks/*.scss` runs `checks/a.scss`, but the folder `checks` does not.
    fn should_run(&self, pattern: &Pattern, file: &Path) -> bool {
        if self.role(file) == Role::Test {
            return true;
        }
        pattern.names(file) && !self.excludes_file(file)
    }

    /// Returns a message for each entry in a configuration's `include` or `compileOnly` that matches no Sass file.
    fn unmatched_includes(&self, config_file: &Path) -> Vec<String> {
        let config_name = relative(self.root, config_file);
        let config = self.config(config_file);
        let mut lists = vec![("include", &config.tests)];
        if let Some(compile_only) = &config.compile_only {
            lists.push(("compileOnly", compile_only));
        }
        let mut messages = Vec::new();
        for (key, list) in lists {
            for entry in list.search().unmatched_patterns {
                messages.push(format!(
                    "In {config_name}, `{key}` has \"{entry}\", which matches no Sass file."
                ));
            }
        }
        messages
    }

    /// Loads the configurations of the `folders` that the search for `pattern` has gone through, so that their
    /// `include` entries count.
    ///
    /// A folder that a glob has only passed on its way is skipped, as `packages/a` is for `packages/*/test`.
    fn load_configs_of_searched_folders(&self, pattern: &Pattern, folders: &BTreeSet<PathBuf>) {
        for folder in folders {
            if *folder == pattern.base || pattern.matches(folder) {
                // Loads those that apply in the folder, outermost first, until one excludes the folder itself.
                self.load_configs_until_excluded(folder, folder);
            }
        }
    }

    /// Returns the files that some loaded configuration includes, and that the user's `pattern` matches too.
    ///
    /// A plain search misses some of them. With `include: ['.hidden/a.scss']`, the argument `.` must
    /// give that file, although hidden folders are not searched.
    fn included_within(&self, pattern: &Pattern) -> Vec<PathBuf> {
        // With `--config` and a pattern for the whole project, every included file counts, even one outside the root.
        let takes_every_file = self.explicit_config.is_some() && pattern.names(self.root);
        let mut files = Vec::new();
        for config_file in self.configs_read() {
            for include_pattern in self.config(&config_file).patterns_to_run() {
                let mut included = self.files_of_include(include_pattern);
                included.retain(|file| takes_every_file || pattern.matches(file));
                files.extend(included);
            }
        }
        files
    }

    /// Returns the files that the configurations within `pattern` include from outside their own folders.
    ///
    /// Say that `pattern` is the folder `app`, whose configuration has `include: ['../shared']`. A search of `app`
    /// would miss the files in `shared`, so this returns them.
    fn included_from_outside(&self, pattern: &Pattern) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for config_file in self.configs_read() {
            let config = self.config(&config_file);
            let config_folder = &config.tests.root;
            if !pattern.matches(config_folder) {
                continue;
            }
            for include_pattern in config.patterns_to_run() {
                let is_in_configs_folder = include_pattern.base.starts_with(config_folder);
                // `included_within` finds those files.
                if is_in_configs_folder {
                    continue;
                }
                let mut included = self.files_of_include(include_pattern);
                included.retain(|file| !config.tests.excludes(file) && !self.excludes_file(file));
                files.extend(included);
            }
        }
        files
    }

    /// Returns the Sass files that one entry of an `include` matches.
    fn files_of_include(&self, include_pattern: &Pattern) -> BTreeSet<PathBuf> {
        let pattern = include_pattern.clone().resolve_link_into(self.root);
        pattern.search().files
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
