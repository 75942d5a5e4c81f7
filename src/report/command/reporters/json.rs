//! The `json` reporter, for programs.

use crate::report::command::Summary;

/// Returns the summary's JSON, with a final line break.
pub fn write(summary: &dyn Summary) -> serde_json::Result<String> {
    Ok(summary.json()? + "\n")
}
