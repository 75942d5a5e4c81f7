//! Chooses the *engine*, the Sass compiler that runs the tests: the one that the user names, or else the project's
//! Dart Sass, or else the built-in sasso.
//!
//! The `query` holds the user's options. A `Choice` describes the chosen engine, and its `route` says how to reach
//! that engine. If the engine cannot be used, the choice's `problem` says why. `notes` collects messages for the user.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::installed::project_dart_sass;
use super::package::{Manifest, ManifestError, MinorVersion, Package};
use crate::compile::Route;
use crate::engines::fetch::{Cache, FetchError, Wanted, fetch};

/// The first Dart Sass that has `NodePackageImporter`, which resolves `pkg:` URLs.
const FIRST_WITH_PACKAGE_IMPORTER: MinorVersion = MinorVersion {
    major: 1,
    minor: 71,
};

/// The advice for a `sass-embedded` that lacks the package with its binary.
pub const NO_BINARY: &str = "Its binary is not installed. Reinstall it with optional dependencies \
    (`npm install --include=optional`).";
/// The advice after an error that may be sasso's fault, if the user has not chosen that engine.
const TRY_DART_SASS: &str = "\nsasso may refuse what Dart Sass takes. To try that, run `npm install --save-dev sass-embedded@1`.";

/// All that the choice of an engine depends on.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct EngineQuery {
    /// The engine that the user has named, or `None` for the automatic choice.
    name: Option<String>,
    /// The folders from which to look for a package, in order.
    pub(super) folders: Vec<PathBuf>,
    /// The name of an option that the user has set, and that only Dart Sass has.
    dart_only_option: Option<String>,
    /// The folder for fetched versions, if the user has moved it.
    cache: Option<PathBuf>,
    /// The executable that runs the built-in engines.
    worker: PathBuf,
    /// The Node executable, for a Dart Sass that has only a JavaScript API.
    node: PathBuf,
    /// The script that this Node runs.
    host_script: PathBuf,
}

impl EngineQuery {
    /// Returns whether the user passes `functions`. The values that those return belong to one
    /// package, so no other package can run the compile, even at the same version.
    pub(super) fn has_custom_functions(&self) -> bool {
        self.dart_only_option.as_deref() == Some("functions")
    }
}

/// The engine that has been chosen, or why the named one cannot run.
#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Choice {
    /// The engine's name in results, such as `sasso` or `sass@1.79.0`.
    pub(super) name: String,
    /// Its name and version, for messages.
    label: String,
    /// What follows the label after an error.
    advice: String,
    pub route: Route,
    /// Whether the user has named no engine.
    is_automatic: bool,
    /// Whether it comes from our cache of fetched versions.
    is_fetched: bool,
    /// Why it cannot run.
    pub(super) problem: Option<String>,
    /// The folder of its package, if it is Dart Sass.
    package: Option<PathBuf>,
    /// The version of that package.
    pub(super) version: Option<String>,
    /// Whether it is a Dart Sass that is too old for `pkg:` URLs.
    lacks_package_importer: bool,
    /// What the user should be told, once.
    notes: Vec<String>,
}

