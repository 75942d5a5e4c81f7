//! Choosing, fetching, starting and speaking to a compiler.

mod abilities;
pub mod built_in;
pub mod embedded;
pub mod fetch;
pub mod process;
pub mod resolve;
pub mod route;
pub mod worker;
