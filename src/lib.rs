//! The core of sass-true-rs. `docs/architecture.md` shows how the modules fit together.

pub mod command;
pub mod compile;
pub mod coverage;
pub mod css;
pub mod dependencies;
pub mod discover;
pub mod embedded;
pub mod engine;
pub mod judge;
pub mod process;
pub mod report;
pub mod resolve;
pub mod results;
pub mod route;
pub mod scan;
pub mod suite;
pub mod worker;
