//! Turns verdicts into what people and JavaScript read.

mod changes;
mod colour;
pub mod command;
mod compare;
mod diagnostics;
mod diff;
mod explain;
mod failure;
pub mod github;
mod lines;
pub mod markdown;
mod missing;
mod modules_json;
mod notes;
mod places;
mod prelude;
mod text;
mod values;

pub use colour::Colour;
pub use compare::{Verdict, css_contains, css_equals};
pub use diagnostics::{CompileReport, Diagnostic, Diagnostics};
pub use diff::runs;
pub use explain::explain;
pub use failure::failure_message;
pub use lines::{against, cut, expected_line, first_lines, received_line, visible};
pub use notes::{is_news, passes_a_second};
pub use places::{Frame, Places};
pub use prelude::Prelude;
pub use text::{count, excerpt, nearest, printable, syntax_error_message};

use crate::{judge, results};

/// The modules in `css`, judged, as JSON in the shape of sass-true's `parse`.
pub fn parse_to_json(css: &str, context_lines: usize) -> Result<String, String> {
    let mut results =
        results::read(css).map_err(|error| syntax_error_message(css, &error, context_lines))?;
    judge::judge(&mut results);
    Ok(modules_json::write(&results))
}
