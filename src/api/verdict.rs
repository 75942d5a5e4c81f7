//! Gathers the changes of all entries, and decides whether the release may go out under its version.
//!
//! `--api` compares two *sides* of a Sass library: an old release, and the new one on disk. An *entry* is a stylesheet
//! that users load. Its *surface* is what it offers them, such as its functions, mixins and variables.

use std::path::PathBuf;

use nodejs_semver::Version;
use serde::Deserialize;

use super::change::{ApiChange, Level, Rule, quoted};
use super::compare::EntryComparison;
use super::plan::PlannedEntry;
use super::surface::{EntrySurface, LoadFailure};
use super::version::{Bump, is_major_bump};
use crate::report::command::{Printed, ReportError, ReportSettings, Reporter, write_reports};

/// All that JavaScript has gathered in one run of `--api`, and how it is to be reported.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ApiRun {
    entries: Vec<ReadEntry>,
    /// The `version` in the old side's `package.json`.
    pub(super) old_version: Option<String>,
    /// The `version` in today's `package.json`.
    pub(super) new_version: Option<String>,
    /// What reports call the old side, such as `HEAD`.
    pub(super) old_title: String,
    /// The patterns of `api.ignore`.
    ignored_names: Vec<String>,
    /// What the user can do if the old side is unsure.
    advice: String,
    allows_changes: bool,
    /// Whether long lists are printed in full.
    pub(super) is_verbose: bool,
    reporters: Vec<Reporter>,
    colour: bool,
    cwd: PathBuf,
}

/// One planned entry, with what has been read of it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ReadEntry {
    planned: PlannedEntry,
    /// It is missing for an entry that only one side has, since there is nothing to compare then.
    sides: Option<ReadSides>,
}

/// What has been read of an entry that both sides have.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ReadSides {
    old: SideAnswer,
    new: SideAnswer,
    /// The title of the engine that read the new side.
    engine: String,
    /// A sentence on each reason why the old side may not be the real one.
    unsure_causes: Vec<String>,
}

/// What came of asking one side for an entry's surface.
#[derive(Deserialize)]
#[serde(untagged)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum SideAnswer {
    /// An [`EntrySurface`] as JSON.
    Surface(String),
    /// The side threw an exception, such as that of an importer or of an engine that does not start.
    Failed { error: Option<String> },
}

impl SideAnswer {
    /// Parses the surface that was read from one side of an entry.
    /// If the reading has failed, it returns an empty surface that holds the error.
    fn surface(&self) -> serde_json::Result<EntrySurface> {
        match self {
            Self::Surface(json) => serde_json::from_str(json),
            Self::Failed { error } => {
                let mut surface = EntrySurface::default();
                // `used` is the part of the surface that a `@use` of the entry gives.
                surface.used.failure =
                    Some(LoadFailure::NoAnswer(error.clone().unwrap_or_default()));
                Ok(surface)
            }
        }
    }
}

/// An entry that the run has looked at.
pub struct EntryTotal<'a> {
    /// Its file, from the folder of the run.
    pub file: &'a str,
    pub url: &'a str,
    /// How many public members it had on the old side.
    pub member_count: usize,
    /// The engine that has read it, unless only one side has it.
    pub engine: Option<&'a str>,
}

/// The results of one run of `--api`.
pub struct ApiVerdict<'a> {
    pub run: &'a ApiRun,
    pub entries: Vec<EntryTotal<'a>>,
    /// All changes, in the order of their levels.
    pub changes: Vec<ApiChange>,
}

/// Compares the old and the new side of each entry, and returns the reports that the user has asked for.
pub fn report_api(run: &ApiRun) -> Result<Printed, ReportError> {
    let mut verdict = ApiVerdict {
        run,
        entries: Vec::new(),
        changes: Vec::new(),
    };
    for entry in &run.entries {
        verdict.add_entry(entry)?;
    }
    // The levels, such as `Breaking`, are declared in the order in which a report shows them.
    verdict.changes.sort_by_key(|change| change.rule.level());
    let settings = ReportSettings {
        reporters: &run.reporters,
        cwd: &run.cwd,
        colour: run.colour,
    };
    write_reports(&verdict, &settings)
}

