//! Sass 1 prints `a/b` where Sass 2 prints `a / b`. A custom property's value is written out as it was typed, so
//! no expectation could fit both unless those spaces are forgiven.

use super::cursor::{bare_url_end, unit_end};

/// A declaration in its normal spelling, with no space round a slash if it is of a custom property.
pub fn with_tight_slashes(declaration: &str) -> String {
    if !declaration.starts_with("--") {
        return declaration.to_owned();
    }
    let (mut tight, mut at, mut follows_slash) = (String::new(), 0, false);
    while at < declaration.len() {
        let url_end = declaration[at..]
            .starts_with('(')
            .then(|| bare_url_end(declaration, at))
            .flatten();
        let end =
            declaration.ceil_char_boundary(url_end.unwrap_or_else(|| unit_end(declaration, at)));
        let unit = &declaration[at..end];
        if unit != " " || !(follows_slash || declaration[end..].starts_with('/')) {
            tight.push_str(unit);
        }
        (at, follows_slash) = (end, unit == "/");
    }
    tight
}
