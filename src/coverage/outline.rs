//! Finds what there is to count in a stylesheet, and where each probe goes.
//!
//! A *probe* is a statement that we insert into a copy of the stylesheet, to count how often its
//! position runs. A *branch* is an `@if` together with its `@else if`s and its `@else`, and each of
//! those is an *arm*. A *callable* is a mixin or a function. Statements are known by their index in
//! the flat list that the scanner gives.

use std::fmt;
use std::ops::Range;

use crate::compile::Syntax;
use crate::scan::{Statement, StatementKind, Unclosed, is_css_function, scan_statements};

/// Where a probe goes. Each variant holds the index of a statement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProbeSite {
    /// Just before the statement.
    Before(usize),
    /// At the start of the statement's block.
    InBlockOf(usize),
    /// In an `@else` that we add after the statement, which is the last arm of its branch.
    InElseAfter(usize),
}

impl ProbeSite {
    /// Returns the index of the statement at which the probe goes.
    pub fn statement(self) -> usize {
        let (Self::Before(index) | Self::InBlockOf(index) | Self::InElseAfter(index)) = self;
        index
    }
}

/// A statement that the coverage report lists.
pub struct ReportedStatement {
    /// Where it stands, in bytes.
    pub range: Range<usize>,
    /// The index of the probe just before it. A file that cannot be scanned has no probes.
    pub probe: Option<usize>,
}

/// One arm of a branch.
pub struct BranchArm {
    /// Where it stands, in bytes. It is `None` for the `@else` that we add to a branch without one.
    pub range: Option<Range<usize>>,
    /// The index of the probe at the start of its block.
    pub probe: usize,
}

/// Whether a callable is a mixin or a function.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum CallableKind {
    Mixin,
    Function,
}

impl fmt::Display for CallableKind {
    /// Writes the kind as the word that Sass uses for it.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Mixin => "mixin",
            Self::Function => "function",
        })
    }
}

/// The definition of a mixin or a function.
pub struct ReportedCallable {
    pub name: String,
    pub kind: CallableKind,
    /// The range of its signature, from the `@` up to its block.
    pub head: Range<usize>,
    /// The range of the whole definition.
    pub range: Range<usize>,
    /// The index of the probe at the start of its block.
    pub probe: usize,
}

/// A stylesheet, with all that coverage counts in it.
#[derive(Default)]
pub struct Outline {
    pub text: String,
    pub syntax: Syntax,
    /// Every statement that the scanner found, whether it is counted or not.
    pub scanned: Vec<Statement>,
    /// Where each probe goes.
    pub probes: Vec<ProbeSite>,
    /// The statements that are counted.
    pub statements: Vec<ReportedStatement>,
    /// The mixins and functions that are counted.
    pub callables: Vec<ReportedCallable>,
    /// The arms of each `@if`.
    pub branches: Vec<Vec<BranchArm>>,
}

/// The part that a statement plays in coverage.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CoverageRole<'text> {
    If,
    ElseIf,
    Else,
    /// The definition of a mixin or a function, with its name.
    Callable(CallableKind, &'text str),
    /// CSS's own `@function --name`. It counts as one statement, since it holds no Sass.
    CssFunction,
    /// `@use`, `@forward` or `@charset`, which is declared more than it is run, and is not counted.
    Header,
    /// Any other statement.
    Plain,
}

impl<'text> CoverageRole<'text> {
    /// Returns the part that the statement at `index` plays in coverage. `text` is the whole stylesheet.
    /// A `Header`, such as `@use`, is not counted. A `CssFunction` is CSS's own `@function --name`, and has no Sass.
    fn of(statements: &[Statement], index: usize, text: &'text str) -> Self {
        if is_css_function(statements, index, text) {
            return Self::CssFunction;
        }
        match statements[index].kind(text) {
            StatementKind::If { .. } => Self::If,
            StatementKind::Else { condition: Some(_) } => Self::ElseIf,
            StatementKind::Else { condition: None } => Self::Else,
            StatementKind::Mixin(mixin) => Self::Callable(CallableKind::Mixin, mixin.name),
            StatementKind::Function(function) => {
                Self::Callable(CallableKind::Function, function.name)
            }
            StatementKind::Use(_) | StatementKind::Forward(_) | StatementKind::Charset => {
                Self::Header
            }
            _ => Self::Plain,
        }
    }

    /// Returns whether the statement is a later arm of a branch: an `@else if` or an `@else`.
    fn continues_branch(self) -> bool {
        matches!(self, Self::ElseIf | Self::Else)
    }

    /// Returns whether the statement counts toward Istanbul's "statements".
    fn counts_as_statement(self) -> bool {
        matches!(self, Self::If | Self::CssFunction | Self::Plain)
    }
}

/// What is known about a block, or about the top level, while its statements are outlined in order.
#[derive(Clone, Copy, Default)]
struct BlockState {
    /// Whether nothing in the block is counted.
    is_ignored: bool,
    /// The index of the branch that the block's latest statement is an arm of, if it is one.
    open_branch: Option<usize>,
}

impl BlockState {
    /// Returns whether `statement`, which comes next in this block, is left out of the counts.
    fn ignores(&self, statement: &Statement, role: CoverageRole) -> bool {
        // Only an `@if` that is counted sets `open_branch`. So an `@else` that finds none belongs to an ignored `@if`.
        let is_arm_of_ignored_if = role.continues_branch() && self.open_branch.is_none();
        let is_whole_block_ignored = self.is_ignored;
        is_whole_block_ignored || statement.is_coverage_ignored || is_arm_of_ignored_if
    }
}

