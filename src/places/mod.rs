//! Where a test is declared, and which Sass wrote a piece of CSS. A wrong place is worse than none.

mod declarations;
mod difference;
mod origins;
mod statements;

pub use declarations::{Declared, Position, tests_at};
pub use difference::FirstDifference;
pub use origins::{NodeSources, Origins};
pub use statements::{Scanned, Statements};
