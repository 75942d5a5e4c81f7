//! Picks out the user's npm settings that apply when we download, or *fetch*, a package into our cache.
//!
//! Those are the settings that say where packages come from, and which are allowed. The others are about the user's
//! own project, and could make npm install the wrong thing or in the wrong place. So npm runs with filtered copies of
//! its three settings files: the project's, the user's and the global one.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::npmrc::{
    Setting, SettingVariable, project_npmrc_folder, read_npmrc, setting_variables, user_npmrc_path,
};

/// The name of our copy of the user's own `.npmrc`.
pub const USER_FILE: &str = "user.npmrc";
/// The name of our copy of npm's global file.
pub const GLOBAL_FILE: &str = "global.npmrc";

/// The keys that say where packages come from, and how they are reached.
const SOURCE_KEYS: &[&str] = &[
    "registry",
    "replace-registry-host",
    "proxy",
    "https-proxy",
    "noproxy",
    "local-address",
    "maxsockets",
    "ca",
    "cafile",
    "strict-ssl",
    "cache",
    "offline",
    "prefer-offline",
    "prefer-online",
    "fetch-retries",
    "fetch-retry-factor",
    "fetch-timeout",
    "allow-remote",
    "allow-git",
    "allow-file",
    "allow-directory",
];
const CREDENTIAL_KEYS: &[&str] = &[
    "_auth",
    "_authToken",
    "_password",
    "username",
    "cert",
    "key",
];
/// The keys that forbid releases that are too new.
const AGE_LIMIT_KEYS: &[&str] = &["before", "min-release-age", "min-release-age-exclude"];
/// The keys that lead npm to its settings files.
const FILE_LOCATION_KEYS: &[&str] = &["userconfig", "globalconfig", "prefix"];
/// The keys whose value is a path.
const PATH_KEYS: &[&str] = &["cafile", "certfile", "keyfile", "cache"];

/// Environment variables, by their names.
pub type Variables = BTreeMap<String, String>;

/// The settings for a fetch that are in each of npm's three files.
pub struct Settings {
    /// Where npm runs for this project, and so where a relative path starts.
    project_folder: PathBuf,
    project: Vec<Setting>,
    user: Vec<Setting>,
    global: Vec<Setting>,
}

impl Settings {
    /// Reads the project's and the user's settings for a project in the folder `project`.
    /// Only npm knows where the global file is, so [`Self::with_global`] adds that later.
    pub fn of(project: &Path) -> Self {
        let project_folder = project_npmrc_folder(project).to_owned();
        Self {
            project: read_fetch_settings(&project_folder.join(".npmrc")),
            user: read_fetch_settings(&user_npmrc_path()),
            global: Vec::new(),
            project_folder,
        }
    }

    /// Adds the settings in npm's global file.
    pub fn with_global(self, file: &Path) -> Self {
        Self {
            global: read_fetch_settings(file),
            ..self
        }
    }

    /// Returns the settings that forbid releases which are too new, from the environment and from all three files.
    /// They are joined into one text, with a space before each, as in ` min-release-age=7`. It is empty without any.
    pub fn age_limits(&self) -> String {
        let variables = setting_variables();
        let from_environment = variables.iter().map(|variable| &variable.setting);
        from_environment
            .chain(&self.project)
            .chain(&self.user)
            .chain(&self.global)
            .filter(|setting| is_one_of(&setting.key, AGE_LIMIT_KEYS))
            .map(|setting| format!(" {}={}", setting.key, setting.value))
            .collect()
    }

    /// Writes the filtered copies of the three files into `staging`, the temporary folder in which npm will run.
    /// Returns the environment variables to give npm: the user's own that apply, and the secrets that the files refer to.
    pub fn write(&self, staging: &Path) -> io::Result<Variables> {
        let mut variables = Variables::new();
        for SettingVariable { name, setting } in setting_variables() {
            if applies_to_fetch(&setting.key) {
                variables.insert(name, self.value_with_absolute_path(&setting));
            }
        }
        let files = [
            (".npmrc", &self.project),
            (USER_FILE, &self.user),
            (GLOBAL_FILE, &self.global),
        ];
        for (name, settings) in files {
            // This also moves the file's secrets into `variables`.
            let text = self.npmrc_text(settings, &mut variables);
            fs::write(staging.join(name), text)?;
        }
        Ok(variables)
    }

    /// Returns the text of an `.npmrc` with these settings.
    ///
    /// Secrets must stay out of the file, since a killed fetch leaves it in our cache, which a CI may upload.
    /// So a value that may be secret goes into `variables`, npm's environment, and the text only names the variable.
    fn npmrc_text(&self, settings: &[Setting], variables: &mut Variables) -> String {
        let mut text = String::new();
        for setting in settings {
            let mut value = self.value_with_absolute_path(setting);
            // A URL can hold a password, before an `@`.
            let may_be_secret = is_credential(&setting.key) || value.contains('@');
            let refers_to_variable = value.contains("${");
            if may_be_secret && !refers_to_variable {
                let name = format!("SASS_TRUE_RS_NPM_{}", variables.len());
                // npm replaces `${NAME}` with the value of that environment variable.
                let reference = format!("${{{name}}}");
                variables.insert(name, value);
                value = reference;
            }
            // A JSON string prints with quotes and escapes, which npm understands.
            let quoted_value = Value::from(value);
            text.push_str(&format!("{}={quoted_value}\n", setting.key));
        }
        text
    }

    /// Returns the value of `setting`. A relative path is made absolute, since npm will run in another folder.
    fn value_with_absolute_path(&self, setting: &Setting) -> String {
        let Setting { key, value } = setting;
        // A key may be for one registry only, as `//host/:certfile` is.
        let bare_key = key.rsplit(':').next().unwrap_or(key);
        let is_unset = matches!(value.as_str(), "" | "null");
        let is_expanded_by_npm = value.starts_with(['~', '$']);
        if !is_one_of(bare_key, PATH_KEYS) || is_unset || is_expanded_by_npm {
            return value.clone();
        }
        self.project_folder
            .join(value)
            .to_string_lossy()
            .into_owned()
    }
}

/// Removes the `npm_config_*` variables from the environment of the command `npm`.
/// Only those that tell npm where its settings files are stay.
pub fn remove_inherited_settings(npm: &mut Command) {
    for variable in setting_variables() {
        if !is_one_of(&variable.setting.key, FILE_LOCATION_KEYS) {
            npm.env_remove(variable.name);
        }
    }
}

/// Reads those settings in an `.npmrc` file that hold for a fetch.
fn read_fetch_settings(file: &Path) -> Vec<Setting> {
    let mut settings = read_npmrc(file);
    settings.retain(|setting| applies_to_fetch(&setting.key));
    settings
}

/// Returns whether the setting `key` says where packages come from, or which are allowed.
fn applies_to_fetch(key: &str) -> bool {
    let is_registry_of_scope = key.ends_with(":registry");
    is_registry_of_scope
        || is_credential(key)
        || is_one_of(key, SOURCE_KEYS)
        || is_one_of(key, AGE_LIMIT_KEYS)
}

/// Returns whether `key` sets a credential, for every registry or, as in `//host/:_authToken`, for one.
fn is_credential(key: &str) -> bool {
    key.starts_with("//") || is_one_of(key, CREDENTIAL_KEYS)
}

/// Returns whether `key` is among `keys`, in any case, and with or without the `[]` that marks a list.
fn is_one_of(key: &str, keys: &[&str]) -> bool {
    let key = key.trim_end_matches("[]");
    keys.iter().any(|known| known.eq_ignore_ascii_case(key))
}
