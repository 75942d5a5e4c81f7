//! Reads the structure of CSS, and prints it in the one layout in which two pieces of it are compared.
//!
//! sass-true compares CSS after Prettier, so the layout here makes the same changes that Prettier
//! makes and no others. That needs each token's original spelling, which rules out `cssparser`: it
//! decodes escapes and numbers, and it recurses into blocks.

mod condition;
mod cursor;
mod escapes;
mod layout;
mod literal;
mod prelude;
mod selector;
mod sheet;
mod slashes;
mod validity;
mod value;
mod value_spaces;
mod value_tokens;

pub use escapes::with_escapes;
pub use layout::{Spacing, is_same, layout, node_text};
pub use literal::number_length;
pub use sheet::{Node, NodeKind, SyntaxError, scan};
pub use slashes::with_tight_slashes;
pub use validity::check_expectation;
