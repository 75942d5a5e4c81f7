//! Proposes new text for the expectation of one failed assertion. This file locates the expectation in the
//! source. `block/` (for CSS), `value/` (for a Sass value) or `message.rs` (for an error or a warning) then
//! works out the text.
//!
//! An *expectation* is the part of an assertion that says what is right: an expected value or message, or an
//! `expect` or `contains` block. A *finding* holds new text for it, or the `Reason` why there is none.
//!
//! A `sheet` is a stylesheet that has been split into statements, each of which is known by its index. Its
//! `origin` is its path or URL. `failed.frames` is the assertion's Sass stack trace, the innermost frame first,
//! and `failed.statements` looks up the stylesheet and the statement at which a frame points.
//!
//! `Reason::NoPlace` means that we cannot tell where the assertion is written. `Reason::Computed` means that a
//! variable, a function or a mixin gives the expectation, so that there is no literal text to edit.

use std::path::Path;

use super::finding::{
    AssertionId, EnclosingRule, ExpectationId, Finding, IncludeId, Proposal, Reason, Rewrite,
};
use super::{block, message, value};
use crate::patterns::real_path;
use crate::places::Scanned;
use crate::report::Frame;
use crate::results::AssertionKind;
use crate::scan::StatementKind;
use crate::suite::FailedAssertion;

/// Where an expectation is written.
struct ExpectationSource {
    /// The path or URL of the stylesheet.
    origin: String,
    /// The indexes of the statements that hold it. Only `contains` can have more than one.
    statements: Vec<usize>,
}

/// Returns what can be done about a failed assertion.
pub fn finding(failed: &FailedAssertion) -> Finding {
    locate_and_rewrite(failed).unwrap_or_else(|reason| finding_without_expectation(failed, reason))
}

/// Returns new text for the expected CSS or value of a failed assertion, or `None` if there is none.
///
/// Unlike [`finding`], this does not require the test file to be on the disk, so it serves for drafts.
pub fn new_expectation(failed: &FailedAssertion) -> Option<Rewrite> {
    let ExpectationSource { origin, statements } = locate_expectation(failed).ok()?;
    let sheet = failed.statements.of(&origin)?;
    // Only an assertion on CSS has a `claim`, which holds the expected and the actual CSS.
    let rewrite = match &failed.assertion.claim {
        // CSS may be spread over several `contains` blocks. An expected value is in exactly one statement.
        Some(css) => block::rewrite(failed, css, &origin, &sheet, &statements),
        None => value::rewrite(failed.assertion, &sheet, statements[0]).rewrite,
    };
    rewrite.ok()
}

/// Locates the expectation of a failed assertion, and returns a finding with the proposed rewrite.
///
/// Fails only if the expectation cannot be located. If it is found but cannot be rewritten, the
/// finding holds the reason.
fn locate_and_rewrite(failed: &FailedAssertion) -> Result<Finding, Reason> {
    let source = locate_expectation(failed)?;
    let sheet = failed
        .statements
        .of(&source.origin)
        .ok_or(Reason::NoPlace)?;
    // There is always at least one statement. Only `contains` can have several.
    let first_statement = source.statements[0];

    // `row` says which row of a `test-each` holds the expectation, if any does.
    let Proposal { row, mut rewrite } = propose_rewrite(failed, &source, &sheet);
    let offset_to_report = match &rewrite {
        Ok(rewrite) => rewrite.start,
        Err(_) => sheet.statements[first_statement].head.start,
    };
    let include = include_id(&source.origin, &sheet, first_statement);
    let cwd = &failed.statements.places.request.cwd;
    // A rewrite is withdrawn if the file is not the user's to edit, as in an installed package.
    if rewrite.is_ok()
        && let Err(reason) = require_users_file(&include.file, cwd)
    {
        rewrite = Err(reason);
    }
    Ok(Finding {
        assertion: assertion_id(failed),
        file: include.file.clone(),
        line: Some(sheet.line_of(offset_to_report)),
        expectation: Some(ExpectationId { include, row }),
        // Whether a mixin or a loop encloses the expectation, so that several tests may share it.
        enclosure: enclosure_of(&sheet, first_statement),
        rewrite,
        error_trace: None,
    })
}

