//! Works out, from the source alone, which `@include`s a Sass test could run.
//!
//! A test that is skipped or raises an error gives no results, so only its source can tell whether it
//! shares an expectation with a test that fails. Mixins are matched by name, and their modules are ignored.
//! So the answer may list an `@include` that never runs, but it never misses one.
//!
//! A *sheet* is a stylesheet that has been split into a flat list of statements. The *library* is the Sass
//! test library, which has mixins such as `it` and `it-skip`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::finding::IncludeId;
use crate::compile::Syntax;
use crate::engines::resolve::read_source;
use crate::scan::{Statement, StatementKind, canonical_name, descendants, scan_statements};

/// The library's mixins that declare one test, or one for each row.
const TEST_MIXINS: [&str; 4] = ["it", "it-isolated", "test", "test-each"];
/// The library's mixins that group tests.
const GROUP_MIXINS: [&str; 2] = ["describe", "test-module"];
/// The library's mixins that never run their block.
const SKIPPING_MIXINS: [&str; 3] = ["it-skip", "describe-skip", "it-todo"];
/// The rest of the library's mixins. None of them runs a mixin of the user's.
const OTHER_LIBRARY_MIXINS: [&str; 20] = [
    "assert",
    "assert-equal",
    "assert-error",
    "assert-false",
    "assert-no-warn",
    "assert-true",
    "assert-unequal",
    "assert-warn",
    "contains",
    "contains-string",
    "error",
    "expect",
    "is-equal",
    "is-falsy",
    "is-truthy",
    "not-contains",
    "not-contains-string",
    "not-equal",
    "output",
    "report",
];

/// All that some tests could run.
#[derive(Default)]
pub struct ReachableCode {
    pub includes: BTreeSet<IncludeId>,
    /// Whether they run code that we cannot follow, such as `meta.apply()` or a mixin whose source
    /// is not on the disk. That code may include any mixin.
    pub has_unknown_code: bool,
    /// Whether they load a stylesheet as they run, by `meta.load-css()` or a nested `@import`.
    pub loads_stylesheets: bool,
}

/// One scanned stylesheet.
struct GraphSheet {
    /// Its real path.
    file: String,
    text: String,
    statements: Vec<Statement>,
    /// The indexes of the statements that are `@include`s.
    includes: Vec<usize>,
}

/// Identifies a statement by the index of its sheet, and its own index there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct StatementId {
    sheet: usize,
    statement: usize,
}

/// The stylesheets that one run has loaded, with their mixins by name.
#[derive(Default)]
pub struct CallGraph {
    sheets: Vec<GraphSheet>,
    mixins: BTreeMap<String, Vec<StatementId>>,
    /// The prefixes that `@forward … as prefix-*` puts before the names of mixins.
    prefixes: BTreeSet<String>,
    /// Whether a stylesheet could not be read, such as one that an importer has made up.
    has_unread_sheet: bool,
}

impl CallGraph {
    /// Reads and scans the stylesheets with the given real paths or URLs.
    pub fn read(files: &[String]) -> Self {
        let mut graph = Self::default();
        for file in files {
            match read_source(Path::new(file)) {
                Ok(text) => graph.add_sheet(file, text),
                Err(_) => graph.has_unread_sheet = true,
            }
        }
        graph
    }

    /// Adds the stylesheet at the path `file`, whose source is `text`, to the graph. Its `@mixin`s go into
    /// `self.mixins`, and the prefixes of its `@forward … as prefix-*` rules into `self.prefixes`.
    ///
    /// A stylesheet that cannot be parsed only sets `self.has_unread_sheet`.
    fn add_sheet(&mut self, file: &str, text: String) {
        let Ok(statements) = scan_statements(&text, Syntax::of_file(Path::new(file))) else {
            self.has_unread_sheet = true;
            return;
        };
        let sheet = self.sheets.len();
        let mut includes = Vec::new();
        for (statement, scanned) in statements.iter().enumerate() {
            match scanned.kind(&text) {
                StatementKind::Include(_) => includes.push(statement),
                StatementKind::Mixin(mixin) => {
                    let definitions = self.mixins.entry(canonical_name(mixin.name)).or_default();
                    definitions.push(StatementId { sheet, statement });
                }
                StatementKind::Forward(rule) => {
                    self.prefixes.extend(rule.prefix().map(canonical_name));
                }
                _ => {}
            }
        }
        self.sheets.push(GraphSheet {
            file: file.to_owned(),
            text,
            statements,
            includes,
        });
    }

