//! Mutation testing: changes the code under test in one place at a time, and asks whether a test notices.
//!
//! JavaScript drives the run, one [`judge`] for each mutant and test file, so that users' importers and functions
//! work as in any other.

mod edited;
mod expressions;
mod mutants;
mod reach;
mod report;
mod sharing;
mod trial;
mod unnoticed;

pub use edited::keep_edited;
pub use mutants::MutatedFile;
pub use reach::{Reach, reach};
pub use report::{Findings, report};
pub use trial::{Trial, Verdict, judge};