/// Why an engine that is named as `sass@…` cannot be had.
#[derive(Debug, thiserror::Error)]
enum VersionError {
    #[error(
        "After `sass@` comes a version or a range, such as 1.79.0, ^1.80 or 2, or else `project`."
    )]
    NotAVersion,
    #[error("The project has no Dart Sass to take the version from.")]
    NoProjectVersion,
    #[error(transparent)]
    Fetch(#[from] FetchError),
    #[error(transparent)]
    Manifest(#[from] ManifestError),
}

/// Chooses the engine for `query`, and fetches it if it is named by a version.
/// Returns `None` for a name that is neither a built-in engine, a version, nor a Dart Sass in `node_modules`.
pub fn choose(query: &EngineQuery) -> Option<Choice> {
    let mut notes = Vec::new();
    let mut choice = match query.name.as_deref() {
        None => choose_automatically(query, &mut notes),
        Some("sasso") => sasso_choice(query),
        Some("grass") => grass_choice(query),
        Some(name) => match name.strip_prefix("sass@") {
            Some(version) => choose_by_version(version, query, &mut notes),
            None => choose_by_package_name(name, query)?,
        },
    };
    choice.notes = notes;
    Some(choice)
}

/// Chooses the project's own Dart Sass, or sasso if it has none that can run.
fn choose_automatically(query: &EngineQuery, notes: &mut Vec<String>) -> Choice {
    let mut choice = match project_dart_sass(query, notes) {
        Some(installed) => installed,
        None => Choice {
            label: "sasso (built in, speaks Sass 1; the project has no Dart Sass to use)"
                .to_owned(),
            advice: TRY_DART_SASS.to_owned(),
            ..sasso_choice(query)
        },
    };
    choice.is_automatic = true;
    choice
}

/// Returns the choice of the built-in engine sasso, which runs in our `worker` executable.
fn sasso_choice(query: &EngineQuery) -> Choice {
    Choice {
        name: "sasso".to_owned(),
        label: "sasso (built in, speaks Sass 1)".to_owned(),
        route: Route::Sasso {
            worker: query.worker.clone(),
        },
        problem: unsupported_option_problem(query),
        ..Choice::default()
    }
}

/// Returns the choice of the built-in engine grass, which runs in our `worker` executable.
fn grass_choice(query: &EngineQuery) -> Choice {
    Choice {
        name: "grass".to_owned(),
        label: "grass".to_owned(),
        route: Route::Grass {
            worker: query.worker.clone(),
        },
        problem: unsupported_option_problem(query),
        ..Choice::default()
    }
}

/// Returns why a built-in engine cannot serve `query`, if the user has set an option that only Dart Sass has.
fn unsupported_option_problem(query: &EngineQuery) -> Option<String> {
    let option = query.dart_only_option.as_ref()?;
    let problem = match &query.name {
        Some(engine) => {
            format!(
                "The {engine} engine cannot honour the `{option}` option. Remove it, or use Dart Sass."
            )
        }
        // The user has named no engine, so sasso was chosen because the project has no Dart Sass.
        None => format!(
            "The `{option}` option needs Dart Sass. To stay on Sass 1, which sasso speaks, install it with \
            `npm install --save-dev sass-embedded@1`."
        ),
    };
    Some(problem)
}

/// Chooses the package that is installed as `name`, such as `sass-embedded` or an npm alias like `sass-old`.
/// Returns `None` if no such package is found from the query's folders, or if its `package.json` is not Dart Sass's.
fn choose_by_package_name(name: &str, query: &EngineQuery) -> Option<Choice> {
    let package = query
        .folders
        .iter()
        .find_map(|folder| Package::find(name, folder))?;
    match &package.manifest {
        Ok(manifest) if manifest.is_dart_sass() => {
            Some(dart_sass_choice(name, &package, manifest, query))
        }
        _ => None,
    }
}

/// Describes a Dart Sass `package`, which is installed as `name`, as an engine. `manifest` is its `package.json`.
/// It runs as its native binary if it has one that we can drive, and else in a child Node process.
pub(super) fn dart_sass_choice(
    name: &str,
    package: &Package,
    manifest: &Manifest,
    query: &EngineQuery,
) -> Choice {
    let binary_folder = package.binary_folder();
    let mut problem = None;
    if package.needs_binary() && binary_folder.is_none() {
        problem = Some(format!("Cannot use {name}. {NO_BINARY}"));
    }
    let route = match binary_folder {
        // We talk to the binary over Sass's embedded protocol.
        Some(folder) => Route::Embedded { folder },
        // A script of ours hosts the package in a child Node process.
        None => Route::Hosted {
            node: query.node.clone(),
            script: query.host_script.clone(),
            package: package.folder.clone(),
        },
    };
    Choice {
        name: name.to_owned(),
        label: format!("{name} {} (Dart Sass)", manifest.version),
        route,
        problem,
        package: Some(package.folder.clone()),
        version: Some(manifest.version.clone()),
        lacks_package_importer: manifest.is_older_than(FIRST_WITH_PACKAGE_IMPORTER),
        ..Choice::default()
    }
}

/// Chooses the engine `sass@<version_text>`, where the text is a version, a range or `project`.
/// The choice is named after the exact version, as in `sass@1.79.0`. On failure, it holds only a `problem`.
fn choose_by_version(version_text: &str, query: &EngineQuery, notes: &mut Vec<String>) -> Choice {
    let result = match version_text {
        "project" => fastest_at_project_version(query, notes),
        _ => fetch_version(version_text, query, notes),
    };
    match result {
        Ok(mut choice) => {
            choice.name = format!("sass@{}", choice.version.as_deref().unwrap_or_default());
            choice.label = format!("{} (Dart Sass)", choice.name);
            choice
        }
        Err(error) => Choice {
            problem: Some(format!("Cannot use sass@{version_text}. {error}")),
            ..Choice::default()
        },
    }
}

/// Chooses the engine `sass@project`: the native binary of Dart Sass, at the version that the project has installed.
/// The binary is faster than the JavaScript package, and is fetched if need be.
/// If the fetch fails, the installed package is chosen, and a note says so.
fn fastest_at_project_version(
    query: &EngineQuery,
    notes: &mut Vec<String>,
) -> Result<Choice, VersionError> {
    let installed = project_dart_sass(query, notes).ok_or(VersionError::NoProjectVersion)?;
    let is_binary = matches!(installed.route, Route::Embedded { .. });
    // The user's custom `functions` return values made with the installed package's classes, so they need that package.
    if is_binary || query.has_custom_functions() {
        return Ok(installed);
    }
    // Every Dart Sass has a version. Only a built-in engine has none.
    let version = installed.version.as_deref().unwrap_or_default();
    match fetch_version(version, query, notes) {
        Ok(fetched) => Ok(fetched),
        Err(error) => {
            notes.push(format!(
                "sass-true-rs: Dart's binary cannot be fetched, so the installed {} runs. {error}",
                installed.label
            ));
            Ok(installed)
        }
    }
}

/// Chooses the Dart Sass that fits `version_text`, such as `1.79.0` or `^1.80`.
/// It comes from our cache, into which npm fetches it first if need be.
fn fetch_version(
    version_text: &str,
    query: &EngineQuery,
    notes: &mut Vec<String>,
) -> Result<Choice, VersionError> {
    let wanted = Wanted::parse(version_text).ok_or(VersionError::NotAVersion)?;
    let cache = Cache::new(query.cache.as_deref())?;
    // The fetch uses the npm settings of the first folder in which we look for packages.
    let project_folder = match query.folders.first() {
        Some(folder) => folder.as_path(),
        None => Path::new("."),
    };
    let fetched = fetch(&wanted, &cache, project_folder)?;
    notes.extend(fetched.note);

    let package = Package::at(&fetched.package);
    let mut choice = match package.manifest {
        Ok(ref manifest) => dart_sass_choice("sass", &package, manifest, query),
        Err(error) => return Err(error.into()),
    };
    choice.is_fetched = true;
    Ok(choice)
}