    /// Returns all the code that the skipped tests in these stylesheets would run if they were not skipped.
    pub fn reachable_from_skipped_tests(&self) -> ReachableCode {
        let skipping_wrappers = self.skipping_wrappers();
        let mut skipped_statements = Vec::new();
        for include in self.all_includes() {
            if self.may_skip_its_block(include, &skipping_wrappers) {
                skipped_statements.extend(self.statements_inside(include));
            }
        }
        let mut reachable = self.code_reachable_from(skipped_statements);
        // A stylesheet that we could not read may hold more skipped tests.
        reachable.has_unknown_code |= self.has_unread_sheet;
        reachable
    }

    /// Returns all the code that the tests which raised errors could have run.
    ///
    /// `traces` has one entry for each such test: the `@include`s in its error's stack trace, the innermost first.
    pub fn reachable_from_erring_tests(&self, traces: &[&[IncludeId]]) -> ReachableCode {
        let mut statements = Vec::new();
        let mut has_unknown_test = false;
        for trace in traces {
            match self.statements_of_test(trace) {
                Some(of_test) => statements.extend(of_test),
                // We cannot tell which test has raised this error, so it could have run any code.
                None => has_unknown_test = true,
            }
        }
        let mut reachable = self.code_reachable_from(statements);
        reachable.has_unknown_code |= has_unknown_test;
        reachable
    }

    /// Returns the statements of the test in which an error was raised, or `None` if no test is in the trace.
    ///
    /// `trace` has the `@include`s of the error's stack trace, the innermost first.
    fn statements_of_test(&self, trace: &[IncludeId]) -> Option<Vec<StatementId>> {
        let includes: Vec<StatementId> = trace
            .iter()
            .filter_map(|id| self.find_include(id))
            .collect();
        let test_position = includes
            .iter()
            .position(|&include| self.includes_one_of(include, &TEST_MIXINS))?;
        let test = includes[test_position];
        let outer_callers = &includes[test_position + 1..];

        let mut statements: Vec<StatementId> = self.statements_inside(test).collect();
        statements.push(test);
        // If the test is declared inside a mixin, its callers may supply its body as a content block.
        statements.extend(self.content_passed_to(test, outer_callers));
        Some(statements)
    }

    /// Returns the statements that callers pass as `@content` to a `test` that is declared inside a mixin.
    ///
    /// With `@mixin spec { @include it('a') { @content; } }`, the test's real body is the block of
    /// `@include spec { … }`. `callers` are the `@include`s that led to the test, the innermost first.
    fn content_passed_to(&self, test: StatementId, callers: &[StatementId]) -> Vec<StatementId> {
        let mut statements = Vec::new();
        let mut callee = test;
        for &caller in callers {
            // Only a statement inside a mixin can receive a caller's block, through `@content`.
            let is_inside_mixin = self.enclosing_mixin(callee).is_some();
            if !is_inside_mixin {
                break;
            }
            // The block of a `describe` holds other tests, and is not this test's body.
            if !self.includes_one_of(caller, &GROUP_MIXINS) {
                statements.extend(self.statements_inside(caller));
            }
            callee = caller;
        }
        statements
    }

    /// Returns all the code that running the `pending` statements could lead to. Each `@include` among them is
    /// followed into every mixin of that name, whose statements are then searched in the same way.
    fn code_reachable_from(&self, mut pending: Vec<StatementId>) -> ReachableCode {
        let mut reachable = ReachableCode::default();
        let mut entered_mixins = BTreeSet::new();
        while let Some(id) = pending.pop() {
            match self.kind(id) {
                // `@import` and `meta.load-css()` run a whole stylesheet. We only note that, and do not follow them.
                StatementKind::Import(_) => reachable.loads_stylesheets = true,
                StatementKind::Include(_) if self.includes_one_of(id, &["load-css"]) => {
                    reachable.loads_stylesheets = true;
                }
                StatementKind::Include(_) => {
                    reachable.includes.insert(self.include_id_of(id));
                    reachable.has_unknown_code |= self.is_unknown_mixin(id);
                    for definition in self.definitions_for(id) {
                        let is_first_visit = entered_mixins.insert(definition);
                        if is_first_visit {
                            pending.extend(self.statements_inside(definition));
                        }
                    }
                }
                _ => {}
            }
        }
        reachable
    }

