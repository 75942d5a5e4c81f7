//! Runs the user's npm, with the user's settings, in a temporary folder of ours.
//!
//! We tell npm what to install by writing a `package.json` into that folder, which is called the *manifest* here.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use nodejs_semver::Version;
use serde_json::{Map, Value, json};

use super::NpmError;
use super::settings::{GLOBAL_FILE, Settings, USER_FILE, Variables, remove_inherited_settings};
use crate::engines::process::{Guard, spawn};

/// How long one run of npm may take.
const TIME_LIMIT: Duration = Duration::from_secs(300);
/// How often we look whether npm has ended.
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// The flags for every run of npm.
const COMMON_FLAGS: [&str; 6] = [
    "--json",
    "--workspaces=false",
    "--update-notifier=false",
    "--loglevel=error",
    // By default, npm would wait a minute between tries.
    "--fetch-retry-mintimeout=200",
    "--fetch-retry-maxtimeout=1000",
];
/// The command that installs packages without running any of their code.
const INSTALL: [&str; 5] = [
    "install",
    "--ignore-scripts",
    "--bin-links=false",
    "--audit=false",
    "--fund=false",
];

/// The user's npm, set up to run in a staging folder.
pub struct Npm<'folder> {
    /// The folder in which it runs and installs.
    pub folder: &'folder Path,
    /// Whether the user's settings forbid releases that are too new.
    pub limits_age: bool,
    /// The environment variables that go with the settings files in `folder`.
    /// It is `None` in the first run, which asks npm where the user's global settings are.
    variables: Option<Variables>,
}

/// Some versions of one package.
pub struct PackageVersions<'name> {
    pub name: &'name str,
    pub versions: Vec<Version>,
}

impl<'folder> Npm<'folder> {
    /// Prepares `folder` for running npm. It adds npm's global settings to the user's `settings`, and writes the result
    /// into the folder, where every later run reads it.
    pub fn new(folder: &'folder Path, settings: Settings) -> Result<Self, NpmError> {
        let mut npm = Self {
            folder,
            limits_age: false,
            variables: None,
        };
        // With a `package.json` here, npm looks for no project in the folders above.
        npm.write_manifest("dependencies", Map::new())?;
        // Only npm knows where its global settings file is, so a first run asks for that.
        let defaults = npm.run(
            "config",
            &["config", "list", "--location=user", "--global=false"],
        )?;
        let global_file = defaults["globalconfig"].as_str().unwrap_or_default();
        let settings = settings.with_global(Path::new(global_file));
        // `write` saves the settings files, and returns the environment variables that npm needs beside them.
        npm.variables = Some(settings.write(folder).map_err(NpmError::CannotPrepare)?);
        // Note whether a setting such as `min-release-age` forbids recent releases.
        npm.limits_age = !settings.age_limits().is_empty();
        Ok(npm)
    }

    /// Writes a `package.json` that has `packages`, names with their ranges, under the key `section`.
    fn write_manifest(&self, section: &str, packages: Map<String, Value>) -> Result<(), NpmError> {
        let manifest = json!({ "private": true, section: packages });
        fs::write(self.folder.join("package.json"), manifest.to_string())
            .map_err(NpmError::CannotPrepare)
    }

    /// Returns the versions of the package `name` that the registry has. An unknown package has none.
    ///
    /// The caller must have checked `name`, since it goes on npm's command line.
    pub fn versions(&self, name: &str) -> Result<Vec<Version>, NpmError> {
        // The files for npm's output are named after the package, without the slash of `@scope/name`.
        let output_name = name.replace('/', "+");
        let printed = match self.run(&output_name, &["view", name, "versions"]) {
            Ok(printed) => printed,
            Err(error) if error.is_not_found() => return Ok(Vec::new()),
            Err(error) => return Err(error),
        };
        let versions = all_strings(&printed)
            .into_iter()
            .filter_map(|text| Version::parse(text).ok());
        Ok(versions.collect())
    }

