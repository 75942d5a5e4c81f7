//! Finds an installed Dart Sass package, and tells which of them a project's `package.json` declares.
//!
//! Dart Sass comes in two npm packages: `sass-embedded`, which has a native binary, and `sass`, which is JavaScript.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::Deserialize;
use serde_json::Value;

use crate::engines::embedded;
use crate::engines::resolve::{installed_packages, read_source};
use crate::patterns::real_path;

/// The Dart Sass package that has a native binary.
pub const BINARY_PACKAGE: &str = "sass-embedded";
/// The Dart Sass package that is compiled to JavaScript.
pub const JAVASCRIPT_PACKAGE: &str = "sass";

/// The first two numbers of a version, such as 1.45.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct MinorVersion {
    pub major: u32,
    pub minor: u32,
}

/// What we read of a Dart Sass package's `package.json`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case", default)]
pub struct Manifest {
    /// The package's real name. It differs from the folder's if the package is installed under an alias.
    pub name: String,
    pub version: String,
    /// The version of the embedded protocol that its binary speaks. Only `sass-embedded` has one.
    protocol_version: String,
}

/// Why a `package.json` cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum ManifestError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
}

impl Manifest {
    /// Reads the `package.json` in `folder`.
    fn read(folder: &Path) -> Result<Self, ManifestError> {
        let json = fs::read(folder.join("package.json"))?;
        Ok(serde_json::from_slice(&json)?)
    }

    /// Returns whether the package is one of the two that hold Dart Sass.
    pub fn is_dart_sass(&self) -> bool {
        self.name == BINARY_PACKAGE || self.name == JAVASCRIPT_PACKAGE
    }

    /// Returns whether the package's version comes before `other`, by its major and minor numbers alone.
    /// A part that is missing or is no number counts as 0.
    pub fn is_older_than(&self, other: MinorVersion) -> bool {
        let mut numbers = self
            .version
            .split('.')
            .map(|part| part.parse().unwrap_or(0));
        let own = MinorVersion {
            major: numbers.next().unwrap_or(0),
            minor: numbers.next().unwrap_or(0),
        };
        own < other
    }
}

/// An installed npm package.
pub struct Package {
    /// Its folder with links resolved, as Node has it.
    pub folder: PathBuf,
    pub manifest: Result<Manifest, ManifestError>,
}

impl Package {
    /// Finds the package `name` in the nearest `node_modules` from `start` upwards that has it.
    pub fn find(name: &str, start: &Path) -> Option<Self> {
        let folder =
            installed_packages(start, name).find(|folder| folder.join("package.json").is_file())?;
        Some(Self::at(&folder))
    }

    /// Reads the package in `folder`.
    pub fn at(folder: &Path) -> Self {
        Self {
            folder: real_path(folder),
            manifest: Manifest::read(folder),
        }
    }

    /// Returns whether we run this package's native binary directly, and so need that binary to be installed.
    ///
    /// We do for a `sass-embedded` that speaks version 2 or 3 of Sass's embedded protocol. Any other package is used
    /// through its JavaScript API.
    pub fn needs_binary(&self) -> bool {
        let Ok(manifest) = &self.manifest else {
            return false;
        };
        let major_protocol_version = manifest.protocol_version.split('.').next();
        matches!(major_protocol_version, Some("2" | "3"))
    }

    /// Returns the folder of the Dart binary for this platform, which comes in a package of its own.
    /// Returns `None` if that is not installed, or if this package has no binary that we can drive.
    pub fn binary_folder(&self) -> Option<PathBuf> {
        // Only a `sass-embedded` whose protocol we speak has a binary that we can drive.
        if !self.needs_binary() {
            return None;
        }
        let platform_package = format!("sass-embedded-{}", platform_name());
        let folder = installed_packages(&self.folder, &platform_package)
            .map(|package| package.join("dart-sass").join("src"))
            .find(|folder| embedded::executable(folder).is_file())?;
        Some(real_path(&folder))
    }
}

/// Which of the two Dart Sass packages a `package.json` declares.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Declared {
    OnlyBinary,
    OnlyJavaScript,
    Both,
}

/// Returns which of the two Dart Sass packages the project declares, or `None` if it declares neither.
///
/// The nearest `package.json` from `start` upwards that names either one decides. Its `peerDependencies` count only
/// if its other sections name neither.
pub fn declared_packages(start: &Path) -> Option<Declared> {
    const OWN_SECTIONS: &[&str] = &["dependencies", "devDependencies", "optionalDependencies"];
    const PEER_SECTIONS: &[&str] = &["peerDependencies"];
    for folder in start.ancestors() {
        let Some(manifest) = read_manifest_that_mentions_sass(folder) else {
            continue;
        };
        for sections in [OWN_SECTIONS, PEER_SECTIONS] {
            if let Some(declared) = declared_in(&manifest, sections) {
                return Some(declared);
            }
        }
    }
    None
}

/// Parses the `package.json` in `folder`. Returns `None` if it is missing or malformed, or cannot name Dart Sass.
fn read_manifest_that_mentions_sass(folder: &Path) -> Option<Value> {
    let json = read_source(&folder.join("package.json")).ok()?;
    // Both `"sass"` and `"sass-embedded"` start like this. A file with neither is not worth parsing.
    if !json.contains("\"sass") {
        return None;
    }
    serde_json::from_str(&json).ok()
}

/// Returns which Dart Sass packages are listed in these sections of a `package.json`, or `None` if neither is.
fn declared_in(manifest: &Value, sections: &[&str]) -> Option<Declared> {
    let is_listed = |package: &str| {
        sections
            .iter()
            .any(|section| manifest[section][package].is_string())
    };
    match (is_listed(BINARY_PACKAGE), is_listed(JAVASCRIPT_PACKAGE)) {
        (true, true) => Some(Declared::Both),
        (true, false) => Some(Declared::OnlyBinary),
        (false, true) => Some(Declared::OnlyJavaScript),
        (false, false) => None,
    }
}

/// Returns this platform's name as the packages of `sass-embedded` spell it, such as `linux-x64`.
pub fn platform_name() -> String {
    let os = match OS {
        "macos" => "darwin",
        "windows" => "win32",
        "linux" if cfg!(target_env = "musl") => "linux-musl",
        other => other,
    };
    let cpu = match ARCH {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        other => other,
    };
    format!("{os}-{cpu}")
}
