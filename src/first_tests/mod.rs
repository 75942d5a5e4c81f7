//! `--init`: writes a first test suite for a library, from the calls that its own stylesheet makes.
//!
//! 1. `record.rs` compiles an entry with probes, and keeps a few calls of each public member.
//! 2. `plan.rs` leaves out the members that have tests, and makes a draft of each new test file.
//! 3. `complete.rs` runs a draft, has `update/` print its expectations, and keeps the tests that pass.
//! 4. `report.rs` says what was written. JavaScript writes the files.
//!
//! Here a *member* is a function or a mixin. An *entry* is the stylesheet that loads the library, and a
//! *probe* is an inserted `@debug` that prints the arguments of a call.

mod arguments;
mod choose;
mod complete;
mod draft;
mod existing;
mod library;
mod literals;
mod loading;
mod members;
mod names;
mod plan;
mod probes;
mod record;
mod report;
mod variables;

pub use complete::{FinishedFile, complete};
pub use draft::Draft;
pub use plan::{ConfigNeeds, InitPlan, InitProject, config_text, find_entries, plan};
pub use record::{Recording, record};
pub use report::{InitRun, report_init};
