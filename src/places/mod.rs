//! Finds places in the user's Sass: where a test is declared, and which line wrote a piece of CSS.
//!
//! A wrong place is worse than none, so each function here gives `None` when it is in doubt.

mod declarations;
mod difference;
mod line_selection;
mod origins;
mod rows;
mod statements;

pub use declarations::{Declared, Position};
pub use difference::FirstDifference;
pub use line_selection::{FileLine, LineSelection};
pub use origins::{NodeSources, Origins};
pub use rows::{Row, RowNumber};
pub use statements::{Scanned, Statements};
