//! Writes the Sass of a test file, from its `@use` rules down to each test.
//!
//! A new test has a placeholder for its expectation, which `complete.rs` has `update/` replace.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::arguments::WrittenCall;
use super::literals::on_several_lines;
use super::loading::{LoadRule, namespace_of};
use super::names::name_of_test;
use super::record::{RecordedMember, RecordedSource};
use crate::api::{MemberKind, as_users_write_it};
use crate::compile::Syntax;
use crate::coverage::Outline;
use crate::patterns::relative;
use crate::scan::{Excerpt, split_arguments};
use crate::update::{Attempt, WritingStyle};

/// How long a line may be before the arguments on it are spread over several.
const LINE_WIDTH: usize = 100;

/// A test file that is yet to be run and written.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Draft {
    /// Where the file is to be written.
    pub path: PathBuf,
    /// The source file that it tests. JavaScript hands this back unread.
    #[cfg_attr(test, ts(type = "unknown"))]
    pub source: RecordedSource,
}

/// Why a member has an `it-todo` in place of tests. The text is the name of that `it-todo`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum TodoReason {
    #[error("needs a test: the library never calls it")]
    NeverCalled,
    #[error("needs a test: its arguments cannot be written down")]
    UnwritableArguments,
    #[error("needs a test: its result cannot be written down")]
    UnwritableResult,
    #[error("needs a test: its result is too long to record")]
    TooLong,
    #[error("needs a test: its result changes from run to run")]
    Unsteady,
    #[error("needs a test: the call fails outside the library")]
    Fails,
}

/// How a project writes its Sass, so that the tests look like the rest.
#[derive(Clone, Serialize, Deserialize)]
pub struct Habits {
    pub is_indented: bool,
    indent_unit: String,
    quote: char,
}

impl Habits {
    /// Returns the habits of a source file. The quotes are those that it and the entry use most.
    pub fn of(source: &Outline, entry: &Outline) -> Self {
        let mut quote_balance = 0;
        for outline in [source, entry] {
            for statement in &outline.scanned {
                let head = &outline.text[statement.head.clone()];
                quote_balance += i64::from(head.contains('"')) - i64::from(head.contains('\''));
            }
        }
        let first_inner = source
            .scanned
            .iter()
            .find(|statement| statement.parent.is_some());
        let before_it = first_inner.map_or("", |statement| &source.text[..statement.head.start]);
        let indent = before_it.rsplit('\n').next().unwrap_or_default();
        let is_indent = !indent.is_empty() && indent.trim().is_empty();
        Self {
            is_indented: source.syntax == Syntax::Indented,
            indent_unit: if is_indent { indent } else { "  " }.to_owned(),
            quote: if quote_balance > 0 { '"' } else { '\'' },
        }
    }

    /// Returns these habits in the form that `update/` takes.
    pub fn writing_style(&self) -> WritingStyle {
        WritingStyle {
            is_indented: self.is_indented,
            indent_unit: self.indent_unit.clone(),
            quote: self.quote,
            attempt: Attempt::First,
        }
    }
}

/// The `describe` of one member.
#[derive(Clone)]
pub struct MemberTests {
    /// The name of the `describe`, such as `double()` or `@mixin button`.
    pub title: String,
    pub tests: Vec<DraftTest>,
    /// Why it has no test, should none of `tests` remain.
    pub todo_reason: TodoReason,
}

/// One `it`.
#[derive(Clone)]
pub struct DraftTest {
    /// Its whole Sass, with its indentation and its last line break.
    pub text: String,
    /// The other modules whose variables it names.
    modules: BTreeSet<PathBuf>,
}

/// The Sass of a whole test file.
pub struct PrintedFile {
    pub text: String,
    /// Where each `it` and each `it-todo` is, in order.
    pub tests: Vec<TestPosition>,
}

/// Where one `it` or `it-todo` is, among the members and in the file.
#[derive(Clone, Copy)]
pub struct TestPosition {
    pub member: usize,
    /// Its index among the tests of that member. An `it-todo` has none.
    pub test: Option<usize>,
    /// The offset in the file at which its text starts.
    pub start: usize,
}

/// Returns the name of the `describe` for a member.
pub fn title_of(member: &RecordedMember) -> String {
    match member.kind {
        MemberKind::Mixin => format!("@mixin {}", member.name),
        _ => format!("{}()", member.name),
    }
}

/// Writes the parts of one test file.
pub struct DraftPrinter<'a> {
    draft: &'a Draft,
    style: WritingStyle,
}

impl<'a> DraftPrinter<'a> {
    /// Returns a printer that writes as the source file of `draft` is written.
    pub fn new(draft: &'a Draft) -> Self {
        Self {
            draft,
            style: draft.source.habits.writing_style(),
        }
    }