impl<'a> ApiVerdict<'a> {
    /// Compares the old and the new surface of one entry. Adds its changes to `self.changes`, and a summary of the
    /// entry to `self.entries`.
    fn add_entry(&mut self, entry: &'a ReadEntry) -> serde_json::Result<()> {
        let planned = &entry.planned;
        let comparison = EntryComparison {
            entry: planned.file(),
            url: &planned.url,
            ignored_names: &self.run.ignored_names,
        };
        let mut total = EntryTotal {
            file: planned.file(),
            url: &planned.url,
            member_count: 0,
            engine: None,
        };
        let mut changes = Vec::new();
        // `sides` is `None` if only the old or only the new release has the entry.
        if let Some(sides) = &entry.sides {
            let old = sides.old.surface()?;
            changes = comparison.changes(&old, &sides.new.surface()?);
            // These are our reasons to doubt that the old side is what its users really had.
            if !sides.unsure_causes.is_empty() {
                changes.push(self.unsure_old_side(planned, &sides.unsure_causes));
            }
            // `used` is the surface that the entry has when it is loaded with `@use`.
            total.member_count = comparison.count_public_members(&old.used);
            total.engine = Some(&sides.engine);
        } else {
            changes.push(change_of_one_sided_entry(planned, &comparison));
        }
        for change in &mut changes {
            change.entry_url.clone_from(&planned.url);
        }
        self.changes.extend(changes);
        self.entries.push(total);
        Ok(())
    }

    /// Returns a finding that the old side of the entry `planned` is in doubt, as when it was read with some of today's
    /// files. `causes` has a sentence on each reason, and the run's `advice` tells the user what to do.
    fn unsure_old_side(&self, planned: &PlannedEntry, causes: &[String]) -> ApiChange {
        let message = "The old side may not be what its users had.".to_owned();
        let mut change = ApiChange::new(Rule::Undetermined, planned.file(), message);
        change.detail = Some(format!("{}\n{}", causes.join("\n"), self.run.advice));
        change
    }

    /// Returns how many changes have this level.
    pub fn count(&self, level: Level) -> usize {
        self.changes
            .iter()
            .filter(|change| change.rule.level() == level)
            .count()
    }

    /// Returns the version bump that the changes need.
    pub fn bump(&self) -> Bump {
        Bump::needed_for(self.changes.iter().map(|change| change.rule.level()))
    }

    /// Returns the lowest version that makes the needed bump, if the old side has a version.
    pub fn lowest_version(&self) -> Option<Version> {
        let old_version = Version::parse(self.run.old_version.as_ref()?).ok()?;
        Some(self.bump().applied_to(&old_version))
    }

    /// Returns whether the version in the new side's `package.json` is a major bump from the old side's, as `2.0.0`
    /// is from `1.4.0`. It is false if either version is missing or malformed.
    pub fn has_major_bump(&self) -> bool {
        let parse = |version: &Option<String>| Version::parse(version.as_ref()?).ok();
        match (parse(&self.run.old_version), parse(&self.run.new_version)) {
            (Some(old), Some(new)) => is_major_bump(&old, &new),
            _ => false,
        }
    }

    /// Returns whether a change makes the run exit with code 1.
    pub fn fails_on(&self, change: &ApiChange) -> bool {
        if self.run.allows_changes {
            return false;
        }
        match change.rule.level() {
            // What we could not determine may be a breaking change.
            Level::Unsure => true,
            // Even a major release must not have an entry that fails to compile.
            Level::Breaking if change.rule == Rule::EntryDoesNotCompile => true,
            Level::Breaking => !self.has_major_bump(),
            Level::Changed | Level::Added => false,
        }
    }
}

/// Returns the change for an entry that only the old or only the new side has.
fn change_of_one_sided_entry(planned: &PlannedEntry, comparison: &EntryComparison) -> ApiChange {
    let url = quoted(&planned.url);
    let file = quoted(planned.file());
    // The old file is missing only because a build makes it, so we cannot tell what has changed.
    if planned.is_unbuilt_on_old_side {
        let message = format!("The old side lacks {file}, which a build seems to make.");
        let mut change = ApiChange::new(Rule::Undetermined, planned.file(), message);
        change.detail =
            Some("Name the sources as entries, or use `--against <name>@<version>`.".to_owned());
        return change;
    }
    if planned.old_file.is_none() {
        return ApiChange::new(
            Rule::EntryAdded,
            planned.file(),
            format!("The entry {url} is new."),
        );
    }
    // Only the old side has the entry. Its file may still exist, though `package.json` does not lead to it.
    if planned.is_only_unlisted {
        return comparison.removed(format!(
            "The entry {url} is gone: `package.json` no longer offers {file}."
        ));
    }
    comparison.removed(format!("The entry {url} is gone."))
}
