//! Matches and finds files for whatever names them: `include`, `exclude` and the command's arguments. It also has the
//! small functions on paths that the other modules share.

mod paths;
mod pattern;
mod selection;
mod walk;

pub use paths::{has_test_name, is_sass_file, normalize, real_path, relative, with_slashes};
pub use pattern::Pattern;
pub use selection::{FileSelection, Patterns};
pub use walk::{Walk, is_searched};
