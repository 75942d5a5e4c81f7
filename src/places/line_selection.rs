//! Decides which tests a `file:line` argument chooses.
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
//! A test or module that holds the line is a *holder*. The *callers* of a declaration are the statements that were
//! running around it, such as the `describe` that it stands in. A *wrapper* is a user's mixin that declares a test.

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

        let mut holders = declarations;
        holders.retain(|declared| named_line.lies_in(declared));
        let around_a_holder: HashSet<&Position> =
            holders.iter().flat_map(|holder| &holder.callers).collect();
        let mut innermost = HashSet::new();
        for holder in &holders {
            let has_holder_inside = around_a_holder.contains(&holder.at);
            // A recursive mixin declares a module inside itself, and that one is still the innermost.
            let is_recursive = holder.callers.contains(&holder.at);
            if !has_holder_inside || is_recursive {
                innermost.insert(holder.at.clone());
            }
        }

        Self {
            named_line,
            innermost,
        }
    }

    /// Returns whether the line chooses the test that is `declared` there.
    pub fn chooses_test(&self, declared: &Declared) -> bool {
        let is_innermost = |caller| self.innermost.contains(caller);
        self.named_line.lies_in(declared) || declared.callers.iter().any(is_innermost)
    }

    /// Returns whether the line chooses every test in the module that is `declared` there.
    pub fn chooses_all_in(&self, declared: &Declared) -> bool {
        self.innermost.contains(&declared.at) && self.named_line.lies_in(declared)
    }
}

/// The line that the user has named.
struct NamedLine {
    line: usize,
    /// The origins under which the compile knows the line's file. Links can give it several.
    origins: HashSet<String>,
}

impl NamedLine {
    /// Takes the line from `file_line`, and finds every name under which `declarations` know its file.
    ///
    /// The user and the compile may reach one file through different symbolic links, so we compare real paths.
    fn new(file_line: &FileLine, declarations: &[&Declared]) -> Self {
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

    /// Returns whether the line lies in the statement that declares a test or a module, or in one of its wrappers.
    /// In a `test-each`, the line of one row does not count for the others.
    fn lies_in(&self, declared: &Declared) -> bool {
        if let Some(row) = &declared.row
            && self.origins.contains(&declared.statements[0].origin)
            && row.is_line_of_other_row(self.line)
        {
            return false;
        }
        declared.statements.iter().any(|statement| {
            statement.lines.contains(&self.line) && self.origins.contains(&statement.origin)
        })
    }
}
