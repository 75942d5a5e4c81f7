//! Finds the Vue, Svelte and Astro components that hold Sass, which `--diff` cannot compare.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::patterns::is_searched;

const COMPONENT_EXTENSIONS: [&str; 3] = ["vue", "svelte", "astro"];

/// The attributes that make a `<style>` hold Sass, without quotes. Only Svelte knows the last two.
const SASS_ATTRIBUTES: [&str; 4] = ["lang=scss", "lang=sass", "type=text/scss", "type=text/sass"];

/// Returns the components with Sass that lie directly in any of `folders`.
/// Hidden files are skipped, and so is anything that cannot be read.
pub fn components_with_sass(folders: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let mut components = Vec::new();
    for folder in folders {
        let Ok(entries) = folder.read_dir() else {
            continue;
        };
        for entry in entries.flatten() {
            let path = entry.path();
            if is_searched(&entry.file_name()) && is_component_with_sass(&path) {
                components.push(path);
            }
        }
    }
    components
}

/// Returns whether `path` is a component that can be read, and that has a `<style>` in Sass.
fn is_component_with_sass(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    if !COMPONENT_EXTENSIONS.iter().any(|known| extension == *known) || !path.is_file() {
        return false;
    }
    std::fs::read(path).is_ok_and(|bytes| has_sass_style(&String::from_utf8_lossy(&bytes)))
}

/// Returns whether a component's text has a tag such as `<style scoped lang="scss">`.
fn has_sass_style(text: &str) -> bool {
    // The first piece is the text before any `<style`.
    for after_tag_name in text.split("<style").skip(1) {
        let attributes = after_tag_name.split('>').next().unwrap_or_default();
        // `LANG = "scss"` becomes `lang=scss`, which is the form that `SASS_ATTRIBUTES` has.
        let mut without_spaces_and_quotes = attributes.to_ascii_lowercase();
        without_spaces_and_quotes
            .retain(|character| !character.is_whitespace() && !matches!(character, '"' | '\''));
        if SASS_ATTRIBUTES
            .iter()
            .any(|known| without_spaces_and_quotes.contains(known))
        {
            return true;
        }
    }
    false
}
