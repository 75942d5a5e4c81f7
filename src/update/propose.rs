//! From a failed assertion to the statement that holds its expectation, and new text for that.

use std::path::Path;

use super::finding::{Finding, Reason, Rewrite};
use super::{block, value};
use crate::patterns::real_path;
use crate::places::Scanned;
use crate::report::Frame;
use crate::results::AssertionKind;
use crate::suite::FailedAssertion;

/// Where an expectation stands: a file, and the statements that hold it.
type Holders = (String, Vec<usize>);

pub fn finding(failed: &FailedAssertion) -> Finding {
    let (request, assertion) = (failed.statements.places.request, failed.assertion);
    let real = |origin: &str| real_path(Path::new(origin)).to_string_lossy().into_owned();
    let frame = failed.frames.first();
    let left = |reason| Finding {
        assertion: (
            failed.test,
            assertion.id.map_or(failed.position, |id| id as usize),
        ),
        file: real(frame.map_or(&request.entry.origin, |it| &it.origin)),
        line: frame.map(|it| it.line),
        slot: None,
        rewrite: Err(reason),
    };
    let holders = match &assertion.kind {
        Some(AssertionKind::Expect) => blocks(failed, "expect"),
        Some(AssertionKind::Contains) => blocks(failed, "contains"),
        Some(AssertionKind::Equal) => frame
            .and_then(|it| Some((it.origin.clone(), vec![failed.statements.at(it)?.1])))
            .ok_or(Reason::NoPlace),
        Some(AssertionKind::UnexpectedError | AssertionKind::Unsteady) => Err(Reason::Error),
        Some(kind) => Err(Reason::OtherAssertion(kind.to_string())),
        None => Err(Reason::OtherAssertion(String::new())),
    };
    let (origin, holders) = match holders {
        Ok(it) => it,
        Err(reason) => return left(reason),
    };
    let Some(sheet) = failed.statements.of(&origin) else {
        return left(Reason::NoPlace);
    };
    let (file, first) = (real(&origin), &sheet.statements[holders[0]]);
    let (row, rewrite) = match &assertion.claim {
        Some(claim) => (0, block::rewrite(failed, claim, &origin, &sheet, &holders)),
        None => value::rewrite(assertion, &sheet, holders[0]),
    };
    let includes = sheet.includes_before(holders[0]);
    let start = rewrite
        .as_ref()
        .map_or(first.head.start, |it: &Rewrite| it.start);
    Finding {
        line: Some(sheet.line_of(start)),
        slot: Some(format!("{file} {includes} {row}")),
        rewrite: rewrite.and_then(|it| may_write(&file, &request.cwd).map(|()| it)),
        file,
        ..left(Reason::NoPlace)
    }
}

fn may_write(file: &str, cwd: &Path) -> Result<(), Reason> {
    let path = Path::new(file);
    if !path.is_file() {
        Err(Reason::NoFile)
    } else if path
        .strip_prefix(real_path(cwd))
        .unwrap_or(path)
        .iter()
        .any(|it| it == "node_modules")
    {
        Err(Reason::Installed)
    } else {
        Ok(())
    }
}

/// The `expect` or `contains` statements of an `assert`. For one that only passes a block on, the statement with that block.
fn blocks(failed: &FailedAssertion, name: &str) -> Result<Holders, Reason> {
    let is_block = |sheet: &Scanned, index: usize| {
        sheet.statements[index]
            .included(&sheet.text)
            .is_some_and(|it| it.ends_with(name))
    };
    let Some(frame) = failed.frames.first() else {
        // True's library gives no trace, but the source map still leads from the CSS to its block.
        let claim = failed.assertion.claim.iter();
        let mut nodes = claim
            .flat_map(|it| it.equals.iter().chain(&it.contains))
            .flatten();
        let round = |frame: Frame| {
            let (sheet, index) = failed.statements.at(&frame)?;
            let block = sheet.statements[index]
                .ancestors(&sheet.statements)
                .find(|&it| is_block(&sheet, it))?;
            let siblings = sheet
                .inside(sheet.statements[block].parent?)
                .filter(|&it| is_block(&sheet, it));
            Some((frame.origin, siblings.collect()))
        };
        return nodes
            .find_map(|it| round(failed.sources.of(it, failed.statements.places)?))
            .ok_or(Reason::NoPlace);
    };
    let (sheet, assert) = failed.statements.at(frame).ok_or(Reason::NoPlace)?;
    let found: Vec<_> = sheet
        .inside(assert)
        .filter(|&it| is_block(&sheet, it))
        .collect();
    let passes_on = |block: usize| {
        let inside = sheet.inside(block);
        inside.len() == 1 && sheet.statements[inside.start].rule(&sheet.text).0 == "content"
    };
    match found[..] {
        [only] if passes_on(only) => {
            // The frames of blocks come between, and then that of the mixin.
            let mut callers = failed
                .frames
                .iter()
                .skip_while(|it| !it.member.ends_with("()"))
                .skip(1);
            let caller = callers.next().ok_or(Reason::Computed)?;
            Ok((
                caller.origin.clone(),
                vec![failed.statements.at(caller).ok_or(Reason::NoPlace)?.1],
            ))
        }
        [] => Err(Reason::Computed),
        [_, _, ..] if name == "expect" => Err(Reason::Computed),
        _ => Ok((frame.origin.clone(), found)),
    }
}
