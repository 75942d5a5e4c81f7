//! Chooses an engine: the named one, or else the project's Dart Sass, or else sasso.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::package::{Manifest, PREFERRED_FIRST, Package, declared_packages};
use crate::compile::Route;
use crate::engines::fetch::{Cache, Fetched, Wanted, fetch};

/// The first version with the `compile` API.
const OLDEST: [u32; 2] = [1, 45];
const FIRST_WITH_PACKAGE_IMPORTER: [u32; 2] = [1, 71];
const SASSO: &str = "sasso (built in, speaks Sass 1";
const NO_BINARY: &str = "Its binary is not installed. Reinstall it with optional dependencies \
    (`npm install --include=optional`).";

/// The packages that did not start.
static REFUSED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

const TRY_DART: &str = "\nsasso may refuse what Dart Sass takes. To try that, run `npm install --save-dev sass-embedded@1`.";

fn refused() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    REFUSED.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct EngineQuery {
    /// `None` for the automatic choice.
    name: Option<String>,
    /// Where to look for a package, in order.
    folders: Vec<PathBuf>,
    /// An option that is set, and that only Dart Sass has.
    dart_only_option: Option<String>,
    /// Where the user has moved the cache.
    cache: Option<PathBuf>,
    worker: PathBuf,
    node: PathBuf,
    host_script: PathBuf,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Choice {
    name: String,
    /// For messages.
    label: String,
    /// What follows the label after an error.
    advice: String,
    pub route: Route,
    is_automatic: bool,
    is_fetched: bool,
    /// Why it cannot run.
    problem: Option<String>,
    /// The folder and version of a Dart Sass package.
    package: Option<PathBuf>,
    version: Option<String>,
    lacks_package_importer: bool,
    /// What the user should be told, once.
    notes: Vec<String>,
}

/// `None` for a name that is neither a built-in engine, a version, nor a Dart Sass in `node_modules`.
pub fn choose(query: &EngineQuery) -> Option<Choice> {
    let worker = query.worker.clone();
    let mut notes = Vec::new();
    let choice = match query.name.as_deref() {
        Some("sasso") => built_in(
            "sasso",
            &format!("{SASSO})"),
            Route::Sasso { worker },
            query,
        ),
        Some("grass") => built_in("grass", "grass", Route::Grass { worker }, query),
        Some(name) if let Some(version) = name.strip_prefix("sass@") => {
            by_version(version, query, &mut notes).unwrap_or_else(|why| Choice {
                problem: Some(format!("Cannot use {name}. {why}")),
                ..Choice::default()
            })
        }
        Some(name) => {
            let package = query
                .folders
                .iter()
                .find_map(|folder| Package::find(name, folder))?;
            let manifest = package
                .manifest
                .as_ref()
                .ok()
                .filter(|it| PREFERRED_FIRST.contains(&&*it.name))?;
            dart(name, &package, manifest, query)
        }
        None => {
            let label = format!("{SASSO}; the project has no Dart Sass to use)");
            let choice = projects_own(query, &mut notes);
            Choice {
                is_automatic: true,
                ..choice.unwrap_or_else(|| Choice {
                    advice: TRY_DART.to_owned(),
                    ..built_in("sasso", &label, Route::Sasso { worker }, query)
                })
            }
        }
    };
    Some(Choice { notes, ..choice })
}

fn built_in(name: &str, label: &str, route: Route, query: &EngineQuery) -> Choice {
    let problem = query.dart_only_option.as_ref().map(|option| match query.name {
        Some(_) => {
            format!("The {name} engine cannot honour the `{option}` option. Remove it, or use Dart Sass.")
        }
        None => format!(
            "The `{option}` option needs Dart Sass. To stay on Sass 1, which sasso speaks, install it with \
            `npm install --save-dev sass-embedded@1`."
        ),
    });
    Choice {
        name: name.to_owned(),
        label: label.to_owned(),
        route,
        problem,
        ..Choice::default()
    }
}

fn projects_own(query: &EngineQuery, notes: &mut Vec<String>) -> Option<Choice> {
    let [embedded, plain] = PREFERRED_FIRST.map(|name| {
        let packages = query
            .folders
            .iter()
            .filter_map(|folder| Package::find(name, folder));
        let mut choices = packages.filter(|package| !refused().contains(&package.folder));
        let mut refusals = Vec::new();
        let choice = choices.find_map(|package| {
            usable(name, &package, query)
                .map_err(|it| refusals.push(it))
                .ok()
        });
        (choice, refusals)
    });
    let is_sass_declared = || {
        query
            .folders
            .iter()
            .map(|it| declared_packages(it))
            .find(|it| !it.is_empty())
            == Some(vec!["sass"])
    };
    match (embedded, plain) {
        ((Some(embedded), _), (Some(plain), _)) => {
            // The values that `functions` return belong to the declared package.
            let may_stand_in = embedded.version == plain.version
                && query.dart_only_option.as_deref() != Some("functions");
            let is_plain = !may_stand_in && is_sass_declared();
            let (chosen, other) = if is_plain {
                (plain, embedded)
            } else {
                (embedded, plain)
            };
            notes.extend((chosen.version != other.version).then(|| which_decides(&chosen, &other)));
            Some(chosen)
        }
        ((embedded, embedded_refusals), (plain, plain_refusals)) => {
            // A package that would not have run is no news.
            notes.extend(
                embedded_refusals
                    .into_iter()
                    .filter(|_| plain.is_none() || !is_sass_declared()),
            );
            notes.extend(
                plain_refusals
                    .into_iter()
                    .filter(|_| embedded.is_none() || is_sass_declared()),
            );
            embedded.or(plain)
        }
    }
}

fn which_decides(chosen: &Choice, other: &Choice) -> String {
    let [one, two] = [chosen, other]
        .map(|it| format!("{} {}", it.name, it.version.as_deref().unwrap_or_default()));
    format!(
        "sass-true-rs: The project has both {one} and {two}. {one} decides, unless you name an engine."
    )
}

fn usable(name: &str, package: &Package, query: &EngineQuery) -> Result<Choice, String> {
    let problem = match &package.manifest {
        Ok(manifest) if manifest.is_older_than(OLDEST) => {
            format!(
                "Its version, {}, is older than {}.{}.",
                manifest.version, OLDEST[0], OLDEST[1]
            )
        }
        Ok(manifest) => match dart(name, package, manifest, query) {
            Choice {
                problem: Some(_), ..
            } => NO_BINARY.to_owned(),
            choice => return Ok(choice),
        },
        Err(error) => format!("Its package.json cannot be read: {error}."),
    };
    Err(refusal(&package.folder, &problem))
}

fn dart(name: &str, package: &Package, manifest: &Manifest, query: &EngineQuery) -> Choice {
    let folder = package.folder.clone();
    let hosted = || Route::Hosted {
        node: query.node.clone(),
        script: query.host_script.clone(),
        package: folder,
    };
    let binary = package.binary_folder();
    Choice {
        name: name.to_owned(),
        label: format!("{name} {} (Dart Sass)", manifest.version),
        problem: (package.needs_binary() && binary.is_none())
            .then(|| format!("Cannot use {name}. {NO_BINARY}")),
        route: binary.map_or_else(hosted, |folder| Route::Embedded { folder }),
        package: Some(package.folder.clone()),
        version: Some(manifest.version.clone()),
        lacks_package_importer: manifest.is_older_than(FIRST_WITH_PACKAGE_IMPORTER),
        ..Choice::default()
    }
}

/// `text` is what follows `sass@`.
fn by_version(text: &str, query: &EngineQuery, notes: &mut Vec<String>) -> Result<Choice, String> {
    let choice = match text {
        "project" => projects_version(query, notes)?,
        _ => fetched(text, query, notes)?,
    };
    let name = format!("sass@{}", choice.version.as_deref().unwrap_or_default());
    Ok(Choice {
        label: format!("{name} (Dart Sass)"),
        name,
        ..choice
    })
}

fn projects_version(query: &EngineQuery, notes: &mut Vec<String>) -> Result<Choice, String> {
    let own = projects_own(query, notes)
        .ok_or("The project has no Dart Sass to take the version from.")?;
    if matches!(own.route, Route::Embedded { .. })
        || query.dart_only_option.as_deref() == Some("functions")
    {
        return Ok(own);
    }
    Ok(
        fetched(own.version.as_deref().unwrap_or_default(), query, notes).unwrap_or_else(|why| {
            notes.push(format!(
                "sass-true-rs: Dart's binary cannot be fetched, so the installed {} runs. {why}",
                own.label
            ));
            own
        }),
    )
}

fn fetched(text: &str, query: &EngineQuery, notes: &mut Vec<String>) -> Result<Choice, String> {
    let wanted = Wanted::parse(text).ok_or(
        "After `sass@` comes a version or a range, such as 1.79.0, ^1.80 or 2, or else `project`.",
    )?;
    let project = query
        .folders
        .first()
        .map_or(Path::new("."), PathBuf::as_path);
    let Fetched { package, note } = fetch(&wanted, &Cache::new(query.cache.as_deref())?, project)?;
    notes.extend(note);
    let package = Package::at(&package);
    Ok(Choice {
        is_fetched: true,
        ..dart("sass", &package, package.manifest.as_ref()?, query)
    })
}

fn refusal(package: &Path, problem: &str) -> String {
    format!(
        "WARNING: sass-true-rs cannot use the Dart Sass in {}. Unless the project has another, the \
        built-in engine, sasso, runs instead, and its verdicts can differ. {problem}\n",
        package.display()
    )
}

/// Takes a package that does not start out of the automatic choice, and gives the warning.
pub fn refuse(package: &Path, problem: &str) -> String {
    refused().insert(package.to_owned());
    refusal(package, problem)
}