impl Outline {
    /// Scans a stylesheet and finds all that there is to count in it.
    pub fn of(text: &str, syntax: Syntax) -> Result<Self, Unclosed> {
        let scanned = scan_statements(text, syntax)?;
        let mut outline = Self {
            text: text.to_owned(),
            syntax,
            scanned,
            ..Self::default()
        };
        outline.add_all_statements(text);
        Ok(outline)
    }

    /// Fills in the outline's probes, statements, callables and branches from `self.scanned`, the statements of `text`.
    fn add_all_statements(&mut self, text: &str) {
        let roles: Vec<CoverageRole> = (0..self.scanned.len())
            .map(|index| CoverageRole::of(&self.scanned, index, text))
            .collect();
        let is_followed_by_else = followed_by_else(&self.scanned, &roles);

        let mut top_level = BlockState::default();
        // The state of the block of each statement, by the statement's index.
        let mut blocks = vec![BlockState::default(); roles.len()];
        for (index, &role) in roles.iter().enumerate() {
            let statement = &self.scanned[index];
            let enclosing_block = match statement.parent {
                Some(parent) => &mut blocks[parent],
                None => &mut top_level,
            };
            // A statement is ignored if the user has excluded it from coverage, or has excluded a block around it.
            let is_ignored = enclosing_block.ignores(statement, role);

            // The block's `open_branch` is the `@if` to which a following `@else` would belong.
            // Any statement but an `@else if` or an `@else` closes it.
            if !role.continues_branch() {
                enclosing_block.open_branch = None;
            }
            if !is_ignored {
                if role == CoverageRole::If {
                    enclosing_block.open_branch = Some(self.add_branch());
                }
                self.add_statement(index, role, enclosing_block.open_branch);
            }
            // Coverage also counts how often no condition of a branch was true, which needs an `@else`.
            let lacks_final_else = role != CoverageRole::Else && !is_followed_by_else[index];
            if lacks_final_else && let Some(branch) = enclosing_block.open_branch {
                self.add_unwritten_else(index, branch);
            }
            // The body of a plain CSS `@function --name` holds no Sass to count.
            blocks[index].is_ignored = is_ignored || role == CoverageRole::CssFunction;
        }
        // An `@if` without a block has got no arm.
        self.branches.retain(|arms| !arms.is_empty());
    }

    /// Returns a stand-in outline for a file that cannot be scanned.
    ///
    /// Each line that is not blank counts as a statement that never ran, so that the file still
    /// lowers the totals.
    pub fn by_lines(text: &str) -> Self {
        let mut statements = Vec::new();
        let mut line_start = 0;
        for line in text.split('\n') {
            let line_end = line_start + line.len();
            if !line.trim().is_empty() {
                statements.push(ReportedStatement {
                    range: line_start..line_end,
                    probe: None,
                });
            }
            line_start = line_end + 1;
        }
        Self {
            text: text.to_owned(),
            statements,
            ..Self::default()
        }
    }

    /// Adds the statement at `index` to what the report counts: as a statement, as an arm of a branch, or as a
    /// callable. An `@if` counts both as a statement and as an arm, with a probe for each.
    ///
    /// `branch` is the index of the branch that the statement is an arm of, if it is one.
    fn add_statement(&mut self, index: usize, role: CoverageRole, branch: Option<usize>) {
        let statement = &self.scanned[index];
        let head = statement.head.clone();
        let range = head.start..statement.end;
        let has_block = statement.block_start.is_some();

        if role.counts_as_statement() {
            let probe = self.add_probe(ProbeSite::Before(index));
            self.statements.push(ReportedStatement {
                range: range.clone(),
                probe: Some(probe),
            });
        }
        // An arm or a callable is counted by a probe inside its block, so it needs one.
        if !has_block {
            return;
        }
        if let Some(branch) = branch {
            let probe = self.add_probe(ProbeSite::InBlockOf(index));
            self.branches[branch].push(BranchArm {
                range: Some(range),
                probe,
            });
        } else if let CoverageRole::Callable(kind, name) = role {
            let probe = self.add_probe(ProbeSite::InBlockOf(index));
            self.callables.push(ReportedCallable {
                name: name.to_owned(),
                kind,
                head,
                range,
                probe,
            });
        }
    }

    /// Starts a branch that has no arms yet, and returns its index.
    fn add_branch(&mut self) -> usize {
        self.branches.push(Vec::new());
        self.branches.len() - 1
    }

    /// Adds a final `@else` arm to the branch at index `branch`, to count how often none of its conditions was true.
    ///
    /// `last_arm` is the index of the `@if` or `@else if` statement after which that `@else` is inserted.
    fn add_unwritten_else(&mut self, last_arm: usize, branch: usize) {
        let probe = self.add_probe(ProbeSite::InElseAfter(last_arm));
        self.branches[branch].push(BranchArm { range: None, probe });
    }

    /// Adds a probe, and returns its index.
    fn add_probe(&mut self, site: ProbeSite) -> usize {
        self.probes.push(site);
        self.probes.len() - 1
    }
}

/// Returns, for each statement, whether the next one in its block is an `@else if` or an `@else`.
fn followed_by_else(statements: &[Statement], roles: &[CoverageRole]) -> Vec<bool> {
    let mut is_followed_by_else = vec![false; statements.len()];
    // A block is known by the index of its statement. The top level has none, so it gets the next free index.
    let top_level = statements.len();
    let mut latest_in_block: Vec<Option<usize>> = vec![None; top_level + 1];
    for (index, statement) in statements.iter().enumerate() {
        let block = statement.parent.unwrap_or(top_level);
        if let Some(previous) = latest_in_block[block] {
            is_followed_by_else[previous] = roles[index].continues_branch();
        }
        latest_in_block[block] = Some(index);
    }
    is_followed_by_else
}
