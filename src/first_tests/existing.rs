//! Reads the tests that a project already has, so that `--init` adds only the missing ones, and puts them
//! beside the rest.
//!
//! A *member* is a function or a mixin of the user's library. A *canonical* name has `-` for each `_`, since Sass
//! takes the two for the same.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::draft::title_of;
use super::record::RecordedMember;
use crate::api::{MemberKind, as_users_write_it};
use crate::compile::Syntax;
use crate::engines::resolve::read_source;
use crate::scan::{Statement, TokenKind, canonical_name, loads, scan_statements, tokens};

/// How far the existing tests deal with a member.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TestStatus {
    Unmentioned,
    /// It has a `describe`, but no test calls it.
    Todo,
    Called,
}

/// What the source of one test file mentions.
#[derive(Default)]
struct ExistingTestFile {
    /// The last part of each URL that it loads with `@use`, such as `grid`.
    used_modules: BTreeSet<String>,
    /// The canonical names of the functions that it calls and of the mixins that it includes.
    called: BTreeSet<(MemberKind, String)>,
    /// The names of its `describe`s.
    titles: BTreeSet<String>,
}

/// The test files that a project has.
pub struct ExistingTests {
    by_path: BTreeMap<PathBuf, ExistingTestFile>,
}

impl ExistingTests {
    /// Reads the test files at these paths. One that cannot be read or scanned mentions nothing.
    pub fn read(paths: &[PathBuf]) -> Self {
        let mut by_path = BTreeMap::new();
        for path in paths {
            by_path.insert(path.clone(), ExistingTestFile::read(path));
        }
        Self { by_path }
    }

    /// Returns whether the existing tests call `member`, only have a `describe` for it, or do not mention it.
    ///
    /// `source` is the file that defines it. `is_name_ambiguous` says that another source file has a member of the
    /// same name, in which case only the test files that load `source` count.
    pub fn status_of(
        &self,
        member: &RecordedMember,
        source: &Path,
        is_name_ambiguous: bool,
    ) -> TestStatus {
        let module = module_name_of(&crate::patterns::with_slashes(source));
        let kind_and_name = (member.kind, canonical_name(&member.name));
        let mut status = TestStatus::Unmentioned;
        for test_file in self.by_path.values() {
            if is_name_ambiguous && !test_file.used_modules.contains(&module) {
                continue;
            }
            if test_file.called.contains(&kind_and_name) {
                return TestStatus::Called;
            }
            if test_file.titles.contains(&title_of(member)) {
                // Keep looking, since a later file may call the member.
                status = TestStatus::Todo;
            }
        }
        status
    }

    /// Returns the folder in which the project at `root` keeps its tests, or `None` if it has no tests.
    ///
    /// That is the subfolder of `root` that holds them all. If there is none, it is the folder with the most
    /// test files.
    pub fn folder(&self, root: &Path) -> Option<PathBuf> {
        // A folder is listed once for each test file in it.
        let folders: Vec<&Path> = self
            .by_path
            .keys()
            .filter_map(|path| path.parent())
            .collect();
        let common = common_folder(&folders)?;
        let is_below_root = common != root && common.starts_with(root);
        if is_below_root {
            return Some(common);
        }
        let file_count = |folder: &&Path| folders.iter().filter(|other| *other == folder).count();
        let fullest = folders.iter().copied().max_by_key(file_count);
        fullest.map(Path::to_owned)
    }

    /// Returns `spec` if all the existing test files have names like `a.spec.scss`, and otherwise `test`.
    pub fn suffix(&self) -> &'static str {
        let is_spec = |path: &PathBuf| {
            path.file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .ends_with(".spec")
        };
        if !self.by_path.is_empty() && self.by_path.keys().all(is_spec) {
            "spec"
        } else {
            "test"
        }
    }
}

impl ExistingTestFile {
    /// Reads which modules the test file at `path` loads, what it calls, and the names of its `describe`s.
    fn read(path: &Path) -> Self {
        let text = read_source(path).unwrap_or_default();
        let syntax = Syntax::of_file(path);
        let mut test = Self::default();
        for load in loads(&text, syntax) {
            // `module_name_of` expects a file's name, so a URL without an extension is given one.
            let has_extension = crate::patterns::is_sass_file(Path::new(&load.url));
            let file_name = if has_extension {
                load.url
            } else {
                format!("{}.scss", load.url)
            };
            test.used_modules.insert(module_name_of(&file_name));
        }
        for statement in scan_statements(&text, syntax).unwrap_or_default() {
            test.add_mentions(&statement, &text);
        }
        test
    }

    /// Records the mixin that `statement` includes, the functions that it calls, and its title if it is a `describe`.
    ///
    /// `text` is that of the whole test file.
    fn add_mentions(&mut self, statement: &Statement, text: &str) {
        let Some(include) = statement.as_include(text) else {
            // Any other statement may still call functions, in its text before any block.
            self.add_function_calls(text, statement.head.clone());
            return;
        };
        self.called
            .insert((MemberKind::Mixin, canonical_name(include.name)));
        if include.name == "describe"
            && let Some(first_argument) = include.arguments().first()
        {
            let title = first_argument.value.text.trim_matches(['"', '\'']);
            self.titles.insert(title.to_owned());
        }
        // Search only the arguments, or the `name(` of the mixin would be taken for a function call.
        self.add_function_calls(text, include.after_name.range());
    }

    /// Records each name that stands right before a `(` in the given `range` of `text` as a called function.
    ///
    /// What looks like a call inside a string, such as the name of a test, does not count.
    fn add_function_calls(&mut self, text: &str, range: Range<usize>) {
        for token in tokens(text, range) {
            if token.kind == TokenKind::Open && text[token.range.clone()].starts_with('(') {
                let name = super::variables::name_at_end(&text[..token.range.start]);
                self.called
                    .insert((MemberKind::Function, canonical_name(name)));
            }
        }
    }
}

/// Returns the last part of the URL for a Sass file: `grid` for `src/_grid.scss` and for `grid/_index.scss`.
fn module_name_of(path: &str) -> String {
    as_users_write_it(path)
        .rsplit('/')
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// Returns the innermost folder that is or holds each of `folders`, or `None` if there is none.
pub fn common_folder(folders: &[&Path]) -> Option<PathBuf> {
    let first_folder = folders.first()?;
    for candidate in first_folder.ancestors() {
        if folders.iter().all(|folder| folder.starts_with(candidate)) {
            return Some(candidate.to_owned());
        }
    }
    None
}
