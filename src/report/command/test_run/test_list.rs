//! Lists the tests that have not failed, which the full report does with `--verbose`.

use super::CommandRun;
use crate::report::Colour;
use crate::report::command::Style;
use crate::report::text::one_line;
use crate::results::Status;

/// Returns a line such as `✓ a.test.scss > math > adds` for each test that has just run and has not failed.
/// Returns `None` if there is no such test.
pub fn paragraph(run: &CommandRun, style: Style) -> Option<String> {
    // If a file has run on several Sass compilers, each line says which, as in `[sasso]`.
    let names_engines = run.compares_engines();
    let mut lines = Vec::new();
    for result in run.just_run() {
        for test in &result.tests {
            let mut label = one_line(&format!("{} > {}", result.file, test.full_name()));
            if names_engines {
                label += &format!(" [{}]", one_line(&result.engine));
            }
            match test.status {
                Status::Pass => lines.push(style.passed(&label)),
                Status::Skip => {
                    lines.push(style.paint(Colour::Dim, &format!("- {label} (skipped)")))
                }
                Status::Todo => lines.push(style.paint(Colour::Dim, &format!("- {label} (to do)"))),
                // Failures have a section of their own in the report.
                Status::Fail => {}
            }
        }
    }
    if lines.is_empty() {
        return None;
    }
    Some(lines.join("\n"))
}
