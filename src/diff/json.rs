//! The report for programs. It leaves nothing out.

use serde::Serialize;
use serde_json::{Map, Value};

use super::entries::{LocatedDifference, SassLine, group_by_cause};
use super::sass_edits::SassEdit;
use super::titles::title;
use super::words::relation;
use super::{Compared, DiffRun, NamedSide, Status};
use crate::cascade::{Forgiven, Kind, Spot};

#[derive(Serialize)]
struct Report<'a> {
    passed: bool,
    problems: &'a [String],
    /// Always empty. Programs may still read it.
    notes: [(); 0],
    stylesheets: Vec<Stylesheet<'a>>,
}

#[derive(Serialize)]
struct Stylesheet<'a> {
    file: &'a str,
    status: Status,
    unsure: Option<Unsure<'a>>,
    before: Side<'a>,
    after: Side<'a>,
    counts: Map<String, Value>,
    forgiven: &'a Forgiven,
    entries: Vec<JsonGroup<'a>>,
}

#[derive(Serialize)]
struct Unsure<'a> {
    causes: &'a [String],
    advice: &'a str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Side<'a> {
    title: &'a str,
    engine: &'a str,
    bytes: Option<usize>,
    gzip_bytes: Option<usize>,
    error: Option<&'a str>,
}

#[derive(Serialize)]
struct Cause<'a> {
    file: &'a str,
    line: usize,
    variable: &'a Option<String>,
    before: &'a str,
    after: &'a str,
}

#[derive(Serialize)]
struct Leftover<'a> {
    name: &'a str,
    source: Option<&'a SassLine>,
    #[serde(flatten)]
    spot: &'a Spot,
}

#[derive(Serialize)]
struct JsonGroup<'a> {
    kind: Kind,
    title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<Cause<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    leftovers: Vec<Leftover<'a>>,
    places: Vec<Detail<'a>>,
}

#[derive(Serialize)]
struct Detail<'a> {
    source: &'a Option<SassLine>,
    before: &'a Option<Spot>,
    after: &'a Option<Spot>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rival: Option<Rival<'a>>,
}

#[derive(Serialize)]
struct Rival<'a> {
    relation: &'static str,
    source: &'a Option<SassLine>,
    #[serde(flatten)]
    spot: &'a Spot,
}

fn detail<'a>(
    LocatedDifference {
        difference,
        source,
        rival_source,
        ..
    }: &'a LocatedDifference,
) -> Detail<'a> {
    let rival = difference.rival.as_ref().map(|spot| Rival {
        relation: relation(difference),
        source: rival_source,
        spot,
    });
    Detail {
        source,
        before: &difference.before,
        after: &difference.after,
        rival,
    }
}

fn stylesheet<'a>(compared: &'a Compared, advice: &'a str) -> Stylesheet<'a> {
    let side = |NamedSide {
                    title,
                    engine,
                    compiled,
                    gzip_bytes,
                    ..
                }: &'a NamedSide| Side {
        title,
        engine,
        bytes: compiled.css.as_ref().map(String::len),
        gzip_bytes: *gzip_bytes,
        error: compared
            .errors
            .iter()
            .find(|error| error.side_title == title)
            .map(|error| &*error.message),
    };
    let entries = group_by_cause(compared.places.iter())
        .into_iter()
        .map(|entry| JsonGroup {
            kind: entry.kind,
            title: title(&entry, &|text| format!("`{text}`")),
            cause: entry.edit.map(
                |SassEdit {
                     file,
                     line,
                     variable,
                     old,
                     new,
                     ..
                 }| Cause {
                    file,
                    line: *line,
                    variable,
                    before: old,
                    after: new,
                },
            ),
            leftovers: entry
                .leftovers()
                .map(|(it, source)| Leftover {
                    name: &it.name,
                    source,
                    spot: &it.spot,
                })
                .collect(),
            places: entry.places.into_iter().map(detail).collect(),
        });
    Stylesheet {
        file: &compared.pair.file,
        status: compared.status,
        unsure: (compared.status == Status::Unsure).then_some(Unsure {
            causes: &compared.pair.before.unsure,
            advice,
        }),
        before: side(&compared.pair.before),
        after: side(&compared.pair.after),
        counts: compared
            .counts()
            .into_iter()
            .map(|kind| (kind.word.to_owned(), kind.count.into()))
            .collect(),
        forgiven: &compared.forgiven,
        entries: entries.collect(),
    }
}

pub fn write(run: &DiffRun, all: &[Compared], passed: bool) -> String {
    let report = Report {
        passed,
        problems: &run.problems,
        notes: [],
        stylesheets: all.iter().map(|it| stylesheet(it, &run.advice)).collect(),
    };
    serde_json::to_string_pretty(&report).expect("its keys are strings") + "\n"
}
