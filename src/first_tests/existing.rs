//! Reads the tests that a project already has, so that no member is given tests twice.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::draft::title_of;
use super::record::RecordedMember;
use crate::api::{MemberKind, as_users_write_it};
use crate::compile::Syntax;
use crate::engines::resolve::read_source;
use crate::scan::{Statement, TokenKind, canonical_name, loads, scan_statements, tokens};

/// How far the existing tests deal with a member.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Attention {
    Unmentioned,
    /// It has a `describe`, but no test calls it.
    Todo,
    Called,
}

/// What the source of one test file mentions.
#[derive(Default)]
struct ExistingTest {
    /// The last part of each URL that it loads with `@use`, such as `grid`.
    used_modules: BTreeSet<String>,
    /// The canonical names of the functions that it calls and of the mixins that it includes.
    called: BTreeSet<(MemberKind, String)>,
    /// The names of its `describe`s.
    titles: BTreeSet<String>,
}

/// The test files that a project has.
pub struct ExistingTests(BTreeMap<PathBuf, ExistingTest>);

impl ExistingTests {
    /// Reads the test files at these paths. One that cannot be read or scanned mentions nothing.
    pub fn read(paths: &[PathBuf]) -> Self {
        Self(
            paths
                .iter()
                .map(|path| (path.clone(), ExistingTest::read(path)))
                .collect(),
        )
    }

    /// Returns how far the tests deal with a member of the file at `source`.
    ///
    /// If another source file has a member of the same name, only tests that use this file by name count.
    pub fn attention_to(
        &self,
        member: &RecordedMember,
        source: &Path,
        has_namesake: bool,
    ) -> Attention {
        let module = last_part_of(&crate::patterns::with_slashes(source));
        let mut attention = Attention::Unmentioned;
        for test in self.0.values() {
            if has_namesake && !test.used_modules.contains(&module) {
                continue;
            }
            if test
                .called
                .contains(&(member.kind, canonical_name(&member.name)))
            {
                return Attention::Called;
            }
            if test.titles.contains(&title_of(member)) {
                attention = Attention::Todo;
            }
        }
        attention
    }

    /// Returns the folder in which the project keeps its tests: the one that holds them all, or if that is
    /// `root` itself, the one with the most. Returns `None` if it has no tests.
    pub fn folder(&self, root: &Path) -> Option<PathBuf> {
        let folders: Vec<&Path> = self.0.keys().filter_map(|path| path.parent()).collect();
        let common = common_folder(&folders)?;
        if common != root && common.starts_with(root) {
            return Some(common);
        }
        let test_count = |folder: &&Path| folders.iter().filter(|other| *other == folder).count();
        folders
            .iter()
            .copied()
            .max_by_key(test_count)
            .map(Path::to_owned)
    }

    /// Returns the word before the extension of a test file: `spec` if all the tests have that, and else `test`.
    pub fn suffix(&self) -> &'static str {
        let is_spec = |path: &PathBuf| {
            path.file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .ends_with(".spec")
        };
        if !self.0.is_empty() && self.0.keys().all(is_spec) {
            "spec"
        } else {
            "test"
        }
    }
}

impl ExistingTest {
    /// Reads what the test file at `path` mentions.
    fn read(path: &Path) -> Self {
        let text = read_source(path).unwrap_or_default();
        let syntax = Syntax::of_file(path);
        let mut test = Self::default();
        for load in loads(&text, syntax) {
            let has_extension = crate::patterns::is_sass_file(Path::new(&load.url));
            let file_name = if has_extension {
                load.url
            } else {
                format!("{}.scss", load.url)
            };
            test.used_modules.insert(last_part_of(&file_name));
        }
        for statement in scan_statements(&text, syntax).unwrap_or_default() {
            test.add_mentions(&statement, &text);
        }
        test
    }

    /// Adds what one statement calls or describes. A call in a string, such as the name of a test, does not count.
    fn add_mentions(&mut self, statement: &Statement, text: &str) {
        let mut code = statement.head.clone();
        if let Some(include) = statement.as_include(text) {
            self.called
                .insert((MemberKind::Mixin, canonical_name(include.name)));
            if include.name == "describe"
                && let Some(name) = include.arguments().first()
            {
                self.titles
                    .insert(name.value.text.trim_matches(['"', '\'']).to_owned());
            }
            code = include.after_name.range();
        }
        for token in tokens(text, code) {
            if token.kind == TokenKind::Open && text[token.range.clone()].starts_with('(') {
                let name = super::variables::name_at_end(&text[..token.range.start]);
                self.called
                    .insert((MemberKind::Function, canonical_name(name)));
            }
        }
    }
}

/// Returns the last part of the URL for a Sass file: `grid` for `src/_grid.scss` and for `grid/_index.scss`.
fn last_part_of(path: &str) -> String {
    as_users_write_it(path)
        .rsplit('/')
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// Returns the innermost folder that is or holds each of `folders`, or `None` if there is none.
pub fn common_folder(folders: &[&Path]) -> Option<PathBuf> {
    let holds_all = |candidate: &&Path| folders.iter().all(|folder| folder.starts_with(candidate));
    folders
        .first()?
        .ancestors()
        .find(holds_all)
        .map(Path::to_owned)
}
