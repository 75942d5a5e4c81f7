//! Chooses, fetches, starts and speaks to a Sass compiler. [`route::compile`] is the way in.

mod abilities;
pub mod built_in;
pub mod embedded;
pub mod fetch;
mod hosted;
pub mod process;
pub mod resolve;
pub mod route;
pub mod worker;
