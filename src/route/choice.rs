//! One run, one engine: the named one, or else the project's Dart Sass, or else sasso.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::package::{Manifest, Package};
use crate::compile::Route;
use crate::report::printable;

const PREFERRED_FIRST: [&str; 2] = ["sass-embedded", "sass"];
/// The first version with the `compile` API.
const OLDEST: [u32; 2] = [1, 45];
const FIRST_WITH_PACKAGE_IMPORTER: [u32; 2] = [1, 71];

/// The packages that the automatic choice has given up on, and warned of.
static REFUSED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn refused() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    REFUSED.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Wish {
    /// `None` for the automatic choice.
    pub name: Option<String>,
    /// Where to look for a package, in order.
    pub folders: Vec<PathBuf>,
    /// An option that is set, and that only Dart Sass has.
    pub dart_only_option: Option<String>,
    pub worker: PathBuf,
    pub node: PathBuf,
    pub host_script: PathBuf,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Choice {
    pub name: String,
    /// For messages.
    pub label: String,
    pub route: Route,
    pub is_automatic: bool,
    /// Why it cannot run.
    pub problem: Option<String>,
    /// The folder and version of a Dart Sass package.
    pub package: Option<PathBuf>,
    pub version: Option<String>,
    pub lacks_package_importer: bool,
    /// To be printed. Each is given once in the life of this Node.
    pub warnings: String,
}

/// `None` for a name that is neither a built-in engine nor a Dart Sass in `node_modules`.
pub fn choose(wish: &Wish) -> Option<Choice> {
    let worker = wish.worker.clone();
    match wish.name.as_deref() {
        Some("sasso") => Some(built_in("sasso", Route::Sasso { worker }, wish)),
        Some("grass") => Some(built_in("grass", Route::Grass { worker }, wish)),
        Some(name) => {
            let package = wish.folders.iter().find_map(|folder| Package::find(name, folder))?;
            let manifest = package.manifest.as_ref().ok()?;
            PREFERRED_FIRST.contains(&&*manifest.name).then(|| dart(name, &package, manifest, wish))
        }
        None => {
            let mut warnings = String::new();
            let choice = projects_own(wish, &mut warnings);
            let choice = choice.unwrap_or_else(|| Choice {
                label: "sasso (built in; the project has no Dart Sass to use)".to_owned(),
                ..built_in("sasso", Route::Sasso { worker }, wish)
            });
            Some(Choice { warnings, is_automatic: true, ..choice })
        }
    }
}

fn built_in(name: &str, route: Route, wish: &Wish) -> Choice {
    let problem = wish.dart_only_option.as_ref().map(|option| match wish.name {
        Some(_) => {
            format!("The {name} engine cannot honour the `{option}` option. Remove it, or use Dart Sass.")
        }
        None => format!(
            "The `{option}` option needs Dart Sass. Install it with `npm install --save-dev sass-embedded`."
        ),
    });
    Choice { name: name.to_owned(), label: name.to_owned(), route, problem, ..Choice::default() }
}

fn projects_own(wish: &Wish, warnings: &mut String) -> Option<Choice> {
    let mut places = wish.folders.iter().flat_map(|folder| PREFERRED_FIRST.map(|name| (name, folder)));
    places.find_map(|(name, folder)| {
        let package = Package::find(name, folder).filter(|package| !refused().contains(&package.folder))?;
        let problem = match &package.manifest {
            Ok(manifest) if !manifest.is_older_than(OLDEST) => {
                return Some(dart(name, &package, manifest, wish));
            }
            Ok(manifest) => {
                format!("Its version, {}, is older than {}.{}.", manifest.version, OLDEST[0], OLDEST[1])
            }
            Err(error) => format!("Its package.json cannot be read: {error}."),
        };
        warnings.push_str(&refuse(&package.folder, &problem));
        None
    })
}

fn dart(name: &str, package: &Package, manifest: &Manifest, wish: &Wish) -> Choice {
    let folder = package.folder.clone();
    let hosted =
        || Route::Hosted { node: wish.node.clone(), script: wish.host_script.clone(), package: folder };
    Choice {
        name: name.to_owned(),
        label: format!("{name} {} (Dart Sass)", manifest.version),
        route: package.binary_folder().map_or_else(hosted, |folder| Route::Embedded { folder }),
        package: Some(package.folder.clone()),
        version: Some(manifest.version.clone()),
        lacks_package_importer: manifest.is_older_than(FIRST_WITH_PACKAGE_IMPORTER),
        ..Choice::default()
    }
}

/// Takes a package out of the automatic choice. Gives the warning, unless it has been given.
pub fn refuse(package: &Path, problem: &str) -> String {
    if !refused().insert(package.to_owned()) {
        return String::new();
    }
    let warning = format!(
        "WARNING: sass-true-rs cannot use the Dart Sass in {}. Unless the project has another, the \
        built-in engine, sasso, runs instead, and its verdicts can differ. {problem}\n\n",
        package.display()
    );
    printable(&warning).into_owned()
}