    /// Returns, for each package, the newest of its given versions that npm would install, or `None` if it would
    /// install none.
    ///
    /// The user's settings `before` and `min-release-age` can forbid recent releases, and only npm knows their exact
    /// rules. So we let npm choose from a range such as `1.0.0 || 1.1.0`, and read its choice from the lock file.
    pub fn newest_allowed<const COUNT: usize>(
        &self,
        packages: [PackageVersions; COUNT],
    ) -> Result<[Option<Version>; COUNT], NpmError> {
        let mut ranges = Map::new();
        for PackageVersions { name, versions } in &packages {
            if !versions.is_empty() {
                let alternatives: Vec<String> = versions.iter().map(Version::to_string).collect();
                ranges.insert((*name).to_owned(), alternatives.join(" || ").into());
            }
        }
        // As an optional dependency, a package with no allowed version is left out, and the install still succeeds.
        self.write_manifest("optionalDependencies", ranges)?;
        self.run_install("choose", &["--package-lock-only"])?;
        let lock = self.read_lock_file();
        Ok(packages.map(|package| {
            let chosen = locked_version(&lock, package.name);
            // Another package may have pulled in a version that we did not offer.
            chosen.filter(|version| package.versions.contains(version))
        }))
    }

    /// Installs one version of the package `name`, with its dependencies, in the folder's `node_modules`.
    pub fn install(&self, name: &str, version: &Version) -> Result<(), NpmError> {
        self.write_manifest_with_dependency(name, version)?;
        self.run_install("install", &["--package-lock=false"])
    }

    /// Returns the version that a tag such as `latest` stands for, if the registry has that package and tag.
    pub fn tagged_version(&self, name: &str, tag: &str) -> Result<Option<Version>, NpmError> {
        let printed = match self.run("tags", &["view", name, "dist-tags"]) {
            Ok(printed) => printed,
            Err(error) if error.is_not_found() => return Ok(None),
            Err(error) => return Err(error),
        };
        // Some versions of npm print the object inside a list.
        let tags = printed.get(0).unwrap_or(&printed);
        match tags[tag].as_str() {
            Some(version_text) => Ok(Version::parse(version_text).ok()),
            None => Ok(None),
        }
    }

    /// Installs one version of the package `name`, with its dependencies inside that package's own folder.
    /// Its peer dependencies are left out, since the project provides those.
    pub fn install_as_one_folder(&self, name: &str, version: &Version) -> Result<(), NpmError> {
        self.write_manifest_with_dependency(name, version)?;
        let flags = [
            "--install-strategy=shallow",
            "--legacy-peer-deps",
            "--package-lock=true",
        ];

        // npm builds a package from git with that package's scripts, whatever `--ignore-scripts` says. So we first have
        // npm write only the lock file, and refuse to install if that lists such a package.
        let lock_only_flags = [flags.as_slice(), &["--package-lock-only"]].concat();
        self.run_install("plan", &lock_only_flags)?;
        if let Some(url) = first_git_url(&self.read_lock_file()) {
            return Err(NpmError::DependsOnGit(url.to_owned()));
        }
        self.run_install("install", &flags)
    }

    /// Writes a `package.json` whose only dependency is this version of the package `name`.
    fn write_manifest_with_dependency(
        &self,
        name: &str,
        version: &Version,
    ) -> Result<(), NpmError> {
        let mut dependencies = Map::new();
        dependencies.insert(name.to_owned(), version.to_string().into());
        self.write_manifest("dependencies", dependencies)
    }

    /// Runs `npm install` without any package's scripts, and with `extra_flags`.
    /// Its output goes to files that are named after `output_name`.
    fn run_install(&self, output_name: &str, extra_flags: &[&str]) -> Result<(), NpmError> {
        let arguments = [INSTALL.as_slice(), extra_flags].concat();
        self.run(output_name, &arguments)?;
        Ok(())
    }

    /// Returns the content of the `package-lock.json` that npm has written, or `null` if it cannot be read.
    fn read_lock_file(&self) -> Value {
        read_json_or_null(&self.folder.join("package-lock.json"))
    }

    /// Runs npm with `arguments`, and returns the JSON that it prints.
    ///
    /// Its output goes to two files that are named after `output_name`. With pipes, a child of npm could keep us waiting.
    fn run(&self, output_name: &str, arguments: &[&str]) -> Result<Value, NpmError> {
        let stdout_file = self.folder.join(format!("{output_name}.out"));
        let stderr_file = self.folder.join(format!("{output_name}.err"));
        let child = self
            .start(arguments, &stdout_file, &stderr_file)
            .map_err(NpmError::CannotStart)?;
        let status = wait_within_time_limit(child)?;
        let printed = read_json_or_null(&stdout_file);
        if status.success() {
            return Ok(printed);
        }
        let stderr = fs::read_to_string(stderr_file).unwrap_or_default();
        Err(describe_failure(status, &printed, &stderr))
    }

