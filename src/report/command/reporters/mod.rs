//! The reporters. Each writes one format from the summary of any mode.

mod github;
mod json;
mod junit;
mod markdown;
mod pretty;
mod xml;

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::summary::Summary;
use crate::report::{Escapes, escape_commands};
pub use markdown::inline_code;

/// A format that `--reporter` can name.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Reporter {
    Pretty,
    Json,
    Junit,
    Github,
    Markdown,
}

/// Which reports to write, and how.
pub struct ReportSettings<'a> {
    pub reporters: &'a [Reporter],
    /// The working directory, from which the summary names its files.
    pub cwd: &'a Path,
    /// Whether the `pretty` report is to have colours.
    pub colour: bool,
}

/// All that the command prints about a run, and the run's verdict.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Printed {
    /// One text for each reporter that was asked for, in the same order.
    pub texts: Vec<String>,
    /// Sass's warnings and `@debug` messages, for stderr.
    pub warnings: String,
    /// The sums of the deprecation warnings, which follow those on stderr.
    pub deprecation_sums: String,
    pub passed: bool,
}

/// Why a report could not be written.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error("The `junit` reporter lists tests, and this mode has none.")]
    NoTests,
    #[error("The JSON report cannot be written: {0}")]
    Json(#[from] serde_json::Error),
}

/// Writes `summary` once for each reporter that `settings` names.
pub fn write_reports(
    summary: &dyn Summary,
    settings: &ReportSettings,
) -> Result<Printed, ReportError> {
    // GitHub Actions obeys printed lines such as `::error::`. Only the `github` reporter may write those.
    let without_commands = |text: &str, escapes| escape_commands(text, escapes).into_owned();
    let mut texts = Vec::new();
    for reporter in settings.reporters {
        texts.push(match reporter {
            Reporter::Pretty => without_commands(&pretty::write(summary, settings), &Escapes::TEXT),
            Reporter::Markdown => without_commands(&markdown::write(summary), &Escapes::TEXT),
            Reporter::Json => without_commands(&json::write(summary)?, &Escapes::JSON),
            Reporter::Junit => without_commands(&junit::write(summary)?, &Escapes::XML),
            Reporter::Github => github::write(summary, settings),
        });
    }
    Ok(Printed {
        texts,
        warnings: without_commands(&summary.warnings(), &Escapes::TEXT),
        deprecation_sums: without_commands(&summary.deprecation_sums(), &Escapes::TEXT),
        passed: summary.passed(),
    })
}
