//! Finds and reads the stylesheets that a compile loads, by Dart Sass's rules.

mod files;
mod library;
mod package;
mod resolver;
mod source;

pub use files::normalize;
pub use library::{library_fallback, library_name};
pub use resolver::{Resolver, Source};
pub use source::{clean_source, read_source};