/// Works out new text for the expectation at `source` in `sheet`, with the module that suits the kind
/// of assertion: one on CSS, one on an error or a warning, or one on a value.
///
/// A `Proposal` can also name the row of a `test-each` that holds the expectation. Only a value can be in such a row.
fn propose_rewrite(
    failed: &FailedAssertion,
    source: &ExpectationSource,
    sheet: &Scanned,
) -> Proposal {
    let first_statement = source.statements[0];
    // Only an assertion on CSS has a `claim`, which holds the expected and the actual CSS.
    if let Some(css) = &failed.assertion.claim {
        let rewrite = block::rewrite(failed, css, &source.origin, sheet, &source.statements);
        return Proposal::without_row(rewrite);
    }
    let expects_error_or_warning = failed.assertion.watches_a_block();
    if expects_error_or_warning {
        return Proposal::without_row(message::rewrite(failed, sheet, first_statement));
    }
    value::rewrite(failed.assertion, sheet, first_statement)
}

/// Returns whether a statement stands in a mixin, in a loop, or in neither. If it stands in both, the mixin counts.
fn enclosure_of(sheet: &Scanned, statement: usize) -> EnclosingRule {
    let mut enclosure = EnclosingRule::Neither;
    for ancestor in sheet.statements[statement].ancestors(&sheet.statements) {
        match sheet.statements[ancestor].kind(&sheet.text) {
            StatementKind::Mixin(_) => return EnclosingRule::Mixin,
            // Keep looking, since a mixin further out takes precedence.
            kind if kind.is_loop() => enclosure = EnclosingRule::Loop,
            _ => {}
        }
    }
    enclosure
}

/// Returns the finding for a failed assertion whose expectation could not be located, for the given `reason`.
/// It points at the innermost frame of the stack trace, or at the test file if there is no trace.
fn finding_without_expectation(failed: &FailedAssertion, reason: Reason) -> Finding {
    let innermost_frame = failed.frames.first();
    let test_file = &failed.statements.places.request.entry;
    let origin = match innermost_frame {
        Some(frame) => &frame.origin,
        None => &test_file.origin,
    };
    Finding {
        assertion: assertion_id(failed),
        file: real_file(origin),
        line: innermost_frame.map(|frame| frame.line),
        expectation: None,
        // With no expectation, there is neither a mixin nor a loop around one.
        enclosure: EnclosingRule::Neither,
        rewrite: Err(reason),
        error_trace: error_trace(failed),
    }
}

/// Returns the `@include`s in the stack trace of an error that a test has raised, the innermost
/// first. Returns `None` for a failure that is no error.
fn error_trace(failed: &FailedAssertion) -> Option<Vec<IncludeId>> {
    if !failed.assertion.is(AssertionKind::UnexpectedError) {
        return None;
    }
    let mut includes = Vec::new();
    for frame in &failed.frames {
        if let Some((sheet, index)) = failed.statements.at(frame)
            && sheet.statements[index].as_include(&sheet.text).is_some()
        {
            // Other frames, such as those of function calls, are left out.
            includes.push(include_id(&frame.origin, &sheet, index));
        }
    }
    Some(includes)
}

/// Identifies a failed assertion by the number that the Sass library gave it, or else by its
/// position in its test.
fn assertion_id(failed: &FailedAssertion) -> AssertionId {
    let number = match failed.assertion.id {
        Some(id) => id as usize,
        None => failed.position,
    };
    AssertionId {
        test: failed.test,
        number,
        // A `not-contains` shares its number with a `contains` in the same `assert`. This tells them apart.
        checks_absence: matches!(
            failed.assertion.kind,
            Some(AssertionKind::NotContains | AssertionKind::NotContainsString)
        ),
    }
}

