//! `--api`: tells whether a release of a Sass library breaks the people who use it.
//!
//! 1. `plan.rs` lists the entries that the old and the new release offer.
//! 2. `read/` finds the members of each entry on each side.
//! 3. `compare/` turns the two lists of members into changes.
//! 4. `verdict.rs` gathers those, and `report/` words them.

mod change;
mod compare;
mod package;
mod plan;
mod read;
mod report;
mod surface;
mod verdict;
mod version;

pub use package::as_users_write_it;
pub use plan::{ApiPlan, ApiTargets, PlanError, plan};
pub use read::{SurfaceReport, public_callables, read_entry};
pub use surface::MemberKind;
pub use verdict::{ApiRun, report_api};
