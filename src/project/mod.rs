//! Models a project: which files are tests and which are under test, which configuration and thresholds
//! apply to each, what they load, and the verdict of a whole run.
//!
//! The command and every runner's adapter ask this model, and hold no such rule of their own.

mod advice;
mod components;
mod configs;
pub mod dependencies;
mod discover;
pub mod measures;
pub mod partials;
pub mod possible_loaders;
pub mod repeated;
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