/// Identifies the `@include` at the index `statement` by its file, and by how many `@include`s come before it.
/// Unlike a line number, that stays valid when an update edits the file.
fn include_id(origin: &str, sheet: &Scanned, statement: usize) -> IncludeId {
    IncludeId {
        file: real_file(origin),
        ordinal: sheet.includes_before(statement),
    }
}

/// Returns the path of a stylesheet with its links resolved, so that one file has one name.
fn real_file(origin: &str) -> String {
    real_path(Path::new(origin)).to_string_lossy().into_owned()
}

/// Checks that `file` exists, and does not belong to a package that the project has installed.
fn require_users_file(file: &str, cwd: &Path) -> Result<(), Reason> {
    let path = Path::new(file);
    if !path.is_file() {
        return Err(Reason::NoFile);
    }
    // The project itself may lie inside a `node_modules`, so only the part of the path below `cwd` is checked.
    // For a file outside `cwd`, the whole path is.
    let path_in_project = path.strip_prefix(real_path(cwd)).unwrap_or(path);
    if path_in_project.iter().any(|name| name == "node_modules") {
        return Err(Reason::Installed);
    }
    Ok(())
}

/// Finds the statements that hold the expectation of a failed assertion.
/// Fails for a kind of failure that an update never rewrites.
fn locate_expectation(failed: &FailedAssertion) -> Result<ExpectationSource, Reason> {
    match &failed.assertion.kind {
        Some(AssertionKind::Expect) => locate_blocks(failed, "expect"),
        Some(AssertionKind::Contains) => locate_blocks(failed, "contains"),
        Some(AssertionKind::Equal | AssertionKind::RaisesError | AssertionKind::RaisesWarning) => {
            // The expectation is an argument of the assertion's own `@include`, which is the innermost frame.
            let frame = failed.frames.first().ok_or(Reason::NoPlace)?;
            statement_at(failed, frame)
        }
        Some(AssertionKind::UnexpectedError | AssertionKind::Unsteady) => Err(Reason::Error),
        Some(kind) => Err(Reason::OtherAssertion(kind.to_string())),
        // The assertion does not say what kind it is, so the reason has no name to give.
        None => Err(Reason::OtherAssertion(String::new())),
    }
}

/// Returns the statement at which a frame of the stack trace points, as an expectation's source.
fn statement_at(failed: &FailedAssertion, frame: &Frame) -> Result<ExpectationSource, Reason> {
    let (_, statement) = failed.statements.at(frame).ok_or(Reason::NoPlace)?;
    Ok(ExpectationSource {
        origin: frame.origin.clone(),
        statements: vec![statement],
    })
}

/// Finds the `@include expect` or `@include contains` statements that belong to a failed `assert`.
/// `mixin` says which of the two is sought.
///
/// Fails with `Reason::Computed` if the source does not show which block gave the expected CSS.
fn locate_blocks(failed: &FailedAssertion, mixin: &str) -> Result<ExpectationSource, Reason> {
    let Some(assert_frame) = failed.frames.first() else {
        // Without a stack trace, only the source map of the expected CSS can lead to the blocks.
        return locate_blocks_by_source_map(failed, mixin).ok_or(Reason::NoPlace);
    };
    let (sheet, assert_statement) = failed.statements.at(assert_frame).ok_or(Reason::NoPlace)?;
    let blocks = includes_inside(&sheet, assert_statement, mixin);

    // If the `assert` has no such block, some other mixin supplies it. If it has several `expect`s, an `@if` chooses
    // one, and we cannot tell which. Several `contains` are fine, since they all apply.
    let has_several_expects = blocks.len() > 1 && mixin == "expect";
    if blocks.is_empty() || has_several_expects {
        return Err(Reason::Computed);
    }
    if blocks.len() == 1 && holds_only_content(&sheet, blocks[0]) {
        // This is `@include expect { @content; }` in a user's mixin, so its caller has the expected CSS.
        let caller = caller_of_enclosing_mixin(&failed.frames).ok_or(Reason::Computed)?;
        return statement_at(failed, caller);
    }
    Ok(ExpectationSource {
        origin: assert_frame.origin.clone(),
        statements: blocks,
    })
}

