//! The user's npm settings that hold for a fetch: where packages come from, and which are allowed.
//!
//! The rest are about the user's own project or command. They would install elsewhere, something else, or nothing.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::patterns::Pattern;

const SOURCES: &str = "registry replace-registry-host proxy https-proxy noproxy local-address maxsockets ca cafile \
    strict-ssl cache offline prefer-offline prefer-online fetch-retries fetch-retry-factor fetch-timeout \
    allow-remote allow-git allow-file allow-directory";
const CREDENTIALS: &str = "_auth _authToken _password username cert key";
const AGE_LIMITS: &str = "before min-release-age min-release-age-exclude";
/// These lead npm to the files.
const FILES: &str = "userconfig globalconfig prefix";
const PATHS: [&str; 4] = ["cafile", "certfile", "keyfile", "cache"];

fn is_among(keys: &str, key: &str) -> bool {
    keys.split(' ')
        .any(|it| it.eq_ignore_ascii_case(key.trim_end_matches("[]")))
}

fn is_credential(key: &str) -> bool {
    key.starts_with("//") || is_among(CREDENTIALS, key)
}

fn is_taken(key: &str) -> bool {
    is_credential(key)
        || key.ends_with(":registry")
        || is_among(SOURCES, key)
        || is_among(AGE_LIMITS, key)
}

/// Keys and values, as one file or the environment has them.
type Layer = Vec<(String, String)>;

pub struct Settings {
    /// Where npm runs for this project, and so where a relative path starts.
    folder: PathBuf,
    project: Layer,
    user: Layer,
    global: Layer,
}

/// Each of npm's variables, with the key that it sets.
fn variables() -> impl Iterator<Item = (String, String, String)> {
    std::env::vars_os().filter_map(|(name, value)| {
        let name = name.into_string().ok()?;
        let (start, key) = name.split_at_checked("npm_config_".len())?;
        let key = if key.starts_with(['/', '_']) {
            key.to_owned()
        } else {
            key.replace('_', "-")
        };
        start.eq_ignore_ascii_case("npm_config_").then_some((
            name.clone(),
            key,
            value.into_string().ok()?,
        ))
    })
}

fn read(file: &Path) -> Layer {
    let text = String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned();
    let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
    let pairs = lines
        .filter(|line| !line.starts_with(['#', ';']))
        .map(|it| it.split_once('=').unwrap_or((it, "true")));
    let pairs = pairs.map(|(key, value)| (unquoted(key), unquoted(value)));
    pairs.filter(|(key, _)| is_taken(key)).collect()
}

/// By the rules of the `ini` package.
fn unquoted(text: &str) -> String {
    let text = text.trim();
    if let Ok(Value::String(inner)) = serde_json::from_str(text) {
        return inner;
    }
    if let Some(inner) = ['"', '\'']
        .iter()
        .find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote))
    {
        return inner.to_owned();
    }
    let (mut plain, mut characters) = (String::new(), text.chars().peekable());
    while let Some(next) = characters.next().filter(|it| !"#;".contains(*it)) {
        plain.push(
            characters
                .next_if(|it| next == '\\' && r"\#;".contains(*it))
                .unwrap_or(next),
        );
    }
    plain.trim_end().to_owned()
}

fn has_member(root: &Path, member: &Path) -> bool {
    let manifest: Value =
        serde_json::from_slice(&fs::read(root.join("package.json")).unwrap_or_default())
            .unwrap_or_default();
    let listed = manifest["workspaces"]
        .as_array()
        .or(manifest["workspaces"]["packages"].as_array());
    let mut patterns = listed.into_iter().flatten().filter_map(Value::as_str).rev();
    let last = patterns.find(|it| Pattern::new(root, it.trim_start_matches('!')).names(member));
    last.is_some_and(|it| !it.starts_with('!'))
}

/// In a workspace, npm reads only the root's file.
fn settings_folder(start: &Path) -> &Path {
    let packages: Vec<_> = start
        .ancestors()
        .filter(|it| it.join("package.json").is_file())
        .collect();
    let root = packages
        .iter()
        .skip(1)
        .find(|root| has_member(root, packages[0]));
    root.or(packages.iter().find(|it| it.join(".npmrc").is_file()))
        .or(packages.first())
        .unwrap_or(&start)
}

impl Settings {
    /// Without the global file, whose place only npm knows.
    pub fn of(project: &Path) -> Self {
        let folder = settings_folder(project).to_owned();
        let home = std::env::home_dir().unwrap_or_default();
        let named =
            variables().find(|(_, key, value)| is_among("userconfig", key) && !value.is_empty());
        let users = named.map_or(home.join(".npmrc"), |(.., path)| {
            match path.strip_prefix("~/") {
                Some(rest) => home.join(rest),
                None => PathBuf::from(path),
            }
        });
        Self {
            project: read(&folder.join(".npmrc")),
            user: read(&users),
            global: Layer::new(),
            folder,
        }
    }

    pub fn with_global(self, file: &Path) -> Self {
        Self {
            global: read(file),
            ..self
        }
    }

    /// Empty if any version is allowed, however new.
    pub fn age_limits(&self) -> String {
        let files = [&self.project, &self.user, &self.global]
            .into_iter()
            .flatten()
            .cloned();
        let all = variables().map(|(_, key, value)| (key, value)).chain(files);
        all.filter(|(key, _)| is_among(AGE_LIMITS, key))
            .map(|(key, value)| format!(" {key}={value}"))
            .collect()
    }

    fn anchored(&self, key: &str, value: &str) -> String {
        let is_path = PATHS.contains(
            &key.rsplit(':')
                .next()
                .unwrap_or(key)
                .to_ascii_lowercase()
                .as_str(),
        );
        let is_relative =
            is_path && !value.starts_with(['~', '$']) && !matches!(value, "" | "null");
        if is_relative {
            self.folder.join(value).to_string_lossy().into_owned()
        } else {
            value.to_owned()
        }
    }

    /// Leaves `npm` no settings from the environment but those that lead it to its files.
    pub fn clear(npm: &mut Command) {
        for (name, ..) in variables().filter(|(_, key, _)| !is_among(FILES, key)) {
            npm.env_remove(name);
        }
    }

    /// Writes the files into `staging`, and gives the variables under which npm has no other settings.
    pub fn write(&self, staging: &Path) -> io::Result<Vec<(String, String)>> {
        let taken = variables().filter(|(_, key, _)| is_taken(key));
        let mut environment: Vec<_> = taken
            .map(|(name, key, value)| (name, self.anchored(&key, &value)))
            .collect();
        for (name, layer) in [
            (".npmrc", &self.project),
            ("user.npmrc", &self.user),
            ("global.npmrc", &self.global),
        ] {
            let mut text = String::new();
            for (key, value) in layer {
                let mut value = self.anchored(key, value);
                // A fetch that is killed leaves its files, and a cache may be uploaded. A URL can hold a password.
                if (is_credential(key) || value.contains('@')) && !value.contains("${") {
                    let variable = format!("SASS_TRUE_RS_NPM_{}", environment.len());
                    environment.push((variable.clone(), value));
                    value = format!("${{{variable}}}");
                }
                text.push_str(&format!("{key}={}\n", Value::from(value)));
            }
            fs::write(staging.join(name), text)?;
        }
        Ok(environment)
    }
}
