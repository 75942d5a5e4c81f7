//! The JSON report on `--diff`. It leaves nothing out, and `docs/diff.md` describes its fields.
//!
//! `--diff` compiles each stylesheet before and after a change to its Sass. Those two compiles are its *sides*.

use serde::Serialize;
use serde_json::{Map, Value};

use super::DiffSummary;
use super::wording::{css_bytes, relation_to_rival};
use crate::cascade::{DifferenceKind, Forgiven, ReportedCss};
use crate::diff::entries::{DiffEntry, LocatedDifference, SassLine, group_by_cause};
use crate::diff::sass_edits::SassEdit;
use crate::diff::titles::title;
use crate::diff::{Compared, DiffStatus, NamedSide};
use crate::report::command::{DeprecatedUse, Style, indented_json};
use crate::report::without_colour;

/// Returns the JSON report on the whole run.
pub fn write(summary: &DiffSummary) -> serde_json::Result<String> {
    let mut stylesheets = Vec::new();
    for stylesheet in summary.stylesheets {
        stylesheets.push(StylesheetJson::new(stylesheet, &summary.run.advice));
    }
    let deprecations = summary.message_log().deprecations;
    let problems = summary.run.problems.iter();
    // There is at most one note. It tells of Vue, Svelte and Astro components whose Sass was not compared.
    let note = summary.note_on_components(Style::Plain);
    indented_json(&DiffJson {
        passed: summary.verdict.passed,
        problems: problems.map(|problem| without_colour(problem)).collect(),
        notes: Vec::from_iter(note),
        stylesheets,
        deprecations: deprecations.items(),
        // Sass stops reporting a deprecation after five uses.
        may_have_more_deprecations: deprecations.may_lack_places(),
    })
}

/// The whole report.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct DiffJson<'a> {
    passed: bool,
    problems: Vec<String>,
    /// Remarks that do not fail the run.
    notes: Vec<String>,
    stylesheets: Vec<StylesheetJson<'a>>,
    deprecations: Vec<&'a DeprecatedUse<'a>>,
    may_have_more_deprecations: bool,
}

/// The result of comparing one stylesheet.
#[derive(Serialize)]
struct StylesheetJson<'a> {
    file: &'a str,
    status: DiffStatus,
    unsure: Option<UnsureJson<'a>>,
    before: SideJson<'a>,
    after: SideJson<'a>,
    /// How many differences there are of each kind, such as `added`.
    counts: Map<String, Value>,
    forgiven: &'a Forgiven,
    entries: Vec<EntryJson<'a>>,
}

impl<'a> StylesheetJson<'a> {
    /// Describes how the CSS of `stylesheet` has changed.
    ///
    /// The result is *unsure* if we doubt that the old side is what the old Sass really gave. The report then has the
    /// reasons for that doubt, and `advice`, which tells the user what to do about it.
    fn new(stylesheet: &'a Compared, advice: &'a str) -> Self {
        let pair = stylesheet.pair;
        let unsure = match stylesheet.status {
            DiffStatus::Unsure => Some(UnsureJson {
                causes: &pair.before.unsure,
                advice,
            }),
            _ => None,
        };
        // The number of differences of each kind, such as `{ "added": 2 }`.
        let mut counts = Map::new();
        for kind in stylesheet.counts() {
            counts.insert(kind.word.to_owned(), kind.count.into());
        }
        let entries = group_by_cause(stylesheet.places.iter());
        Self {
            file: &pair.file,
            status: stylesheet.status,
            unsure,
            before: SideJson::new(&pair.before, stylesheet),
            after: SideJson::new(&pair.after, stylesheet),
            counts,
            // Counts of the differences that have no effect, such as those in white space.
            forgiven: &stylesheet.forgiven,
            entries: entries.iter().map(EntryJson::new).collect(),
        }
    }
}

/// Why an old side may not be the real one, and what to do about that.
#[derive(Serialize)]
struct UnsureJson<'a> {
    causes: &'a [String],
    advice: &'a str,
}