/// Finds the `expect` or `contains` blocks of an assertion that has no stack trace, as happens with the
/// original sass-true library. `mixin` says which of the two is sought.
///
/// Each node of the expected CSS is looked up in the source map, until one leads into such a block.
fn locate_blocks_by_source_map(failed: &FailedAssertion, mixin: &str) -> Option<ExpectationSource> {
    // The `claim` has the CSS of the `expect` block as `equals`, and that of the `contains` blocks as `contains`.
    let css = failed.assertion.claim.as_ref()?;
    let expected_nodes = css.equals.iter().chain(&css.contains).flatten();
    for node in expected_nodes {
        // `sources.of` gives the position in the Sass that wrote the node, in the form of a frame.
        if let Some(frame) = failed.sources.of(node, failed.statements.places)
            && let Some(source) = blocks_enclosing(failed, frame, mixin)
        {
            return Some(source);
        }
    }
    None
}

/// Returns all the `expect` or all the `contains` blocks of an `assert`, given a `frame` that points inside
/// one of them. `mixin` says which of the two is sought. Returns `None` if `frame` is in no such block.
fn blocks_enclosing(
    failed: &FailedAssertion,
    frame: Frame,
    mixin: &str,
) -> Option<ExpectationSource> {
    let (sheet, statement) = failed.statements.at(&frame)?;
    let block = sheet.statements[statement]
        .ancestors(&sheet.statements)
        .find(|&ancestor| is_include_of(&sheet, ancestor, mixin))?;
    let assert_statement = sheet.statements[block].parent?;
    Some(ExpectationSource {
        origin: frame.origin,
        statements: includes_inside(&sheet, assert_statement, mixin),
    })
}

/// Returns the statements that include `mixin`, at any depth in the block of the statement `outer`.
fn includes_inside(sheet: &Scanned, outer: usize, mixin: &str) -> Vec<usize> {
    sheet
        .inside(outer)
        .filter(|&statement| is_include_of(sheet, statement, mixin))
        .collect()
}

/// Returns whether a statement includes `mixin`, under any namespace or forwarded prefix.
///
/// For `contains`, both `@include t.contains` and `@include true-contains` match. `@include not-contains` does not,
/// because it is another mixin.
fn is_include_of(sheet: &Scanned, statement: usize, mixin: &str) -> bool {
    let Some(include) = sheet.statements[statement].as_include(&sheet.text) else {
        return false;
    };
    if !include.name.ends_with(mixin) {
        return false;
    }
    // Sass treats `_` and `-` in a name as the same character.
    !include.name.replace('_', "-").ends_with("not-contains")
}

/// Returns whether the block of a statement holds `@content` and nothing else.
fn holds_only_content(sheet: &Scanned, statement: usize) -> bool {
    let inside = sheet.inside(statement);
    let [only] = &sheet.statements[inside] else {
        return false;
    };
    matches!(only.kind(&sheet.text), StatementKind::Content { .. })
}

/// Returns the frame of the `@include` that called the innermost mixin in a stack trace.
fn caller_of_enclosing_mixin(frames: &[Frame]) -> Option<&Frame> {
    // Sass names a frame in a mixin like `my-mixin()`, and one in a content block `@content`.
    let is_in_mixin = |frame: &Frame| frame.member.ends_with("()");
    let mixin_position = frames.iter().position(is_in_mixin)?;
    // Each frame is followed by that of its caller.
    frames.get(mixin_position + 1)
}
