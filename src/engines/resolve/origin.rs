//! Converts between URLs, files and origins.
//!
//! An *origin* is the name by which we know a stylesheet: its absolute path if it has a plain
//! `file:` URL, its URL if it has another, and [`UNNAMED`] if it has none.

use std::path::Path;

use super::url::Url;
use crate::compile::UNNAMED;
use crate::patterns::normalize;

/// Returns the origin of the stylesheet at `url`: `/a/b.scss` for `file:///a/b.scss`, and `db:c` for `db:c`.
pub fn origin_of(url: &str) -> String {
    let parsed = Url::parse(url);
    // A query or a fragment makes another stylesheet of the same file, so such a URL stays a URL.
    let is_plain_file = parsed.scheme == "file" && !parsed.has_query_or_fragment();
    if is_plain_file && let Some(path) = parsed.to_path() {
        return normalize(&path).to_string_lossy().into_owned();
    }
    url.to_owned()
}

/// Returns the file that an origin names, or `None` if the origin is a URL or [`UNNAMED`].
pub fn file_of(origin: &str) -> Option<&Path> {
    // On Windows, the URL `z:/a` would pass for an absolute path. An origin has its drive in upper case and its scheme
    // in lower case, so the first letter tells the two apart.
    let has_scheme = origin.starts_with(|first: char| first.is_ascii_lowercase());
    let path = Path::new(origin);
    if path.is_absolute() && !has_scheme {
        Some(path)
    } else {
        None
    }
}

/// Returns the URL of the stylesheet at `origin`, or `None` for a source string that has no URL.
pub fn url_of(origin: &str) -> Option<String> {
    if origin == UNNAMED {
        return None;
    }
    match file_of(origin) {
        Some(path) => Some(Url::of_path(path).to_string()),
        None => Some(origin.to_owned()),
    }
}
