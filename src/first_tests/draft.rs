//! Prints the Sass of a test file that `--init` generates, from its `@use` rules down to each test.
//!
//! The file has a `describe` for each *member* (a function or a mixin of the user's library), and in that an `it`
//! for each recorded call. A new test has a placeholder for its expected result, which `complete.rs` replaces.
//! Mixins such as `describe` and `it` come from *True*, the Sass test library.
//! A *depth* is the number of blocks around a line, which decides its indentation. The file is in SCSS or in the
//! indented syntax, as its source file is.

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

/// The depth of the file's `@use` rules and of each `describe`.
const TOP_LEVEL: usize = 0;
/// The depth of an `it`, inside its `describe`.
const TEST_DEPTH: usize = 1;
/// The depth of an assertion, inside its `it`.
const ASSERTION_DEPTH: usize = 2;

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
pub struct CodeStyle {
    pub is_indented: bool,
    indent_unit: String,
    quote: char,
}

impl CodeStyle {
    /// Infers the style of the `source` file. Its quotes are those that it and the library's `entry` file use most.
    pub fn of(source: &Outline, entry: &Outline) -> Self {
        Self {
            is_indented: source.syntax == Syntax::Indented,
            indent_unit: indent_unit_of(source).to_owned(),
            quote: most_used_quote(&[source, entry]),
        }
    }

    /// Converts this style to the type with which the `update` module prints values and expectations.
    pub fn writing_style(&self) -> WritingStyle {
        WritingStyle {
            is_indented: self.is_indented,
            indent_unit: self.indent_unit.clone(),
            quote: self.quote,
            // Asks for the text that a person would write, and not the fallback with more escapes.
            attempt: Attempt::First,
        }
    }
}

/// Returns one level of a stylesheet's indentation, as its first nested statement has it. The default is two spaces.
fn indent_unit_of(stylesheet: &Outline) -> &str {
    const DEFAULT: &str = "  ";
    let mut statements = stylesheet.scanned.iter();
    let Some(first_nested) = statements.find(|statement| statement.parent.is_some()) else {
        return DEFAULT;
    };
    let text_before = &stylesheet.text[..first_nested.head.start];
    let start_of_line = text_before.rsplit('\n').next().unwrap_or_default();
    // In `a { b: c }`, the nested statement shares its parent's line, and so shows no indentation.
    let is_indentation = !start_of_line.is_empty() && start_of_line.trim().is_empty();
    if is_indentation {
        start_of_line
    } else {
        DEFAULT
    }
}

