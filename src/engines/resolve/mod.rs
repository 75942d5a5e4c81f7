//! Finds and reads the stylesheets that a compile loads, by Dart Sass's rules.
//!
//! [`Resolver`] is the way in. The other modules each hold one step of its search.

mod advice;
mod alias;
mod dart_importers;
mod disk;
mod error;
mod exports;
mod files;
mod library;
mod origin;
mod package;
mod real_case;
mod resolver;
mod source;
mod url;

pub use advice::load_path_for;
pub use alias::aliased_paths;
pub use dart_importers::{DartImporter, dart_importers, library_answer};
pub use disk::{Disk, Today};
pub use error::{ReadCause, ReadError, ResolveError};
pub use files::{find_file, import_only_path};
pub use library::{is_inside_library, is_library};
pub use origin::{file_of, origin_of, url_of};
pub use package::{export_keys, installed_packages, resolve_export};
pub use resolver::{Resolver, Source, Stylesheet};
pub use source::{clean_source, read_source, source_of};
pub use url::Url;
