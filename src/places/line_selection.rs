//! Decides which Sass tests a command-line argument such as `a.test.scss:12` chooses to run.
//!
//! It chooses every test whose block holds the line. It also chooses all that is declared inside
//! each *innermost* test or module that holds the line, which is one with no other such inside it.
//!
//! ```scss
//! @include describe(m) {      // This line chooses `outer`, `inner` and `other`.
//!   @include it(outer) {      // This one chooses `outer` and `inner`.
//!     @include it(inner) {}   // So does this one.
//!   }
//!   @include it(other) {}     // This one chooses `other`.
//! }
//! ```
//!
//! A *module* is a `describe` block. A [`Declared`] says where a test or a module is declared. Its `callers` are the
//! positions of the statements around it when it ran, such as the `describe` that it stands in. A *wrapper* is a
//! user's mixin that declares a test. A stylesheet's *origin* is its absolute path, or else its URL.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Declared, Position};
use crate::patterns::real_path;

/// One line of a stylesheet, as a `file:line` argument names it.
#[derive(Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct FileLine {
    /// The absolute path of the stylesheet.
    file: String,
    /// The line, counted from 1.
    line: usize,
}

/// The tests and modules that one line chooses.
pub struct LineSelection {
    named_line: NamedLine,
    /// Where the innermost tests and modules that hold the line are declared.
    innermost: HashSet<Position>,
}

impl LineSelection {
    /// Works out what `file_line` chooses among `declarations`, which are all the tests and modules of a test file.
    pub fn new<'a>(file_line: &FileLine, declarations: impl Iterator<Item = &'a Declared>) -> Self {
        let declarations: Vec<&Declared> = declarations.collect();
        let named_line = NamedLine::new(file_line, &declarations);

        let mut containing_line = declarations;
        containing_line.retain(|declared| named_line.lies_in(declared));
        Self {
            named_line,
            innermost: innermost_positions(&containing_line),
        }
    }

    /// Returns whether the line chooses the test that is `declared` there. It does if it lies in the test itself, or
    /// if the test is inside an innermost test or module that holds the line.
    pub fn chooses_test(&self, declared: &Declared) -> bool {
        let is_innermost = |caller| self.innermost.contains(caller);
        self.named_line.lies_in(declared) || declared.callers.iter().any(is_innermost)
    }

    /// Returns whether the line chooses every test in the module that is `declared` there. It does if that module is
    /// an innermost one that holds the line.
    pub fn chooses_all_in(&self, declared: &Declared) -> bool {
        self.innermost.contains(&declared.at) && self.named_line.lies_in(declared)
    }
}

/// Returns the positions of those `declarations` that have none of the others inside them.
///
/// A declaration's `at` is its own position. It encloses another if that position is among the other's `callers`.
fn innermost_positions(declarations: &[&Declared]) -> HashSet<Position> {
    let enclosing_positions: HashSet<&Position> = declarations
        .iter()
        .flat_map(|declared| &declared.callers)
        .collect();
    let mut innermost = HashSet::new();
    for declared in declarations {
        let encloses_another = enclosing_positions.contains(&declared.at);
        // A recursive mixin declares a module inside itself, at the same position. That one still counts.
        let encloses_itself = declared.callers.contains(&declared.at);
        if !encloses_another || encloses_itself {
            innermost.insert(declared.at.clone());
        }
    }
    innermost
}

/// The line that the user has named.
struct NamedLine {
    line: usize,
    /// The origins under which the compile knows the line's file. Links can give it several.
    origins: HashSet<String>,
}

impl NamedLine {
    /// Takes the line from `file_line`, and finds every origin in `declarations` that is the same file as its file.
    ///
    /// The user and the compile may reach one file through different symbolic links, so we compare real paths.
    fn new(file_line: &FileLine, declarations: &[&Declared]) -> Self {
        // Many statements share an origin, and each origin is resolved only once.
        let mut real_paths: HashMap<&String, PathBuf> = HashMap::new();
        for statement in declarations
            .iter()
            .flat_map(|declared| &declared.statements)
        {
            real_paths
                .entry(&statement.origin)
                .or_insert_with(|| real_path(Path::new(&statement.origin)));
        }
        let wanted_path = real_path(Path::new(&file_line.file));
        let origins = real_paths
            .into_iter()
            .filter(|(_, path)| *path == wanted_path)
            .map(|(origin, _)| origin.clone())
            .collect();
        Self {
            line: file_line.line,
            origins,
        }
    }

    /// Returns whether this line lies in the statement that declares a test or a module, or in one of its wrappers.
    fn lies_in(&self, declared: &Declared) -> bool {
        // `test-each` declares one test for each row of a table. The whole table lies in one statement, but a line in
        // another test's row must not choose this test.
        if let Some(row) = &declared.row {
            let test_each = &declared.statements[0];
            // `self.origins` has every name under which the compile knows the file of this line.
            if self.origins.contains(&test_each.origin) && row.is_line_of_other_row(self.line) {
                return false;
            }
        }
        declared.statements.iter().any(|statement| {
            statement.lines.contains(&self.line) && self.origins.contains(&statement.origin)
        })
    }
}
