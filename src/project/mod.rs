//! The one model of a project: which files are tests and which are under test, under which configuration and
//! thresholds, and the verdict of the whole.
//!
//! The command and every runner's adapter ask it, and hold no such rule of their own.

mod advice;
mod configs;
pub mod dependencies;
mod discover;
pub mod measures;
mod scope;
mod stylesheets;
mod test_code;
pub mod test_files;
pub mod thresholds;
pub mod verdict;

pub use configs::{Config, Project, ReadConfig, configs_in};
pub use discover::Discovery;
pub use scope::Scope;
pub use stylesheets::Stylesheets;
