//! The configuration's `alias`, which maps the start of a URL to a folder.
//!
//! `from_import` says whether the URL is in an `@import`, which also sees files such as `a.import.scss`.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::Disk;
use super::files::{has_candidates, join_keeping_slash};
use super::library::is_library;
use crate::compile::Alias;

/// Returns the path to which each alias that fits `url` leads, the longest prefix first.
/// With `@` as an alias of `/src`, the URL `@/a` gives `/src/a`.
pub fn aliased_paths(url: &str, aliases: &[Alias]) -> Vec<PathBuf> {
    let url = percent_decode_str(url).decode_utf8_lossy();
    let mut longest_first: Vec<&Alias> = aliases.iter().collect();
    longest_first.sort_by_key(|alias| Reverse(alias.prefix.len()));
    longest_first
        .into_iter()
        .filter_map(|alias| apply_alias(alias, &url))
        .collect()
}

/// Returns the path to which `alias` maps `url`, or `None` if it does not fit.
///
/// A prefix must match whole segments, so `@` fits `@/a` and leaves `@scope/a` alone. But a name may directly follow
/// the prefix `~`, as in `~bootstrap`. It may also do so if the alias's prefix or its folder ends in a slash.
fn apply_alias(alias: &Alias, url: &str) -> Option<PathBuf> {
    let after_prefix = url.strip_prefix(&alias.prefix)?;
    let ends_at_segment = after_prefix.is_empty() || after_prefix.starts_with('/');
    let may_precede_name = alias.prefix == "~"
        || alias.prefix.ends_with('/')
        || alias.folder.to_string_lossy().ends_with(['/', '\\']);
    if !ends_at_segment && !may_precede_name {
        return None;
    }
    let relative = Path::new(after_prefix.trim_start_matches('/'));
    Some(join_keeping_slash(&alias.folder, relative))
}

/// Tries each alias that fits `url`, and returns the first resulting path at which `disk` has a stylesheet.
/// The path may still lack the file's extension, or the `_` of a partial.
pub fn find_aliased(
    disk: &dyn Disk,
    url: &str,
    aliases: &[Alias],
    from_import: bool,
) -> Option<PathBuf> {
    // No alias applies to our Sass test library. So `~sass-true` finds it even if `~` is an alias of `node_modules`.
    if aliases.is_empty() || is_library(url) {
        return None;
    }
    aliased_paths(url, aliases)
        .into_iter()
        .find(|path| has_candidates(disk, path, from_import))
}