    /// Returns the user's mixins that hand their content block to a skipped test, as
    /// `@mixin later { @include it-skip('a') { @content; } }` does. One such mixin may wrap another, so the
    /// search is repeated until it finds no more.
    fn skipping_wrappers(&self) -> BTreeSet<StatementId> {
        let mut wrappers = BTreeSet::new();
        loop {
            let count_before = wrappers.len();
            for include in self.all_includes() {
                if let Some(mixin) = self.enclosing_mixin(include)
                    && self.may_skip_its_block(include, &wrappers)
                    && self.passes_content_on(include)
                {
                    wrappers.insert(mixin);
                }
            }
            if wrappers.len() == count_before {
                return wrappers;
            }
        }
    }

    /// Returns whether the block of an `@include` may be that of a skipped test. That holds for the
    /// library's skipping mixins, for the user's `wrappers` of those, and for a mixin that we cannot see.
    fn may_skip_its_block(&self, include: StatementId, wrappers: &BTreeSet<StatementId>) -> bool {
        let definitions = self.definitions_for(include);
        self.includes_one_of(include, &SKIPPING_MIXINS)
            || definitions.iter().any(|mixin| wrappers.contains(mixin))
            || self.is_unknown_mixin(include)
    }

    /// Returns whether the block of an `@include` holds a `@content`.
    fn passes_content_on(&self, include: StatementId) -> bool {
        self.statements_inside(include)
            .any(|inner| matches!(self.kind(inner), StatementKind::Content { .. }))
    }

    /// Returns whether an `@include` names a mixin that is neither the library's nor in any sheet.
    fn is_unknown_mixin(&self, include: StatementId) -> bool {
        let library_mixins: [&[&str]; 4] = [
            &TEST_MIXINS,
            &GROUP_MIXINS,
            &SKIPPING_MIXINS,
            &OTHER_LIBRARY_MIXINS,
        ];
        let is_library_mixin = library_mixins
            .iter()
            .any(|names| self.includes_one_of(include, names));
        !is_library_mixin && self.definitions_for(include).is_empty()
    }

    /// Returns whether an `@include` may name one of the given mixins.
    fn includes_one_of(&self, include: StatementId, mixins: &[&str]) -> bool {
        self.possible_names(include)
            .iter()
            .any(|name| mixins.contains(&name.as_str()))
    }

    /// Returns every `@mixin` that an `@include` may name.
    fn definitions_for(&self, include: StatementId) -> Vec<StatementId> {
        self.possible_names(include)
            .iter()
            .filter_map(|name| self.mixins.get(name))
            .flatten()
            .copied()
            .collect()
    }

    /// Returns the names under which an included mixin may have been defined: the name as it is
    /// written, and that name without the prefixes that `@forward` may have added.
    ///
    /// After a `@forward 'grid' as grid-*`, `@include grid-row` gives `grid-row` and `row`.
    fn possible_names(&self, include: StatementId) -> Vec<String> {
        let StatementKind::Include(call) = self.kind(include) else {
            return Vec::new();
        };
        let mut names = Vec::new();
        // Several `@forward`s may each have added a prefix, so every shortened name is checked again.
        let mut pending = vec![canonical_name(call.name)];
        while let Some(name) = pending.pop() {
            for prefix in &self.prefixes {
                // An empty prefix would give the same name for ever.
                if let Some(unprefixed) = name.strip_prefix(prefix.as_str())
                    && !prefix.is_empty()
                {
                    pending.push(unprefixed.to_owned());
                }
            }
            names.push(name);
        }
        names
    }

    /// Returns the `@mixin` in whose block a statement stands, if any.
    fn enclosing_mixin(&self, id: StatementId) -> Option<StatementId> {
        let statements = &self.sheets[id.sheet].statements;
        for ancestor_index in statements[id.statement].ancestors(statements) {
            let ancestor = StatementId {
                sheet: id.sheet,
                statement: ancestor_index,
            };
            if matches!(self.kind(ancestor), StatementKind::Mixin(_)) {
                return Some(ancestor);
            }
        }
        None
    }

