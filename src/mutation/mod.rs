//! Mutation testing: changes the code under test in one place at a time, and asks whether a test notices.
//!
//! A *mutant* is one such change. A test that fails because of it *kills* it. A *suite* is one test
//! file on one engine. It *judges* a mutant by running its tests with that change. A run has four steps:
//!
//! 1. [`survey`] compiles each suite with probes, to learn which of its tests run each statement.
//! 2. [`MutatedFile`] lists the mutants of each file under test.
//! 3. [`MutationRun`] says which suite is to judge each mutant next, and keeps the results.
//! 4. `summary` gathers the results, and `report` and `schema` write them out.
//!
//! All the decisions are made here. JavaScript only starts the compiles that are asked for, so that
//! users' importers and functions work as they do in any other run.

mod change;
mod edited;
mod error;
mod expressions;
mod functions;
mod mutants;
mod parse_check;
mod registry;
mod report;
mod run;
mod schema;
mod selection;
mod statements;
mod summary;
mod survey;
mod trial;
mod unnoticed;

pub use edited::keep_edited;
pub use error::MutationError;
pub use functions::{Loaded, UserFunctions};
pub use mutants::MutatedFile;
pub use report::{MutationReportSettings, MutationReports, report};
pub use run::{MutantStep, MutationRun, PendingMutant, StepOutcome};
pub use summary::MutationSummary;
pub use survey::{SurveyReceipt, SurveyedSuite, survey};
