//! The core of sass-true-rs. `docs/architecture.md` shows how the modules fit together.

pub mod api;
pub mod calls;
pub mod cascade;
pub mod compile;
pub mod copies;
pub mod coverage;
pub mod css;
pub mod diff;
pub mod engines;
pub mod first_tests;
pub mod git;
pub mod judge;
pub mod mutation;
pub mod patterns;
pub mod places;
pub mod project;
pub mod report;
pub mod results;
pub mod scan;
pub mod suite;
pub mod update;
