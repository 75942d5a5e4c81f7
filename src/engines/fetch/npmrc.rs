//! Finds and reads npm's settings as npm does: from `.npmrc` files and from environment variables.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::npm::read_json_or_null;
use crate::patterns::Pattern;

const BYTE_ORDER_MARK: char = '\u{feff}';
/// What starts the name of each environment variable that npm reads, in any case.
const VARIABLE_PREFIX: &str = "npm_config_";

/// One of npm's settings, such as `registry` with a URL.
pub struct Setting {
    pub key: String,
    pub value: String,
}

/// An environment variable that sets one of npm's settings.
pub struct SettingVariable {
    /// The variable's name, such as `npm_config_strict_ssl` for the key `strict-ssl`.
    pub name: String,
    pub setting: Setting,
}

/// Returns npm's settings from this process's `npm_config_*` environment variables.
/// A variable whose name or value is not valid Unicode is skipped.
pub fn setting_variables() -> Vec<SettingVariable> {
    let mut variables = Vec::new();
    for (name, value) in std::env::vars_os() {
        if let (Ok(name), Ok(value)) = (name.into_string(), value.into_string())
            && let Some(key) = key_of_variable(&name)
        {
            let setting = Setting { key, value };
            variables.push(SettingVariable { name, setting });
        }
    }
    variables
}

/// Returns the key that an environment variable sets, or `None` if the variable is not npm's.
/// For example, `npm_config_strict_ssl` sets `strict-ssl`.
fn key_of_variable(name: &str) -> Option<String> {
    let (prefix, key) = name.split_at_checked(VARIABLE_PREFIX.len())?;
    if !prefix.eq_ignore_ascii_case(VARIABLE_PREFIX) {
        return None;
    }
    // Credentials, such as `_authToken` and `//host/:_authToken`, keep their underscores.
    if key.starts_with(['/', '_']) {
        Some(key.to_owned())
    } else {
        Some(key.replace('_', "-"))
    }
}

/// Reads the settings in an `.npmrc` file. A file that cannot be read has none.
pub fn read_npmrc(file: &Path) -> Vec<Setting> {
    let bytes = fs::read(file).unwrap_or_default();
    let text = String::from_utf8_lossy(&bytes);
    let mut settings = Vec::new();
    let text = text.trim_start_matches(BYTE_ORDER_MARK);
    for line in text.lines().map(str::trim) {
        let is_comment = line.starts_with(['#', ';']);
        if is_comment {
            continue;
        }
        // A key without a value turns its setting on.
        let (key, value) = line.split_once('=').unwrap_or((line, "true"));
        settings.push(Setting {
            key: read_ini_text(key),
            value: read_ini_text(value),
        });
    }
    settings
}

/// Returns what a key or a value in an `.npmrc` means, by the rules of npm's `ini` package.
/// Quotes are taken off, and text without quotes ends where a comment starts.
fn read_ini_text(written: &str) -> String {
    let written = written.trim();
    // Text in double quotes may have JSON's escapes.
    if let Ok(Value::String(text)) = serde_json::from_str(written) {
        return text;
    }
    for quote in ['"', '\''] {
        if let Some(after_quote) = written.strip_prefix(quote)
            && let Some(text) = after_quote.strip_suffix(quote)
        {
            return text.to_owned();
        }
    }
    read_unquoted_ini_text(written)
}

/// Returns an unquoted key or value of an `.npmrc` without its comment, which starts at `#` or `;`.
/// A backslash escapes either of those, or another backslash. So `a\#b ; note` gives `a#b`.
fn read_unquoted_ini_text(written: &str) -> String {
    let mut text = String::new();
    let mut characters = written.chars().peekable();
    while let Some(character) = characters.next() {
        match (character, characters.peek()) {
            ('#' | ';', _) => break,
            ('\\', Some(&escaped @ ('\\' | '#' | ';'))) => {
                text.push(escaped);
                characters.next();
            }
            _ => text.push(character),
        }
    }
    text.trim_end().to_owned()
}

/// Returns the path of the user's own `.npmrc`. It is `~/.npmrc`, unless `npm_config_userconfig` names another file.
pub fn user_npmrc_path() -> PathBuf {
    // Without a home folder, the paths below are relative to the working directory.
    let home = std::env::home_dir().unwrap_or_default();
    for SettingVariable { setting, .. } in setting_variables() {
        if setting.key.eq_ignore_ascii_case("userconfig") && !setting.value.is_empty() {
            return match setting.value.strip_prefix("~/") {
                Some(in_home) => home.join(in_home),
                None => PathBuf::from(setting.value),
            };
        }
    }
    home.join(".npmrc")
}

/// Returns the folder whose `.npmrc` applies to a project in the folder `start`. It is the first of these that exists:
///
/// 1. The root of the workspace that the nearest package belongs to, since npm then reads only the root's file.
/// 2. The nearest package that has an `.npmrc`.
/// 3. The nearest package.
/// 4. `start` itself.
pub fn project_npmrc_folder(start: &Path) -> &Path {
    let packages: Vec<&Path> = start
        .ancestors()
        .filter(|folder| folder.join("package.json").is_file())
        .collect();
    let [nearest, outer_packages @ ..] = packages.as_slice() else {
        return start;
    };
    if let Some(root) = outer_packages
        .iter()
        .find(|root| is_workspace_of(nearest, root))
    {
        return root;
    }
    let with_npmrc = packages
        .iter()
        .find(|package| package.join(".npmrc").is_file());
    with_npmrc.unwrap_or(nearest)
}

/// Returns whether the `workspaces` in the `package.json` of `root` include the folder `member`.
fn is_workspace_of(member: &Path, root: &Path) -> bool {
    let manifest = read_json_or_null(&root.join("package.json"));
    let workspaces = &manifest["workspaces"];
    // Yarn also allows an object that has the list under `packages`.
    let Some(patterns) = workspaces.as_array().or(workspaces["packages"].as_array()) else {
        return false;
    };
    // The last pattern that matches the folder itself decides. A pattern that starts with `!` excludes the folder.
    for pattern in patterns.iter().rev().filter_map(Value::as_str) {
        let is_exclusion = pattern.starts_with('!');
        let glob = Pattern::new(root, pattern.trim_start_matches('!'));
        if glob.names(member) {
            return !is_exclusion;
        }
    }
    false
}