    /// Returns the `describe` of each member, with a test for each call and no expectations yet.
    pub fn first_tests(&self) -> Vec<MemberTests> {
        let mut members = Vec::new();
        for member in &self.draft.source.members {
            let mut names = BTreeSet::new();
            let mut tests = Vec::new();
            for call in &member.calls {
                let mut name = name_of_test(&member.name, call);
                if !names.insert(name.clone()) {
                    name = format!("{name}, case {}", tests.len() + 1);
                }
                tests.push(self.test(member, call, &name));
            }
            members.push(MemberTests {
                title: title_of(member),
                tests,
                todo_reason: member.todo_reason,
            });
        }
        members
    }

    /// Returns the whole file, which loads the library with `load_rules` and has the tests of `members`.
    pub fn file(&self, load_rules: &[LoadRule], members: &[MemberTests]) -> PrintedFile {
        let mut file = PrintedFile {
            text: self.header(load_rules, members),
            tests: Vec::new(),
        };
        for (index, member) in members.iter().enumerate() {
            file.text.push('\n');
            file.text
                .push_str(&self.opening(0, &self.named_include("describe", &member.title)));
            for (test_index, test) in member.tests.iter().enumerate() {
                if test_index > 0 {
                    file.text.push('\n');
                }
                file.tests.push(TestPosition {
                    member: index,
                    test: Some(test_index),
                    start: file.text.len(),
                });
                file.text.push_str(&test.text);
            }
            if member.tests.is_empty() {
                file.tests.push(TestPosition {
                    member: index,
                    test: None,
                    start: file.text.len(),
                });
                let todo = self.named_include("it-todo", &member.todo_reason.to_string());
                file.text.push_str(&self.statement(1, &todo));
            }
            file.text.push_str(&self.closing(0));
        }
        file
    }

    /// Returns the rules that load the test library, the code under test, and the variables that the tests name.
    fn header(&self, load_rules: &[LoadRule], members: &[MemberTests]) -> String {
        let tests = members.iter().flat_map(|member| &member.tests);
        let modules: BTreeSet<&PathBuf> = tests.flat_map(|test| &test.modules).collect();
        let mut rules = load_rules.to_vec();
        rules.extend(modules.into_iter().cloned().map(LoadRule::Use));

        let alias = if self.draft.source.hides_test_mixin {
            ""
        } else {
            " as *"
        };
        let mut header = self.statement(0, &format!("@use {}{alias}", self.style.quoted("true")));
        for rule in &rules {
            header.push_str(&self.statement(0, &self.load_rule(rule)));
        }
        header
    }

    /// Returns one `@use` or `@import` rule, without its semicolon.
    fn load_rule(&self, rule: &LoadRule) -> String {
        let (LoadRule::Use(path) | LoadRule::Configure(path) | LoadRule::Import(path)) = rule;
        let url = self.url_of(path);
        let quoted = self.style.quoted(&url);
        let namespace = namespace_of(path);
        match rule {
            LoadRule::Import(_) => format!("@import {quoted}"),
            LoadRule::Configure(_) => format!("@use {quoted} as whole-library"),
            LoadRule::Use(_) if url.ends_with(&format!("/{namespace}")) => format!("@use {quoted}"),
            LoadRule::Use(_) => format!("@use {quoted} as {namespace}"),
        }
    }

    /// Returns the URL by which the test file loads the stylesheet at `path`.
    fn url_of(&self, path: &Path) -> String {
        let from_test = relative(self.draft.path.parent().unwrap_or(Path::new("")), path);
        let escaped = from_test
            .replace('%', "%25")
            .replace('#', "%23")
            .replace('?', "%3F");
        let url = as_users_write_it(&escaped);
        // `../_index.scss` would be left as `..`.
        if url.ends_with("..") {
            format!("{url}/index")
        } else {
            url
        }
    }

    /// Returns the `it` for one call, with a placeholder for its expectation.
    fn test(&self, member: &RecordedMember, call: &WrittenCall, name: &str) -> DraftTest {
        let body = match member.kind {
            MemberKind::Mixin => self.css_assertion(member, call),
            _ => self.value_assertion(member, call),
        };
        DraftTest {
            text: self.block(1, &self.named_include("it", name), &body),
            modules: call.modules.clone(),
        }
    }

    /// Returns the `assert-equal` for a call of a function.
    fn value_assertion(&self, member: &RecordedMember, call: &WrittenCall) -> String {
        let assertion = self.include("assert-equal");
        let callee = self.qualified_name(member);
        let one_line = format!("{assertion}({callee}({}), null)", call.argument_list());
        if self.fits(2, &one_line) {
            return self.statement(2, &one_line);
        }
        let (outer, inner) = (self.indent(2), self.indent(3));
        let call = self.call_at(3, &callee, call);
        self.statement(
            2,
            &format!("{assertion}(\n{inner}{call},\n{inner}null\n{outer})"),
        )
    }

