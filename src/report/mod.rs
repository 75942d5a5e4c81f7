//! Words results for people, and shapes them for JavaScript.
//!
//! - `explain` writes the message of a failed assertion, with `changes`, `values` and `missing`.
//! - `failure` and `modules_json` give the same results in the shapes that sass-true gives them.
//! - `diagnostics` places a compile's errors and warnings in the user's Sass, with `places`.
//! - [`command`] writes the reports of the command.
//! - `text`, `lines`, `excerpt`, `colour` and `workflow_commands` fit the user's text into any of those.

mod changes;
mod colour;
pub mod command;
mod compare;
mod diagnostics;
mod diff;
mod excerpt;
mod explain;
mod failure;
mod forbidden;
mod lines;
mod missing;
mod modules_json;
mod notes;
mod places;
mod prelude;
mod text;
mod trace_names;
mod values;
mod workflow_commands;

pub use colour::{Colour, without_colour};
pub use compare::{CssVerdict, css_contains, css_equals};
pub use diagnostics::{CompileReport, Diagnostic, Diagnostics};
pub use diff::{LineRun, runs, runs_of_operations};
pub use excerpt::{excerpt, syntax_error_message};
pub use explain::explain;
pub use failure::failure_message;
pub use lines::{against, cut, cut_at_difference, expected_line, first_lines, received_line};
pub use modules_json::parse_to_json;
pub use notes::{add_time_and_check_first_second, record_note};
pub use places::{Frame, Places};
pub use prelude::{Prelude, SassPosition};
pub use text::{count, indent, nearest, printable, visible};
pub use workflow_commands::{Escapes, escape_commands};
