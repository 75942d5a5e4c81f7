//! Reads a package manager's settings files, such as `package.json` and `.npmrc`. `--diff` compiles an old commit with
//! today's packages, and uses these files to tell whether that commit would have installed other ones.
//!
//! A setting on a single package, such as its version range, is *understood*, and goes into `packages`. Any other
//! setting, such as a registry or an install script, could affect every package. It is kept as text in
//! `other_settings`, where any change raises doubt.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::manifest::{PackageManifest, entries_of, parse_json};
use super::outline::{OutlineLine, outline};

/// The names of all such files that we know.
pub const NAMES: [&str; 17] = [
    "package.json",
    "bower.json",
    "pnpm-workspace.yaml",
    ".yarnrc.yml",
    ".npmrc",
    ".yarnrc",
    ".yarnclean",
    ".pnpmfile.cjs",
    ".pnpmfile.mjs",
    "pnpmfile.js",
    "package.yaml",
    "package.json5",
    "bunfig.toml",
    "deno.json",
    "deno.jsonc",
    "vlt.json",
    ".bowerrc",
];

/// The scripts in `package.json` that an install runs. They may edit installed packages.
const INSTALL_SCRIPTS: [&str; 9] = [
    "pnpm:devPreinstall",
    "preinstall",
    "install",
    "postinstall",
    "prepublish",
    "preprepare",
    "prepare",
    "postprepare",
    "dependencies",
];
/// The other fields of `package.json` that steer an install.
const INSTALL_FIELDS: [&str; 3] = ["dependenciesMeta", "installConfig", "trustedDependencies"];
/// The sections of pnpm's and Yarn's settings in which each key is about one package.
const PACKAGE_SECTIONS: [&str; 4] = ["catalog", "catalogs", "overrides", "patchedDependencies"];
/// The keys that hold credentials, which a CI job often adds. They let an install in, and choose no package.
const CREDENTIAL_KEYS: [&str; 5] = [
    "_auth",
    "_authToken",
    "_password",
    "npmAuthToken",
    "npmAuthIdent",
];

/// One version of a package manager's settings file.
pub struct ManagerSettings {
    /// What it says of single packages, in the form of a `package.json`.
    pub packages: PackageManifest,
    /// Each other setting in it, as text.
    pub other_settings: Vec<String>,
}

impl ManagerSettings {
    /// Parses the `text` of a settings file, in the format that its name implies. For a file that does not exist, pass
    /// an empty text.
    pub fn parse(file_name: &str, text: &str) -> Self {
        match file_name {
            "package.json" | "bower.json" => Self::from_manifest(text),
            "pnpm-workspace.yaml" | ".yarnrc.yml" => Self::from_yaml(text),
            ".npmrc" | ".yarnrc" => {
                Self::all_as_text(text.lines().filter(|line| is_rc_setting(line)))
            }
            _ => Self::all_as_text(text.lines()),
        }
    }

    /// Returns settings of which we understand none.
    fn all_as_text<'a>(lines: impl Iterator<Item = &'a str>) -> Self {
        Self {
            packages: PackageManifest::from(Value::Null),
            other_settings: lines.map(str::to_owned).collect(),
        }
    }

    /// Reads a `package.json`. Fields that an install does not look at, such as `description`, are left out.
    fn from_manifest(text: &str) -> Self {
        let json = parse_json(text.as_bytes());
        if !json.is_object() {
            return Self::all_as_text(text.lines());
        }
        let mut other_settings = install_scripts(&json["scripts"]);
        for field in INSTALL_FIELDS {
            if let Some(value) = json.get(field) {
                other_settings.push(format!("{field} {value}"));
            }
        }
        // pnpm's sections on single packages, such as `overrides`, go into `packages` below. The rest is kept as text.
        for (key, value) in entries_of(&json["pnpm"]) {
            if !PACKAGE_SECTIONS.contains(&key.as_str()) {
                other_settings.push(format!("pnpm {key} {value}"));
            }
        }
        let workspaces = &json["workspaces"];
        // `workspaces` is either the list of folders, or an object that has this list under `packages`.
        let workspace_folders = workspaces.get("packages").unwrap_or(workspaces);
        if workspace_folders.is_array() {
            other_settings.push(format!("workspaces {workspace_folders}"));
        }
        let packages = PackageManifest::from(json);
        Self {
            packages,
            other_settings,
        }
    }

    /// Reads `pnpm-workspace.yaml` or `.yarnrc.yml`. A simple line on one package, such as `theme: ^1.0.0` under
    /// `catalog:`, goes into `packages`. Every other line is kept as text, with the keys that lead to it.
    fn from_yaml(text: &str) -> Self {
        let mut packages = json!({});
        let mut other_settings = Vec::new();
        for line in outline(text) {
            let is_understood = add_package_entry(&mut packages, &line);
            // A credential lets an install log in, but does not affect which packages it gets.
            if !is_understood && !line.keys.iter().any(|key| is_credential(key)) {
                other_settings.push(format!("{} {}", line.keys.join(" "), line.value));
            }
        }
        let packages = PackageManifest::from(packages);
        Self {
            packages,
            other_settings,
        }
    }
}

