//! Limits the size of the CSS that `--diff` compares.
//!
//! The comparison runs inside Node, and can take more than a hundred times the size of the CSS in memory. If that
//! runs out, the system ends Node with no report. So a stylesheet past a limit is refused, and the others are still
//! compared. This module checks the bytes, and `cascade::flatten` counts the declarations as it reads them.

use super::side::SideOutput;
use crate::cascade::MAX_ENTRIES;

const BYTES_PER_MEGABYTE: usize = 1_000_000;
/// The most CSS that one side of a stylesheet may have. It is about ten times as much as all of Bulma writes.
const MAX_CSS_MEGABYTES: usize = 8;

/// The limit that the CSS of one side has passed, worded for the report.
#[derive(Debug, thiserror::Error)]
pub enum TooLarge {
    #[error(
        "Its CSS is too large to compare: it has more than {MAX_CSS_MEGABYTES} MB. Compare its parts as stylesheets of their own."
    )]
    Bytes,
    #[error(
        "Its CSS is too large to compare: it has more than {MAX_ENTRIES} declarations, counting each once for every selector of its rule. Compare its parts as stylesheets of their own."
    )]
    Declarations,
}

/// Returns `output`, the result of compiling the old or the new version of a stylesheet, if its CSS is small enough.
/// Otherwise returns an output with only an error, so that the large CSS is never copied into JavaScript.
pub fn refuse_if_too_large(output: SideOutput) -> SideOutput {
    let css_bytes = output.css.as_ref().map_or(0, String::len);
    if css_bytes <= MAX_CSS_MEGABYTES * BYTES_PER_MEGABYTE {
        return output;
    }
    SideOutput {
        error: Some(TooLarge::Bytes.to_string()),
        ..SideOutput::default()
    }
}
