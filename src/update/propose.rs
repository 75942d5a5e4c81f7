//! Makes the finding for one failed assertion. It locates the statement that holds the assertion's
//! expectation, and has `block/` (for CSS), `value/` (for a Sass value) or `message.rs` (for an error or a
//! warning) work out new text for it.
//!
//! An *expectation* is the part of an assertion that says what is right: an expected value or message, or an
//! `expect` or `contains` block. A *finding* holds new text for it, or the reason why there is none. A statement
//! is known by its index in the scanned *sheet*, whose *origin* is its path or URL. A *frame* is one entry of
//! a Sass stack trace.

use std::path::Path;

use super::finding::{AssertionId, EnclosingRule, ExpectationId, Finding, IncludeId, Reason};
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

/// Returns new text for the expectation of a failed assertion, also in a test file that is not on the disk.
pub fn new_expectation(failed: &FailedAssertion) -> Option<super::Rewrite> {
    let ExpectationSource { origin, statements } = locate_expectation(failed).ok()?;
    let sheet = failed.statements.of(&origin)?;
    match &failed.assertion.claim {
        Some(css) => block::rewrite(failed, css, &origin, &sheet, &statements).ok(),
        None => {
            let (_row, rewrite) = value::rewrite(failed.assertion, &sheet, statements[0]);
            rewrite.ok()
        }
    }
}

/// Returns the finding for an assertion whose expectation can be found, or the reason why it cannot.
fn locate_and_rewrite(failed: &FailedAssertion) -> Result<Finding, Reason> {
    let ExpectationSource { origin, statements } = locate_expectation(failed)?;
    let sheet = failed.statements.of(&origin).ok_or(Reason::NoPlace)?;
    let first_statement = statements[0];

    // Only an assertion on CSS has a claim. The row is that of a `test-each`, and else 0.
    let (row, mut rewrite) = match &failed.assertion.claim {
        Some(css) => (0, block::rewrite(failed, css, &origin, &sheet, &statements)),
        None if failed.assertion.watches_a_block() => {
            (0, message::rewrite(failed, &sheet, first_statement))
        }
        None => value::rewrite(failed.assertion, &sheet, first_statement),
    };
    let offset_to_report = match &rewrite {
        Ok(rewrite) => rewrite.start,
        Err(_) => sheet.statements[first_statement].head.start,
    };
    let include = include_id(&origin, &sheet, first_statement);
    let cwd = &failed.statements.places.request.cwd;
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
        enclosure: enclosure_of(&sheet, first_statement),
        rewrite,
        error_trace: None,
    })
}

/// Returns whether a statement stands in a mixin, in a loop, or in neither.
fn enclosure_of(sheet: &Scanned, statement: usize) -> EnclosingRule {
    let mut enclosure = EnclosingRule::Neither;
    for ancestor in sheet.statements[statement].ancestors(&sheet.statements) {
        match sheet.statements[ancestor].kind(&sheet.text) {
            StatementKind::Mixin(_) => return EnclosingRule::Mixin,
            kind if kind.is_loop() => enclosure = EnclosingRule::Loop,
            _ => {}
        }
    }
    enclosure
}

/// Returns a finding that only gives a reason. It points at the failure if that has a place, and
/// else at the test file.
fn finding_without_expectation(failed: &FailedAssertion, reason: Reason) -> Finding {
    let innermost_frame = failed.frames.first();
    let origin = match innermost_frame {
        Some(frame) => &frame.origin,
        None => &failed.statements.places.request.entry.origin,
    };
    Finding {
        assertion: assertion_id(failed),
        file: real_file(origin),
        line: innermost_frame.map(|frame| frame.line),
        expectation: None,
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
        checks_absence: matches!(
            failed.assertion.kind,
            Some(AssertionKind::NotContains | AssertionKind::NotContainsString)
        ),
    }
}

/// Identifies the `@include` that has the given index among the statements of a stylesheet.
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
    // The project itself may lie inside a `node_modules`.
    let path_in_project = path.strip_prefix(real_path(cwd)).unwrap_or(path);
    if path_in_project.iter().any(|name| name == "node_modules") {
        return Err(Reason::Installed);
    }
    Ok(())
}

