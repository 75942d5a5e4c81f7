//! The core of sass-true-rs. `docs/architecture.md` shows how the modules fit together.

pub mod compile;
pub mod css;
pub mod discover;
pub mod engine;
pub mod judge;
pub mod report;
pub mod resolve;
pub mod results;
pub mod suite;
pub mod worker;
