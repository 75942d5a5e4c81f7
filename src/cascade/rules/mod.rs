//! The kinds of change that are forgiven, because they give no element another style. Each file handles one kind,
//! and starts with the conditions under which it is harmless. A change that none of them covers is reported.
//!
//! What we do not know switches rules off. A function that `functions.rs` lacks is compared as text, and so is
//! each property that it may read. An unknown at-rule, or a comment to a tool, is a barrier that nothing may pass.

pub mod colours;
pub mod comments;
pub mod idle_copies;
pub mod letter_case;
pub mod moves;
pub mod numbers;
pub mod regrouping;
pub mod white_space;
