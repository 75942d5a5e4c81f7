//! Runs the user's npm, with the user's settings, in a folder of ours.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nodejs_semver::Version;
use serde_json::{Map, Value, json};

use super::settings::Settings;
use crate::engines::process::{Guard, spawn};

const TIME_LIMIT: Duration = Duration::from_secs(300);
/// npm would wait a minute between tries.
const ALWAYS: &str = "--json --workspaces=false --update-notifier=false --loglevel=error --fetch-retry-mintimeout=200 \
    --fetch-retry-maxtimeout=1000";
const OUR_FILES: &str = "--userconfig=user.npmrc --globalconfig=global.npmrc";
const INSTALL: &str = "install --ignore-scripts --bin-links=false --audit=false --fund=false";

pub struct Npm<'a> {
    pub folder: &'a Path,
    pub limits_age: bool,
    /// `None` until the settings are known.
    environment: Option<Vec<(String, String)>>,
}

/// npm prints a value alone, in a list or in a list of lists, by its version and the number of values.
fn strings(printed: &Value) -> Vec<&str> {
    match printed {
        Value::Array(items) => items.iter().flat_map(strings).collect(),
        other => other.as_str().into_iter().collect(),
    }
}

impl<'a> Npm<'a> {
    pub fn new(folder: &'a Path, settings: Settings) -> Result<Self, String> {
        let bare = Self {
            folder,
            limits_age: false,
            environment: None,
        };
        bare.write_manifest("dependencies", Map::new())?;
        let defaults = bare.run("config", "config list --location=user --global=false")?;
        let settings = settings.with_global(Path::new(
            defaults["globalconfig"].as_str().unwrap_or_default(),
        ));
        let environment = settings.write(folder).map_err(|error| error.to_string())?;
        Ok(Self {
            folder,
            limits_age: !settings.age_limits().is_empty(),
            environment: Some(environment),
        })
    }

    fn write_manifest(&self, field: &str, packages: Map<String, Value>) -> Result<(), String> {
        let manifest = json!({ "private": true, field: packages });
        fs::write(self.folder.join("package.json"), manifest.to_string())
            .map_err(|error| error.to_string())
    }

    /// The versions of `sass` and of `sass-embedded`.
    pub fn versions_of_both(&self) -> Result<(Vec<Version>, Vec<Version>), String> {
        std::thread::scope(|scope| {
            let plain = scope.spawn(|| self.versions("sass"));
            let embedded = self.versions("sass-embedded");
            Ok((
                plain.join().map_err(|_| "The look-up panicked.")??,
                embedded?,
            ))
        })
    }

    fn versions(&self, name: &str) -> Result<Vec<Version>, String> {
        let listed = match self.run(name, &format!("view {name} versions")) {
            Err(failure) if failure.contains("E404") => return Ok(Vec::new()),
            other => other?,
        };
        Ok(strings(&listed)
            .into_iter()
            .filter_map(|it| Version::parse(it).ok())
            .collect())
    }

    /// Of each package's versions, the newest that the limits on age allow. npm chooses, as only it knows its rules.
    pub fn newest_allowed(
        &self,
        choices: [(&str, Vec<&Version>); 2],
    ) -> Result<[Option<Version>; 2], String> {
        let ranges = choices
            .iter()
            .filter(|(_, versions)| !versions.is_empty())
            .map(|(name, versions)| {
                let versions: Vec<_> = versions.iter().map(ToString::to_string).collect();
                ((*name).to_owned(), versions.join(" || ").into())
            });
        // An optional package with no allowed version is left out, and fails nothing.
        self.write_manifest("optionalDependencies", ranges.collect())?;
        self.run("choose", &format!("{INSTALL} --package-lock-only"))?;
        let lock = fs::read(self.folder.join("package-lock.json")).unwrap_or_default();
        let lock: Value = serde_json::from_slice(&lock).unwrap_or_default();
        Ok(choices.map(|(name, versions)| {
            let chosen = Version::parse(
                lock["packages"][format!("node_modules/{name}")]["version"].as_str()?,
            );
            chosen.ok().filter(|it| versions.contains(&it))
        }))
    }

    pub fn install(&self, name: &str, version: &Version) -> Result<(), String> {
        self.write_manifest(
            "dependencies",
            Map::from_iter([(name.to_owned(), version.to_string().into())]),
        )?;
        self.run("install", &format!("{INSTALL} --package-lock=false"))
            .map(drop)
    }

    /// Its output goes to files, named after `job`, which no child of its own can hold open as it could a pipe.
    fn run(&self, job: &str, arguments: &str) -> Result<Value, String> {
        let [output, errors] = ["out", "err"].map(|kind| self.folder.join(format!("{job}.{kind}")));
        let start = || {
            let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
            command
                .args(arguments.split(' '))
                .args(ALWAYS.split(' '))
                .current_dir(self.folder);
            Settings::clear(&mut command);
            if let Some(environment) = &self.environment {
                command
                    .args(OUR_FILES.split(' '))
                    .envs(environment.iter().cloned());
            }
            // A runner's hooks have no place in npm.
            command
                .env_remove("NODE_OPTIONS")
                .env_remove("NODE_V8_COVERAGE");
            command
                .stdin(Stdio::null())
                .stdout(File::create(&output)?)
                .stderr(File::create(&errors)?);
            spawn(&mut command)
        };
        let mut child = start().map_err(|error| format!("Cannot run npm: {error}."))?;
        let (guard, started) = (Guard::over(&child), Instant::now());
        let status = loop {
            match child.try_wait() {
                Ok(None) if started.elapsed() < TIME_LIMIT => {
                    std::thread::sleep(Duration::from_millis(10))
                }
                Ok(Some(status)) => break status,
                _ => {
                    drop(guard);
                    let _ = (child.kill(), child.wait());
                    return Err(format!(
                        "npm did not finish in {} seconds.",
                        TIME_LIMIT.as_secs()
                    ));
                }
            }
        };
        let printed: Value =
            serde_json::from_slice(&fs::read(output).unwrap_or_default()).unwrap_or_default();
        if status.success() {
            return Ok(printed);
        }
        let said = fs::read_to_string(errors).unwrap_or_default();
        let summary = printed["error"]["summary"].as_str().unwrap_or(&said).trim();
        let code = printed["error"]["code"]
            .as_str()
            .map_or(status.to_string(), str::to_owned);
        Err(format!(
            "npm failed ({code}): {}",
            summary.lines().next().unwrap_or_default()
        ))
    }
}