    /// Starts npm in our folder, with its output going to the two files.
    ///
    /// npm does not inherit settings from the environment. It gets the copy of the user's settings that we have
    /// prepared.
    fn start(
        &self,
        arguments: &[&str],
        stdout_file: &Path,
        stderr_file: &Path,
    ) -> io::Result<Child> {
        let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        command
            .args(arguments)
            .args(COMMON_FLAGS)
            .current_dir(self.folder);
        remove_inherited_settings(&mut command);
        // That copy is two files in our folder, and some environment variables. It does not exist yet in the very first
        // run, which only asks npm where the user's global settings are.
        if let Some(variables) = &self.variables {
            command
                .arg(format!("--userconfig={USER_FILE}"))
                .arg(format!("--globalconfig={GLOBAL_FILE}"))
                .envs(variables);
        }
        // A test runner's hooks have no place in npm.
        command
            .env_remove("NODE_OPTIONS")
            .env_remove("NODE_V8_COVERAGE");
        command
            .stdin(Stdio::null())
            .stdout(File::create(stdout_file)?)
            .stderr(File::create(stderr_file)?);
        spawn(&mut command)
    }
}

/// Waits for npm to end, and kills it once it has run past [`TIME_LIMIT`].
fn wait_within_time_limit(mut npm: Child) -> Result<ExitStatus, NpmError> {
    // The guard kills npm if our own process dies first.
    let guard = Guard::over(&npm);
    let started = Instant::now();
    loop {
        match npm.try_wait() {
            Ok(Some(status)) => return Ok(status),
            Ok(None) if started.elapsed() < TIME_LIMIT => thread::sleep(POLL_INTERVAL),
            Ok(None) | Err(_) => break,
        }
    }
    // Dismiss the guard before we reap npm. After that, npm's process id may be reused, and the guard could kill a
    // stranger.
    drop(guard);
    let _ = npm.kill();
    let _ = npm.wait();
    Err(NpmError::TimedOut(TIME_LIMIT))
}

/// Makes the error for a failed run, from the JSON that npm has printed, or else from its status and `stderr`.
fn describe_failure(status: ExitStatus, printed: &Value, stderr: &str) -> NpmError {
    let code = match printed["error"]["code"].as_str() {
        Some(code) => code.to_owned(),
        None => status.to_string(),
    };
    let explanation = printed["error"]["summary"].as_str().unwrap_or(stderr);
    let first_line = explanation.trim().lines().next().unwrap_or_default();
    NpmError::Failed {
        code,
        summary: first_line.to_owned(),
    }
}

/// Reads a JSON file. One that is missing or faulty gives `null`, in which any key is `null` too.
pub fn read_json_or_null(file: &Path) -> Value {
    let json = fs::read(file).unwrap_or_default();
    serde_json::from_slice(&json).unwrap_or_default()
}

/// Returns the version of the top-level package `name` in the content of a `package-lock.json`.
fn locked_version(lock: &Value, name: &str) -> Option<Version> {
    let package = &lock["packages"][format!("node_modules/{name}")];
    Version::parse(package["version"].as_str()?).ok()
}

/// Returns the URL of the first package that comes from git, in the content of a `package-lock.json`.
fn first_git_url(lock: &Value) -> Option<&str> {
    let packages = lock["packages"].as_object()?;
    packages
        .values()
        .filter_map(|package| package["resolved"].as_str())
        // This matches `git:`, `git+ssh:` and `git+https:`.
        .find(|url| url.starts_with("git"))
}

/// Returns the strings in a JSON value, however deeply they are nested in lists.
///
/// Depending on npm's version and on the number of results, `npm view` prints `"1.0.0"`, `["1.0.0"]` or `[["1.0.0"]]`.
fn all_strings(printed: &Value) -> Vec<&str> {
    match printed {
        Value::String(text) => vec![text],
        Value::Array(items) => items.iter().flat_map(all_strings).collect(),
        _ => Vec::new(),
    }
}
