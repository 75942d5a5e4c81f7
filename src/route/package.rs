//! Finds a Dart Sass package in the user's project, without loading it.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::embedded;
use crate::resolve::installed_packages;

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
        let folder = installed_packages(start, name).find(|folder| folder.join("package.json").is_file())?;
        let manifest = std::fs::read(folder.join("package.json")).map_err(|error| error.to_string());
        let manifest =
            manifest.and_then(|bytes| serde_json::from_slice(&bytes).map_err(|error| error.to_string()));
        Some(Self { folder: dunce::canonicalize(&folder).unwrap_or(folder), manifest })
    }

    /// The folder of its Dart binary, if it has one that speaks our protocol.
    pub fn binary_folder(&self) -> Option<PathBuf> {
        let protocol = self.manifest.as_ref().ok()?.protocol_version.split('.').next();
        if !matches!(protocol, Some("2" | "3")) {
            return None;
        }
        let folder = installed_packages(&self.folder, &platform_package())
            .map(|package| package.join("dart-sass").join("src"))
            .find(|folder| embedded::executable(folder).is_file())?;
        dunce::canonicalize(folder).ok()
    }
}

impl Manifest {
    pub fn is_older_than(&self, version: [u32; 2]) -> bool {
        let numbers: Vec<u32> = self.version.split('.').take(2).map_while(|part| part.parse().ok()).collect();
        numbers[..] < version[..]
    }
}

fn platform_package() -> String {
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
    format!("sass-embedded-{os}-{cpu}")
}