/// Returns the quotation mark that more statements of `stylesheets` use. In a tie it is the single quote.
fn most_used_quote(stylesheets: &[&Outline]) -> char {
    let mut double_count = 0;
    let mut single_count = 0;
    for stylesheet in stylesheets {
        for statement in &stylesheet.scanned {
            // A statement's head is its own text, without its block.
            let code = &stylesheet.text[statement.head.clone()];
            double_count += usize::from(code.contains('"'));
            single_count += usize::from(code.contains('\''));
        }
    }
    if double_count > single_count {
        '"'
    } else {
        '\''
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

impl PrintedFile {
    /// Appends the Sass of one test to the file, and records where it starts.
    ///
    /// `member` is the index of its `describe`, and `test` its index within that. An `it-todo` has no such index.
    fn append_test(&mut self, member: usize, test: Option<usize>, sass: &str) {
        let start = self.text.len();
        self.tests.push(TestPosition {
            member,
            test,
            start,
        });
        self.text.push_str(sass);
    }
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
    /// Returns a printer for `draft`, which uses the syntax, indentation and quotes of the file under test.
    pub fn new(draft: &'a Draft) -> Self {
        Self {
            draft,
            style: draft.source.habits.writing_style(),
        }
    }

    /// Returns the `describe` of each member, with a test for each call and no expectations yet.
    pub fn tests_with_placeholders(&self) -> Vec<MemberTests> {
        let mut members = Vec::new();
        for member in &self.draft.source.members {
            let mut names = BTreeSet::new();
            let mut tests = Vec::new();
            for call in &member.calls {
                let mut name = name_of_test(&member.name, call);
                // Long arguments are cut short in a name, so two calls may get the same one.
                let is_unique = names.insert(name.clone());
                if !is_unique {
                    name = format!("{name}, case {}", tests.len() + 1);
                }
                tests.push(self.test_of_call(member, call, &name));
            }
            members.push(MemberTests {
                title: title_of(member),
                tests,
                todo_reason: member.todo_reason,
            });
        }
        members
    }

    /// Returns the whole test file, which loads the library with `load_rules` and has a `describe` for each of
    /// `members`.
    pub fn print_file(&self, load_rules: &[LoadRule], members: &[MemberTests]) -> PrintedFile {
        let mut file = PrintedFile {
            text: self.header(load_rules, members),
            tests: Vec::new(),
        };
        for (member_index, member) in members.iter().enumerate() {
            let describe = self.include_with_name("describe", &member.title);
            file.text.push('\n');
            file.text.push_str(&self.opening_line(TOP_LEVEL, &describe));
            for (test_index, test) in member.tests.iter().enumerate() {
                // A blank line separates the tests.
                if test_index > 0 {
                    file.text.push('\n');
                }
                file.append_test(member_index, Some(test_index), &test.text);
            }
            // A member with no test gets an `it-todo`, whose name says why.
            if member.tests.is_empty() {
                let todo = self.include_with_name("it-todo", &member.todo_reason.to_string());
                file.append_test(member_index, None, &self.statement(TEST_DEPTH, &todo));
            }
            file.text.push_str(&self.closing_line(TOP_LEVEL));
        }
        file
    }

    /// Returns the first lines of the test file: `@use 'true'`, the `load_rules` for the code under test, and a
    /// `@use` for each other module whose variables the tests of `members` refer to.
    fn header(&self, load_rules: &[LoadRule], members: &[MemberTests]) -> String {
        let tests = members.iter().flat_map(|member| &member.tests);
        let modules: BTreeSet<&PathBuf> = tests.flat_map(|test| &test.modules).collect();
        let mut rules = load_rules.to_vec();
        rules.extend(modules.into_iter().cloned().map(LoadRule::Use));

        // If the library has a mixin such as `describe` itself, those of True must keep their namespace.
        // `as *` drops the namespace, so that a test can say `it` in place of `true.it`.
        let alias = if self.draft.source.hides_test_mixin {
            ""
        } else {
            " as *"
        };
        let use_true = format!("@use {}{alias}", self.style.quoted("true"));
        let mut header = self.statement(TOP_LEVEL, &use_true);
        for rule in &rules {
            header.push_str(&self.statement(TOP_LEVEL, &self.print_load_rule(rule)));
        }
        header
    }

    /// Returns one `@use` or `@import` rule, without its semicolon, such as `@use '../scss/grid'`.
    fn print_load_rule(&self, rule: &LoadRule) -> String {
        // Every kind of rule holds the path of the stylesheet that it loads.
        let (LoadRule::Use(path) | LoadRule::Configure(path) | LoadRule::Import(path)) = rule;
        let url = self.url_of(path);
        let quoted_url = self.style.quoted(&url);
        let namespace = namespace_of(path);
        // Sass takes the URL's last part for the namespace, so `as` is needed only if ours differs.
        let is_default_namespace = url.ends_with(&format!("/{namespace}"));
        match rule {
            LoadRule::Import(_) => format!("@import {quoted_url}"),
            // No test refers to this module. It is loaded only because it configures the others.
            LoadRule::Configure(_) => format!("@use {quoted_url} as whole-library"),
            LoadRule::Use(_) if is_default_namespace => format!("@use {quoted_url}"),
            LoadRule::Use(_) => format!("@use {quoted_url} as {namespace}"),
        }
    }

    /// Returns the URL by which the test file loads the stylesheet at `path`.
    fn url_of(&self, path: &Path) -> String {
        let test_folder = self.draft.path.parent().unwrap_or(Path::new(""));
        // These three characters have a meaning in a URL, so a path must escape them.
        let escaped = relative(test_folder, path)
            .replace('%', "%25")
            .replace('#', "%23")
            .replace('?', "%3F");
        // Drops the extension, the `_` and an `/index`: `../scss/_grid.scss` becomes `../scss/grid`.
        let url = as_users_write_it(&escaped);
        // Of `../_index.scss`, only `..` is left, so we put the `/index` back.
        if url.ends_with("..") {
            format!("{url}/index")
        } else {
            url
        }
    }

    /// Returns the `it` for one call, with a placeholder for its expectation.
    fn test_of_call(&self, member: &RecordedMember, call: &WrittenCall, name: &str) -> DraftTest {
        let body = match member.kind {
            MemberKind::Mixin => self.css_assertion(member, call),
            _ => self.value_assertion(member, call),
        };
        DraftTest {
            text: self.block(TEST_DEPTH, &self.include_with_name("it", name), &body),
            modules: call.modules.clone(),
        }
    }

    /// Returns the assertion for a call of a function, with `null` as the placeholder for its result:
    /// `@include assert-equal(grid.double(2), null);`. If that is too long, each argument gets its own line.
    fn value_assertion(&self, member: &RecordedMember, call: &WrittenCall) -> String {
        let assert_equal = self.include_test_mixin("assert-equal");
        let callee = self.qualified_name(member);
        let one_line = format!("{assert_equal}({callee}({}), null)", call.argument_list());
        if self.fits_on_one_line(ASSERTION_DEPTH, &one_line) {
            return self.statement(ASSERTION_DEPTH, &one_line);
        }
        let actual = self.print_call(ASSERTION_DEPTH + 1, &callee, call);
        self.multiline_assert_equal(&actual, "null")
    }

    /// Returns an `assert-equal` statement in which the Sass for `actual` and for `expected` each start a new line.
    fn multiline_assert_equal(&self, actual: &str, expected: &str) -> String {
        let assert_equal = self.include_test_mixin("assert-equal");
        let outer_indent = self.indent(ASSERTION_DEPTH);
        let inner_indent = self.indent(ASSERTION_DEPTH + 1);
        let arguments = format!("{inner_indent}{actual},\n{inner_indent}{expected}");
        let code = format!("{assert_equal}(\n{arguments}\n{outer_indent})");
        self.statement(ASSERTION_DEPTH, &code)
    }

    /// Spreads the one-line `assert-equal` of `test` over several lines, if its real expectation has made it too long.
    ///
    /// Any other test is left as it is.
    pub fn wrap_long_assertion(&self, test: &mut DraftTest) {
        let lines: Vec<&str> = test.text.lines().collect();
        // A test with a one-line assertion has exactly three lines.
        let [it_line, assertion_line, closing_line] = lines[..] else {
            return;
        };
        let assertion = assertion_line.trim_start();
        if self.fits_on_one_line(ASSERTION_DEPTH, assertion) {
            return;
        }
        let assert_equal = self.include_test_mixin("assert-equal");
        let Some(argument_list) = assertion.strip_prefix(&assert_equal) else {
            return;
        };
        let arguments = split_arguments(Excerpt::whole(argument_list));
        if let [actual, expected] = &arguments[..] {
            let wrapped = self.multiline_assert_equal(actual.value.text, expected.value.text);
            test.text = format!("{it_line}\n{wrapped}{closing_line}\n");
        }
    }

    /// Returns the assertion for a call of a mixin, with a placeholder for the CSS that it writes:
    ///
    /// ```scss
    /// @include assert {
    ///   @include output { @include grid.row(2); }
    ///   @include expect { not-yet: recorded; }
    /// }
    /// ```
    fn css_assertion(&self, member: &RecordedMember, call: &WrittenCall) -> String {
        let block_depth = ASSERTION_DEPTH + 1;
        let content_depth = block_depth + 1;
        let mixin_call = self.include_of_member(content_depth, member, call);
        let placeholder = self.statement(content_depth, "not-yet: recorded");

        let output = self.block(block_depth, &self.include_test_mixin("output"), &mixin_call);
        let expect = self.block(
            block_depth,
            &self.include_test_mixin("expect"),
            &placeholder,
        );
        let body = format!("{output}\n{expect}");
        self.block(ASSERTION_DEPTH, &self.include_test_mixin("assert"), &body)
    }

    /// Returns the statement that includes the mixin `member` with the arguments of `call`.
    ///
    /// A mixin that takes a content block is given one with a single declaration, so that the block shows in the CSS.
    fn include_of_member(
        &self,
        depth: usize,
        member: &RecordedMember,
        call: &WrittenCall,
    ) -> String {
        let mut include = format!("@include {}", self.qualified_name(member));
        if !call.arguments.is_empty() {
            include = self.print_call(depth, &include, call);
        }
        let Some(block_argument_count) = member.block_argument_count else {
            // The mixin has no `@content`.
            return self.statement(depth, &include);
        };
        if block_argument_count == 0 {
            // Any declaration would do.
            let declaration = self.statement(depth + 1, "color: red");
            self.block(depth, &include, &declaration)
        } else {
            // The mixin passes arguments, as in `@content(1)`. The block takes them all, and prints them.
            let include_with_using = format!("{include} using ($arguments...)");
            let declaration = self.statement(depth + 1, "arguments: $arguments");
            self.block(depth, &include_with_using, &declaration)
        }
    }

    /// Returns `callee(arguments)`, with the arguments of `call`.
    ///
    /// If that is too long for a line at `depth`, each argument gets its own line. So does each entry of a long
    /// map or list.
    fn print_call(&self, depth: usize, callee: &str, call: &WrittenCall) -> String {
        let one_line = format!("{callee}({})", call.argument_list());
        if self.fits_on_one_line(depth, &one_line) {
            return one_line;
        }
        let indent = self.indent(depth + 1);
        let mut lines = Vec::new();
        for argument in &call.arguments {
            let mut value = argument.value.clone();
            if !self.fits_on_one_line(depth + 1, &value) {
                // A value that is no map or list stays on its one long line.
                value = on_several_lines(&value, &indent, &self.style.indent_unit).unwrap_or(value);
            }
            lines.push(format!("{indent}{}{value}", argument.label));
        }
        format!("{callee}(\n{}\n{})", lines.join(",\n"), self.indent(depth))
    }

    /// Returns whether `code` may stay on one line at `depth`. In the indented syntax, lines are never wrapped.
    fn fits_on_one_line(&self, depth: usize, code: &str) -> bool {
        self.style.is_indented || self.indent(depth).len() + code.len() < LINE_WIDTH
    }

    /// Returns the name by which the test file calls a member, such as `grid.column`.
    fn qualified_name(&self, member: &RecordedMember) -> String {
        match &self.draft.source.namespace {
            Some(namespace) => format!("{namespace}.{}", member.name),
            None => member.name.clone(),
        }
    }

    /// Returns the `@include` of one of True's mixins, such as `@include it`.
    ///
    /// It is `@include true.it` if the library under test has a mixin with the same name as one of True's.
    fn include_test_mixin(&self, mixin: &str) -> String {
        let namespace = if self.draft.source.hides_test_mixin {
            "true."
        } else {
            ""
        };
        format!("@include {namespace}{mixin}")
    }

    /// Returns the `@include` of one of True's mixins with `name` as its argument, such as `@include it('adds')`.
    fn include_with_name(&self, mixin: &str, name: &str) -> String {
        format!(
            "{}({})",
            self.include_test_mixin(mixin),
            self.style.quoted(name)
        )
    }

    /// Returns the white space before a line inside `depth` blocks.
    fn indent(&self, depth: usize) -> String {
        self.style.indent_unit.repeat(depth)
    }

    /// Returns `code` as a whole line: indented to `depth`, and in SCSS with a `;`.
    fn statement(&self, depth: usize, code: &str) -> String {
        let semicolon = if self.style.is_indented { "" } else { ";" };
        format!("{}{code}{semicolon}\n", self.indent(depth))
    }

    /// Returns `head { body }` on several lines, indented to `depth`. The lines of `body` must be indented already.
    fn block(&self, depth: usize, head: &str, body: &str) -> String {
        format!(
            "{}{body}{}",
            self.opening_line(depth, head),
            self.closing_line(depth)
        )
    }

    /// Returns the line that opens a block.
    fn opening_line(&self, depth: usize, head: &str) -> String {
        let brace = if self.style.is_indented { "" } else { " {" };
        format!("{}{head}{brace}\n", self.indent(depth))
    }

    /// Returns the line that closes a block. The indented syntax has none.
    fn closing_line(&self, depth: usize) -> String {
        if self.style.is_indented {
            String::new()
        } else {
            format!("{}}}\n", self.indent(depth))
        }
    }
}