/// Adds a line of YAML to `packages` if it is about one package, as `theme: ^1.0.0` under `catalog:` is.
///
/// Returns whether we understand the line. That is also true for a heading above such lines, like `catalog:` itself.
/// `line.keys` is the path of keys to the line, such as `["catalog", "theme"]`.
fn add_package_entry(packages: &mut Value, line: &OutlineLine) -> bool {
    let section = line.keys[0];
    if !PACKAGE_SECTIONS.contains(&section) {
        return false;
    }
    // Under `catalogs`, the name of a catalog comes before that of the package.
    let entry_depth = if section == "catalogs" { 3 } else { 2 };
    if line.keys.len() < entry_depth {
        return line.is_heading;
    }
    if line.keys.len() > entry_depth || !is_plain_entry(line) {
        return false;
    }
    // Walk down the keys. Indexing creates each JSON object that is missing on the way.
    let mut entry = packages;
    for key in &line.keys {
        entry = &mut entry[key];
    }
    *entry = line.value.trim_matches(['"', '\'']).into();
    true
}

/// Returns whether a line of YAML is a simple `key: value`, such as `theme: ^1.0.0`.
///
/// It is not if the value or any enclosing key starts with special syntax, such as an anchor (`&a`), an alias (`*a`), a
/// tag (`!a`) or a bracket. With those, one line could also set the version of another package.
fn is_plain_entry(line: &OutlineLine) -> bool {
    const SPECIAL_STARTS: [char; 10] = ['&', '*', '!', '{', '[', '|', '>', '<', '?', '#'];
    let has_special_key = line.keys.iter().any(|key| key.starts_with(SPECIAL_STARTS));
    !line.value.is_empty() && !line.value.starts_with(SPECIAL_STARTS) && !has_special_key
}

/// Returns whether a line of `.npmrc` or `.yarnrc` is a setting, other than a credential.
fn is_rc_setting(line: &str) -> bool {
    let line = line.trim();
    let key = line.split('=').next().unwrap_or_default();
    // A credential's key follows the address of its registry, as in `//example.com/:_authToken`.
    let own_key = key.rsplit(':').next().unwrap_or_default().trim();
    !line.is_empty() && !line.starts_with(['#', ';']) && !is_credential(own_key)
}

/// Returns whether a setting with this key is a password or a token.
fn is_credential(key: &str) -> bool {
    CREDENTIAL_KEYS.contains(&key)
}

/// Lists the scripts of a `package.json` that an install may run, each as `scripts <name> <command>`.
///
/// Those are the hooks such as `postinstall`, and every script that their commands mention, directly or indirectly.
fn install_scripts(scripts: &Value) -> Vec<String> {
    let mut pending = Vec::from(INSTALL_SCRIPTS);
    let mut seen = BTreeSet::new();
    let mut commands = Vec::new();
    while let Some(name) = pending.pop() {
        if let Some(command) = scripts[name].as_str()
            && seen.insert(name)
        {
            commands.push(format!("scripts {name} {command}"));
            // Any word may name another script, as in `npm run patch`.
            pending.extend(command.split([' ', ';', '&', '|', '"', '\'']));
        }
    }
    commands
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_entries_of_yaml_are_read_and_all_else_is_kept_as_text() {
        let yaml =
            "catalog:\n  theme: '^1'\n  kit: &v 2\ncatalogs:\n  web:\n    theme: 3\nhoist: false\n";
        let settings = ManagerSettings::parse("pnpm-workspace.yaml", yaml);
        assert_eq!(
            Vec::from_iter(settings.packages.declarations_of("theme")),
            ["3", "^1", "web 3"]
        );
        assert_eq!(settings.other_settings, ["catalog kit &v 2", "hoist false"]);
    }

    #[test]
    fn a_value_on_a_line_of_its_own_is_kept_as_text() {
        let settings = ManagerSettings::parse(".yarnrc.yml", "catalog:\n  theme:\n    1.0.0\n");
        assert_eq!(
            settings.other_settings,
            ["catalog theme ", "catalog theme 1.0.0 "]
        );
    }

    #[test]
    fn only_the_scripts_that_an_install_runs_count() {
        let scripts = json!({ "postinstall": "npm run fix", "fix": "node fix.js && npm run fix", "test": "x" });
        assert_eq!(
            install_scripts(&scripts),
            [
                "scripts postinstall npm run fix",
                "scripts fix node fix.js && npm run fix"
            ]
        );
    }
}
