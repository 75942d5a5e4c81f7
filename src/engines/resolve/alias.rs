//! The configuration's `alias`, which maps the start of a URL to a folder.

use std::path::PathBuf;

use percent_encoding::percent_decode_str;

use super::Disk;
use super::files::{find_file, joined};
use super::library::is_library;
use crate::compile::Alias;

/// Where each alias that fits `url` leads, the longest prefix first.
pub fn aliased_paths(url: &str, aliases: &[Alias]) -> Vec<PathBuf> {
    let url = percent_decode_str(url).decode_utf8_lossy();
    let mut fitting: Vec<_> = aliases
        .iter()
        .filter_map(|alias| Some((alias, rest_of(&url, alias)?)))
        .collect();
    fitting.sort_by_key(|(alias, _)| std::cmp::Reverse(alias.prefix.len()));
    fitting
        .into_iter()
        .map(|(alias, rest)| joined(&alias.folder, rest.as_ref()))
        .collect()
}

/// `@` takes `@/a` and leaves `@scope/a` alone, while `~` is written straight before a name.
fn rest_of<'a>(url: &'a str, Alias { prefix, folder }: &Alias) -> Option<&'a str> {
    let rest = url.strip_prefix(prefix)?;
    let takes_any =
        prefix == "~" || prefix.ends_with('/') || folder.to_string_lossy().ends_with(['/', '\\']);
    (takes_any || rest.is_empty() || rest.starts_with('/')).then(|| rest.trim_start_matches('/'))
}

/// The first of those paths at which there is a stylesheet. `~sass-true` stays our library.
pub fn find_aliased(
    disk: &dyn Disk,
    url: &str,
    aliases: &[Alias],
    from_import: bool,
) -> Option<PathBuf> {
    let mut paths = aliased_paths(url, aliases)
        .into_iter()
        .filter(|_| !is_library(url));
    paths.find(|path| find_file(disk, path, from_import) != Ok(None))
}