/// The old or the new side of a stylesheet.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SideJson<'a> {
    title: &'a str,
    engine: &'a str,
    bytes: Option<usize>,
    gzip_bytes: Option<usize>,
    error: Option<String>,
}

impl<'a> SideJson<'a> {
    /// Describes `side`, the old or the new compile of `stylesheet`, by its engine, the size of its CSS and any error.
    fn new(side: &'a NamedSide, stylesheet: &'a Compared) -> Self {
        // The errors of both sides are in one list, each with the title of its side.
        let mut errors = stylesheet.errors.iter();
        let own_error = errors.find(|error| error.side_title == side.title);
        Self {
            title: &side.title,
            engine: &side.engine,
            bytes: css_bytes(side),
            gzip_bytes: side.gzip_bytes,
            error: own_error.map(|error| without_colour(&error.message)),
        }
    }
}

/// All the differences of one kind that have one cause.
#[derive(Serialize)]
struct EntryJson<'a> {
    kind: DifferenceKind,
    title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<EditJson<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    leftovers: Vec<LeftoverJson<'a>>,
    places: Vec<DifferenceJson<'a>>,
}

impl<'a> EntryJson<'a> {
    /// Describes `entry`, a group of CSS differences that are of one kind and have one cause, such as an edit of Sass.
    fn new(entry: &DiffEntry<'a>) -> Self {
        // A leftover is CSS that still uses a name whose definition this entry takes away.
        let mut leftovers = Vec::new();
        for (leftover, source) in entry.leftovers() {
            leftovers.push(LeftoverJson {
                name: &leftover.name,
                source,
                css: &leftover.used_in,
            });
        }
        let places = entry.places.iter().copied();
        Self {
            kind: entry.kind,
            title: title(entry, &|text| Style::Plain.code(text)),
            cause: entry.edit.map(EditJson::new),
            leftovers,
            places: places.map(DifferenceJson::new).collect(),
        }
    }
}

/// The edit of the Sass that has caused an entry.
#[derive(Serialize)]
struct EditJson<'a> {
    file: &'a str,
    line: usize,
    variable: Option<&'a str>,
    before: &'a str,
    after: &'a str,
}

impl<'a> EditJson<'a> {
    /// Describes `edit` by its position, and by its old and its new text.
    fn new(edit: &'a SassEdit) -> Self {
        Self {
            file: &edit.file,
            line: edit.line,
            variable: edit.variable.as_deref(),
            before: &edit.old,
            after: &edit.new,
        }
    }
}

/// A remaining use of a name that the new side no longer defines.
#[derive(Serialize)]
struct LeftoverJson<'a> {
    name: &'a str,
    source: Option<&'a SassLine>,
    #[serde(flatten)]
    css: &'a ReportedCss,
}

/// One difference in the CSS.
#[derive(Serialize)]
struct DifferenceJson<'a> {
    source: Option<&'a SassLine>,
    before: Option<&'a ReportedCss>,
    after: Option<&'a ReportedCss>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rival: Option<RivalJson<'a>>,
}

impl<'a> DifferenceJson<'a> {
    /// Describes one changed declaration by the line of Sass that wrote it, and by its old and its new CSS.
    ///
    /// It may have a *rival*: another declaration that it loses to in the old CSS and wins over in the new, or the
    /// reverse.
    fn new(located: &'a LocatedDifference) -> Self {
        let difference = &located.difference;
        let rival = difference.rival.as_ref().map(|css| RivalJson {
            relation: relation_to_rival(difference),
            source: located.rival_source.as_ref(),
            css,
        });
        Self {
            source: located.source.as_ref(),
            before: difference.before.as_ref(),
            after: difference.after.as_ref(),
            rival,
        }
    }
}

/// The declaration that a moved declaration competes with.
#[derive(Serialize)]
struct RivalJson<'a> {
    /// How the moved declaration now stands to this one, such as `now beats`.
    relation: &'static str,
    source: Option<&'a SassLine>,
    #[serde(flatten)]
    css: &'a ReportedCss,
}