    /// Returns every `@include` of every sheet.
    fn all_includes(&self) -> impl Iterator<Item = StatementId> {
        let numbered_sheets = self.sheets.iter().enumerate();
        numbered_sheets.flat_map(|(sheet_index, sheet)| {
            let to_id = move |&statement_index| StatementId {
                sheet: sheet_index,
                statement: statement_index,
            };
            sheet.includes.iter().map(to_id)
        })
    }

    /// Returns the statements in the block of a statement, at any depth.
    fn statements_inside(&self, id: StatementId) -> impl Iterator<Item = StatementId> {
        descendants(&self.sheets[id.sheet].statements, id.statement)
            .map(move |statement| StatementId { statement, ..id })
    }

    /// Returns what sort of statement it is, with its parts.
    fn kind(&self, id: StatementId) -> StatementKind<'_> {
        let sheet = &self.sheets[id.sheet];
        sheet.statements[id.statement].kind(&sheet.text)
    }

    /// Returns the statement that `id` refers to, or `None` if it is in none of the graph's stylesheets.
    /// An `IncludeId` names a file, and in `ordinal` how many `@include`s come before this one in that file.
    fn find_include(&self, id: &IncludeId) -> Option<StatementId> {
        let sheet = self.sheets.iter().position(|sheet| sheet.file == id.file)?;
        let includes_of_sheet = &self.sheets[sheet].includes;
        let statement = *includes_of_sheet.get(id.ordinal)?;
        Some(StatementId { sheet, statement })
    }

    /// Identifies an `@include` by its file, and by how many `@include`s come before it there.
    fn include_id_of(&self, include: StatementId) -> IncludeId {
        let sheet = &self.sheets[include.sheet];
        // `includes` holds the statement indexes of the sheet's `@include`s in order, so a binary search counts them.
        let ordinal = sheet
            .includes
            .partition_point(|&earlier| earlier < include.statement);
        IncludeId {
            file: sheet.file.clone(),
            ordinal,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its assertion is the first `@include` of the file.
    const HELPER: &str = "@mixin is_one($n) { @include assert-equal($n, 1); }";

    fn id(ordinal: usize) -> IncludeId {
        let file = "a.scss".to_owned();
        IncludeId { file, ordinal }
    }

    fn graph(tests: &str) -> CallGraph {
        let mut graph = CallGraph::default();
        graph.add_sheet("a.scss", format!("{HELPER} {tests}"));
        graph
    }

    #[test]
    fn a_skipped_test_reaches_a_helper_by_any_route() {
        for tests in [
            "@include it-skip(a) { @include h.is-one(1); }",
            "@include describe-skip(a) { @include it(b) { @include is-one(1); } }",
            "@mixin via { @include is-one(1); @include via; } @include it-skip(a) { @include via; }",
            "@forward 'h' as h-*; @include it-skip(a) { @include h-is-one(1); }",
            "@mixin x { @include it-skip(a) { @content; } } @include x { @include is-one(1); }",
        ] {
            let reachable = graph(tests).reachable_from_skipped_tests();
            assert!(reachable.includes.contains(&id(0)), "{tests}");
        }
    }

    #[test]
    fn a_skipped_test_does_not_reach_what_only_others_include() {
        let tests =
            "@include it-skip(a) { @include is-truthy(1); } @include it(b) { @include is-one(1); }";
        let reachable = graph(tests).reachable_from_skipped_tests();
        assert!(!reachable.includes.contains(&id(0)) && !reachable.has_unknown_code);
    }

    #[test]
    fn code_that_cannot_be_followed_is_flagged() {
        let applies = graph("@include it-skip(a) { @include meta.apply($m); }");
        assert!(applies.reachable_from_skipped_tests().has_unknown_code);
        let loads = graph("@include it-skip(a) { @include meta.load-css($url); }");
        assert!(loads.reachable_from_skipped_tests().loads_stylesheets);
        assert!(loads.reachable_from_erring_tests(&[&[]]).has_unknown_code);
    }

    #[test]
    fn an_erring_test_reaches_its_own_body_and_not_its_neighbours() {
        let graph = graph(
            "@mixin spec { @include it(a) { @content; } }
            @include describe(b) { @include spec { @error c; } @include spec { @include is-one($d); } }",
        );
        let reaches_helper = |caller| {
            let reachable = graph.reachable_from_erring_tests(&[&[id(1), id(caller), id(2)]]);
            reachable.includes.contains(&id(0))
        };
        assert_eq!([reaches_helper(3), reaches_helper(4)], [false, true]);
    }
}
