//! Finds the project's own Dart Sass, which runs unless the user names an engine.
//!
//! Dart Sass comes in two npm packages: `sass-embedded`, which has a native binary, and `sass`, which is JavaScript.
//! A `Choice` describes an engine that could run the tests, and the `query` holds the user's options and the
//! folders to search from. `notes` collects messages for the user.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::choice::{Choice, EngineQuery, NO_BINARY, dart_sass_choice};
use super::package::{
    BINARY_PACKAGE, Declared, JAVASCRIPT_PACKAGE, ManifestError, MinorVersion, Package,
    declared_packages,
};

/// The first Dart Sass that has the `compile` API.
const OLDEST_SUPPORTED: MinorVersion = MinorVersion {
    major: 1,
    minor: 45,
};

/// Why an installed Dart Sass is passed over.
#[derive(Debug, thiserror::Error)]
enum Unusable<'package> {
    #[error("Its package.json cannot be read: {0}.")]
    UnreadableManifest(&'package ManifestError),
    #[error(
        "Its version, {version}, is older than {}.{}.",
        OLDEST_SUPPORTED.major,
        OLDEST_SUPPORTED.minor
    )]
    TooOld { version: &'package str },
    #[error("{}", NO_BINARY)]
    NoBinary,
}

/// The result of looking for one of the two Dart Sass packages.
#[derive(Default)]
struct PackageSearch {
    /// The first copy of it that can run.
    usable: Option<Choice>,
    /// A warning for each copy that was passed over before that.
    warnings: Vec<String>,
}

/// Returns the Dart Sass that the project has installed, or `None` if it has none that can run.
/// What the user should know about the choice is added to `notes`.
pub fn project_dart_sass(query: &EngineQuery, notes: &mut Vec<String>) -> Option<Choice> {
    // Each search gives the first `usable` copy of its package, and `warnings` about the broken copies before it.
    let binary = search_for_package(BINARY_PACKAGE, query);
    let javascript = search_for_package(JAVASCRIPT_PACKAGE, query);
    // The project prefers `sass` if its `package.json` declares only `sass`, and `sass-embedded` otherwise.
    match (binary.usable, javascript.usable) {
        (Some(binary), Some(javascript)) => Some(choose_between(binary, javascript, query, notes)),
        (Some(choice), None) => {
            notes.extend(binary.warnings);
            // A broken `sass` deserves a warning only if the project prefers it.
            if !javascript.warnings.is_empty() && declares_only_javascript(query) {
                notes.extend(javascript.warnings);
            }
            Some(choice)
        }
        (None, Some(choice)) => {
            // A broken `sass-embedded` deserves a warning only if the project prefers it.
            if !binary.warnings.is_empty() && !declares_only_javascript(query) {
                notes.extend(binary.warnings);
            }
            notes.extend(javascript.warnings);
            Some(choice)
        }
        (None, None) => {
            notes.extend(binary.warnings);
            notes.extend(javascript.warnings);
            None
        }
    }
}

/// Looks for a usable installation of the package `name` from each of the query's folders in turn.
/// Returns the first one, with a warning for each unusable one that was found before it.
fn search_for_package(name: &str, query: &EngineQuery) -> PackageSearch {
    let mut search = PackageSearch::default();
    for folder in &query.folders {
        let Some(package) = Package::find(name, folder) else {
            continue;
        };
        // The user has already been warned of a package that failed to start.
        if packages_that_failed_to_start().contains(&package.folder) {
            continue;
        }
        match choice_if_usable(name, &package, query) {
            Ok(choice) => {
                search.usable = Some(choice);
                break;
            }
            Err(reason) => {
                let warning = unusable_warning(&package.folder, reason);
                search.warnings.push(warning);
            }
        }
    }
    search
}

/// Returns the engine that an installed Dart Sass `package` provides, or the reason why it cannot run.
/// `name` is `sass` or `sass-embedded`. The package's manifest is its parsed `package.json`.
fn choice_if_usable<'package>(
    name: &str,
    package: &'package Package,
    query: &EngineQuery,
) -> Result<Choice, Unusable<'package>> {
    let manifest = package
        .manifest
        .as_ref()
        .map_err(Unusable::UnreadableManifest)?;
    if manifest.is_older_than(OLDEST_SUPPORTED) {
        return Err(Unusable::TooOld {
            version: &manifest.version,
        });
    }
    let choice = dart_sass_choice(name, package, manifest, query);
    // `dart_sass_choice` reports only one kind of problem: that the native binary is missing.
    match choice.problem {
        Some(_) => Err(Unusable::NoBinary),
        None => Ok(choice),
    }
}

/// Chooses between a project's `sass-embedded` and its `sass`, both of which can run.
///
/// The binary is faster, so it runs unless the project declares only `sass` and the two could give
/// different results. If their versions differ, a note says which one decides.
fn choose_between(
    binary: Choice,
    javascript: Choice,
    query: &EngineQuery,
    notes: &mut Vec<String>,
) -> Choice {
    let have_same_version = binary.version == javascript.version;
    // Custom `functions` return values of one package's classes, which the other package would not accept.
    let are_interchangeable = have_same_version && !query.has_custom_functions();
    let (chosen, other) = if !are_interchangeable && declares_only_javascript(query) {
        (javascript, binary)
    } else {
        (binary, javascript)
    };
    if !have_same_version {
        let chosen = name_and_version(&chosen);
        let other = name_and_version(&other);
        notes.push(format!(
            "sass-true-rs: The project has both {chosen} and {other}. {chosen} decides, unless you name an engine."
        ));
    }
    chosen
}

/// Returns a package's name and version, such as `sass 1.79.0`.
fn name_and_version(choice: &Choice) -> String {
    // Only other kinds of engine can lack a version. A package has one from its `package.json`.
    let version = choice.version.as_deref().unwrap_or_default();
    format!("{} {version}", choice.name)
}

/// Returns whether the project's `package.json` declares `sass`, and not `sass-embedded`.
/// The first of the query's folders whose project declares a Dart Sass decides.
fn declares_only_javascript(query: &EngineQuery) -> bool {
    let declared = query
        .folders
        .iter()
        .find_map(|folder| declared_packages(folder));
    declared == Some(Declared::OnlyJavaScript)
}

/// Locks the folders of the packages that did not start in this process.
fn packages_that_failed_to_start() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    static FOLDERS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Records that the package in `package_folder` has failed to start, so that it is not chosen automatically again.
/// Returns the warning for the user, which ends with `problem`.
pub fn refuse(package_folder: &Path, problem: &str) -> String {
    packages_that_failed_to_start().insert(package_folder.to_owned());
    unusable_warning(package_folder, problem)
}

/// Returns the warning that the Dart Sass in `package_folder` is passed over because of `problem`.
fn unusable_warning(package_folder: &Path, problem: impl Display) -> String {
    format!(
        "WARNING: sass-true-rs cannot use the Dart Sass in {}. Unless the project has another, the \
        built-in engine, sasso, runs instead, and its verdicts can differ. {problem}\n",
        package_folder.display()
    )
}
