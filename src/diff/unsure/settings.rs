//! Reads the files in which a project tells its package manager what to install, other than lock files.
//!
//! We understand only what such a file says of single packages, as in a range or an override. Any other
//! setting could affect any package, as a registry or an install script can. So those are kept as text,
//! and any change in them makes the old side unsure.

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
    /// Reads the content of the file with one of the [`NAMES`]. A file that does not exist has an empty text.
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
        for (key, value) in entries_of(&json["pnpm"]) {
            if !PACKAGE_SECTIONS.contains(&key.as_str()) {
                other_settings.push(format!("pnpm {key} {value}"));
            }
        }
        let workspaces = &json["workspaces"];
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

    /// Reads `pnpm-workspace.yaml` or `.yarnrc.yml`. We understand only plain entries in block style.
    fn from_yaml(text: &str) -> Self {
        let mut packages = json!({});
        let mut other_settings = Vec::new();
        for line in outline(text) {
            let is_understood = add_package_entry(&mut packages, &line);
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

/// Adds a line of YAML to `packages` if it is a plain entry of one of the [`PACKAGE_SECTIONS`], such as
/// `theme: ^1.0.0` under `catalog`. Returns whether the line is understood, as a mere heading of those also is.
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
    let mut entry = packages;
    for key in &line.keys {
        entry = &mut entry[key];
    }
    *entry = line.value.trim_matches(['"', '\'']).into();
    true
}

/// Returns whether a line of YAML has a plain key and a plain value. An anchor, an alias, a tag or
/// a value in brackets could carry the version of one package over to another.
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

/// Returns the name and the command of each script that an install runs, also through another script.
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
