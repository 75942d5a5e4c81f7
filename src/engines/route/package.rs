//! Finds a Dart Sass package, and what a project declares of it, without loading it.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use crate::engines::embedded;
use crate::engines::resolve::{installed_packages, read_source};
use crate::patterns::real_path;

pub const PREFERRED_FIRST: [&str; 2] = ["sass-embedded", "sass"];

#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case", default)]
pub struct Manifest {
    /// Differs from the folder's name under an alias.
    pub name: String,
    pub version: String,
    protocol_version: String,
}

pub struct Package {
    /// With links resolved, as Node has it.
    pub folder: PathBuf,
    pub manifest: Result<Manifest, String>,
}

impl Package {
    pub fn find(name: &str, start: &Path) -> Option<Self> {
        installed_packages(start, name)
            .find(|folder| folder.join("package.json").is_file())
            .map(|it| Self::at(&it))
    }

    pub fn at(folder: &Path) -> Self {
        let manifest =
            std::fs::read(folder.join("package.json")).map_err(|error| error.to_string());
        let manifest = manifest
            .and_then(|bytes| serde_json::from_slice(&bytes).map_err(|error| error.to_string()));
        Self {
            folder: real_path(folder),
            manifest,
        }
    }

    /// Whether it is a `sass-embedded` whose binary speaks our protocol.
    pub fn needs_binary(&self) -> bool {
        self.manifest
            .as_ref()
            .is_ok_and(|it| matches!(it.protocol_version.split('.').next(), Some("2" | "3")))
    }

    pub fn binary_folder(&self) -> Option<PathBuf> {
        let name = self
            .needs_binary()
            .then(|| format!("sass-embedded-{}", platform_name()))?;
        let mut folders =
            installed_packages(&self.folder, &name).map(|it| it.join("dart-sass").join("src"));
        folders
            .find(|folder| embedded::executable(folder).is_file())
            .map(|folder| real_path(&folder))
    }
}

impl Manifest {
    pub fn is_older_than(&self, version: [u32; 2]) -> bool {
        let numbers: Vec<u32> = self
            .version
            .split('.')
            .take(2)
            .map_while(|part| part.parse().ok())
            .collect();
        numbers[..] < version[..]
    }
}

/// Which of the two packages the nearest `package.json` that has either declares. What it asks of its users
/// counts only where it installs neither for itself.
pub fn declared_packages(start: &Path) -> Vec<&'static str> {
    const SECTIONS: [&[&str]; 2] = [
        &["dependencies", "devDependencies", "optionalDependencies"],
        &["peerDependencies"],
    ];
    let texts = start
        .ancestors()
        .filter_map(|folder| read_source(&folder.join("package.json")).ok());
    let manifests = texts
        .filter(|text| text.contains("\"sass"))
        .filter_map(|text| serde_json::from_str(&text).ok());
    let mut declarations = manifests.flat_map(|manifest: Value| {
        SECTIONS.map(|sections| {
            let is_declared = |name: &&str| {
                sections
                    .iter()
                    .any(|section| manifest[section][name].is_string())
            };
            PREFERRED_FIRST
                .into_iter()
                .filter(is_declared)
                .collect::<Vec<_>>()
        })
    });
    declarations
        .find(|names| !names.is_empty())
        .unwrap_or_default()
}

/// As the packages of `sass-embedded` spell it.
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