/// Finds the statements that hold the expectation of a failed assertion.
fn locate_expectation(failed: &FailedAssertion) -> Result<ExpectationSource, Reason> {
    match &failed.assertion.kind {
        Some(AssertionKind::Expect) => locate_blocks(failed, "expect"),
        Some(AssertionKind::Contains) => locate_blocks(failed, "contains"),
        Some(AssertionKind::Equal | AssertionKind::RaisesError | AssertionKind::RaisesWarning) => {
            let frame = failed.frames.first().ok_or(Reason::NoPlace)?;
            statement_at(failed, frame)
        }
        Some(AssertionKind::UnexpectedError | AssertionKind::Unsteady) => Err(Reason::Error),
        Some(kind) => Err(Reason::OtherAssertion(kind.to_string())),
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

/// Finds the blocks of a failed `assert` that include `mixin`, which is `expect` or `contains`.
fn locate_blocks(failed: &FailedAssertion, mixin: &str) -> Result<ExpectationSource, Reason> {
    let Some(frame) = failed.frames.first() else {
        return locate_blocks_by_source_map(failed, mixin).ok_or(Reason::NoPlace);
    };
    let (sheet, assert) = failed.statements.at(frame).ok_or(Reason::NoPlace)?;
    let blocks = includes_inside(&sheet, assert, mixin);

    // With no such block in sight, or several `expect`s, a mixin or a condition chooses the CSS.
    if blocks.is_empty() || (blocks.len() > 1 && mixin == "expect") {
        return Err(Reason::Computed);
    }
    if blocks.len() == 1 && holds_only_content(&sheet, blocks[0]) {
        // The `assert` is in a mixin of the user's, whose caller passes the expected CSS.
        let caller = caller_of_enclosing_mixin(&failed.frames).ok_or(Reason::Computed)?;
        return statement_at(failed, caller);
    }
    Ok(ExpectationSource {
        origin: frame.origin.clone(),
        statements: blocks,
    })
}

/// Finds the `expect` or `contains` blocks of an assertion that has no stack trace, as under True's
/// own library. The source map still leads from the expected CSS into one of those blocks.
fn locate_blocks_by_source_map(failed: &FailedAssertion, mixin: &str) -> Option<ExpectationSource> {
    let css = failed.assertion.claim.as_ref()?;
    let expected_nodes = css.equals.iter().chain(&css.contains).flatten();
    for node in expected_nodes {
        if let Some(frame) = failed.sources.of(node, failed.statements.places)
            && let Some(source) = blocks_enclosing(failed, frame, mixin)
        {
            return Some(source);
        }
    }
    None
}

/// Finds the `assert` whose `expect` or `contains` block encloses the place that `frame` points at, and
/// returns all its blocks of that kind. `mixin` says which of the two kinds is sought.
fn blocks_enclosing(
    failed: &FailedAssertion,
    frame: Frame,
    mixin: &str,
) -> Option<ExpectationSource> {
    let (sheet, statement) = failed.statements.at(&frame)?;
    let block = sheet.statements[statement]
        .ancestors(&sheet.statements)
        .find(|&ancestor| is_include_of(&sheet, ancestor, mixin))?;
    let assert = sheet.statements[block].parent?;
    Some(ExpectationSource {
        origin: frame.origin,
        statements: includes_inside(&sheet, assert, mixin),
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
/// `not-contains` is a mixin of its own, and not `contains` with a prefix.
fn is_include_of(sheet: &Scanned, statement: usize, mixin: &str) -> bool {
    sheet.statements[statement]
        .as_include(&sheet.text)
        .is_some_and(|include| {
            include.name.ends_with(mixin)
                && !include.name.replace('_', "-").ends_with("not-contains")
        })
}

/// Returns whether the block of a statement holds `@content` and nothing else.
fn holds_only_content(sheet: &Scanned, statement: usize) -> bool {
    let inside = sheet.inside(statement);
    let [only] = &sheet.statements[inside] else {
        return false;
    };
    matches!(only.kind(&sheet.text), StatementKind::Content { .. })
}

/// Returns the frame that includes the innermost mixin in a stack trace. Frames of content blocks
/// may come first. The frame in a mixin has a name that ends in `()`, and its caller follows it.
fn caller_of_enclosing_mixin(frames: &[Frame]) -> Option<&Frame> {
    let in_mixin = frames
        .iter()
        .position(|frame| frame.member.ends_with("()"))?;
    frames.get(in_mixin + 1)
}