    /// Gives the call and the expectation a line each, in a test whose `assert-equal` has become too long for one.
    pub fn wrap_long_assertion(&self, test: &mut DraftTest) {
        let [opening, line, closing] = test.text.lines().collect::<Vec<_>>()[..] else {
            return;
        };
        let assertion = self.include("assert-equal");
        let code = line.trim_start();
        let arguments = split_arguments(Excerpt::whole(
            code.strip_prefix(&assertion).unwrap_or_default(),
        ));
        if let [call, expected] = &arguments[..]
            && !self.fits(2, code)
        {
            let (outer, inner) = (self.indent(2), self.indent(3));
            let (call, expected) = (call.value.text, expected.value.text);
            test.text = format!(
                "{opening}\n{outer}{assertion}(\n{inner}{call},\n{inner}{expected}\n{outer});\n{closing}\n"
            );
        }
    }

    /// Returns the `assert` for an include of a mixin. A mixin that takes a block gets one declaration.
    fn css_assertion(&self, member: &RecordedMember, call: &WrittenCall) -> String {
        let mut include = format!("@include {}", self.qualified_name(member));
        if !call.arguments.is_empty() {
            include = self.call_at(4, &include, call);
        }
        let output = match member.block_argument_count {
            None => self.statement(4, &include),
            Some(0) => self.block(4, &include, &self.statement(5, "color: red")),
            Some(_) => {
                let declaration = self.statement(5, "arguments: $arguments");
                self.block(4, &format!("{include} using ($arguments...)"), &declaration)
            }
        };
        let output = self.block(3, &self.include("output"), &output);
        let expect = self.block(
            3,
            &self.include("expect"),
            &self.statement(4, "not-yet: recorded"),
        );
        self.block(2, &self.include("assert"), &format!("{output}\n{expect}"))
    }

    /// Returns `callee` with the arguments of `call`, on as many lines as they need at this depth.
    fn call_at(&self, depth: usize, callee: &str, call: &WrittenCall) -> String {
        let one_line = format!("{callee}({})", call.argument_list());
        if self.fits(depth, &one_line) {
            return one_line;
        }
        let indent = self.indent(depth + 1);
        let mut lines = Vec::new();
        for argument in &call.arguments {
            let mut value = argument.value.clone();
            if !self.fits(depth + 1, &value) {
                value = on_several_lines(&value, &indent, &self.style.indent_unit).unwrap_or(value);
            }
            lines.push(format!("{indent}{}{value}", argument.label));
        }
        format!("{callee}(\n{}\n{})", lines.join(",\n"), self.indent(depth))
    }

    /// Returns whether code may stay on one line at this depth. The indented syntax has no choice.
    fn fits(&self, depth: usize, code: &str) -> bool {
        self.style.is_indented || self.indent(depth).len() + code.len() < LINE_WIDTH
    }

    /// Returns the name by which the test file calls a member, such as `grid.column`.
    fn qualified_name(&self, member: &RecordedMember) -> String {
        match &self.draft.source.namespace {
            Some(namespace) => format!("{namespace}.{}", member.name),
            None => member.name.clone(),
        }
    }

    /// Returns the `@include` of a mixin of the test library.
    fn include(&self, mixin: &str) -> String {
        let namespace = if self.draft.source.hides_test_mixin {
            "true."
        } else {
            ""
        };
        format!("@include {namespace}{mixin}")
    }

    /// Returns the `@include` of a mixin of the test library that takes a name, such as `it`.
    fn named_include(&self, mixin: &str, name: &str) -> String {
        format!("{}({})", self.include(mixin), self.style.quoted(name))
    }

    /// Returns the white space before a line inside `depth` blocks.
    fn indent(&self, depth: usize) -> String {
        self.style.indent_unit.repeat(depth)
    }

    /// Returns the line of a statement without a block.
    fn statement(&self, depth: usize, code: &str) -> String {
        let semicolon = if self.style.is_indented { "" } else { ";" };
        format!("{}{code}{semicolon}\n", self.indent(depth))
    }

    /// Returns the lines of a statement whose block holds the lines of `body`.
    fn block(&self, depth: usize, head: &str, body: &str) -> String {
        format!("{}{body}{}", self.opening(depth, head), self.closing(depth))
    }

    /// Returns the line that opens a block.
    fn opening(&self, depth: usize, head: &str) -> String {
        let brace = if self.style.is_indented { "" } else { " {" };
        format!("{}{head}{brace}\n", self.indent(depth))
    }

    /// Returns the line that closes a block. The indented syntax has none.
    fn closing(&self, depth: usize) -> String {
        if self.style.is_indented {
            String::new()
        } else {
            format!("{}}}\n", self.indent(depth))
        }
    }
}
