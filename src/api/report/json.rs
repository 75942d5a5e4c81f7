//! The JSON report of `--api`. `docs/api-check.md` describes its fields to users.

use serde::Serialize;

use crate::api::change::{ApiChange, Level, Rule};
use crate::api::surface::{MemberKind, SourceLine};
use crate::api::verdict::ApiVerdict;
use crate::api::version::Bump;
use crate::report::command::Summary;

/// The whole report.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct JsonReport<'a> {
    passed: bool,
    /// `None` if something is unsure, and no known break has settled it.
    bump: Option<Bump>,
    old_version: Option<&'a str>,
    new_version: Option<&'a str>,
    entries: Vec<JsonEntry<'a>>,
    changes: Vec<JsonChange<'a>>,
}

/// An entry that the run has looked at.
#[derive(Serialize)]
struct JsonEntry<'a> {
    entry: &'a str,
    url: &'a str,
    /// How many public members it had on the old side.
    members: usize,
    engine: Option<&'a str>,
}

/// One change to one member of one entry. Unlike the reports for people, this one groups nothing.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct JsonChange<'a> {
    level: Level,
    rule: Rule,
    entry: &'a str,
    /// The member's name, or for a change to the whole entry, its URL without `pkg:`.
    name: String,
    kind: Option<MemberKind>,
    message: &'a str,
    detail: Option<&'a str>,
    cause: Option<&'a str>,
    old_place: Option<&'a SourceLine>,
    new_place: Option<&'a SourceLine>,
    example: Option<&'a str>,
}

impl<'a> JsonReport<'a> {
    /// Converts the verdict on a library's API into its JSON form. An *entry* is a stylesheet that users load.
    pub fn of(verdict: &'a ApiVerdict) -> Self {
        let entries = verdict.entries.iter().map(|entry| JsonEntry {
            entry: entry.file,
            url: entry.url,
            members: entry.member_count,
            engine: entry.engine,
        });
        // The bump is the version step that the changes need. A change that we are unsure of could make it a major one.
        let is_bump_known = verdict.bump() == Bump::Major || verdict.count(Level::Unsure) == 0;
        Self {
            passed: verdict.passed(),
            bump: is_bump_known.then(|| verdict.bump()),
            old_version: verdict.run.old_version.as_deref(),
            new_version: verdict.run.new_version.as_deref(),
            entries: entries.collect(),
            changes: verdict.changes.iter().map(JsonChange::of).collect(),
        }
    }
}

impl<'a> JsonChange<'a> {
    /// Converts one change of a library's API into its JSON form.
    fn of(change: &'a ApiChange) -> Self {
        // A change is named after its member, such as a mixin. A change of a whole stylesheet is named after its URL.
        let name = match &change.member {
            Some(member) => member.written_name(),
            None => change.entry_url.trim_start_matches("pkg:").to_owned(),
        };
        Self {
            level: change.rule.level(),
            rule: change.rule,
            entry: &change.entry,
            name,
            kind: change.member.as_ref().map(|member| member.kind),
            message: &change.message,
            detail: change.detail.as_deref(),
            cause: change.cause.as_deref(),
            old_place: change.old_place.as_ref(),
            new_place: change.new_place.as_ref(),
            example: change.example.as_deref(),
        }
    }
}
