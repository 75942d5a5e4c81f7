//! `--diff`: compiles two sides of a stylesheet, and reports how their CSS differs in effect.

mod blame;
mod entries;
mod github;
mod json;
mod markdown;
pub mod other_folder;
mod pretty;
mod sass_edits;
pub mod side;
mod titles;
pub mod unsure;
mod words;

use serde::{Deserialize, Serialize};

use crate::cascade::{self, Forgiven, Kind, Properties};
use crate::css::{NodeKind, scan};
use crate::report::command::{Logged, Printed, warnings};
use crate::report::syntax_error_message;
use blame::Undone;
use entries::Place;
use side::Side;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum DiffReporter {
    Pretty,
    Json,
    Markdown,
    Github,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct DiffRun {
    pairs: Vec<Pair>,
    /// Why the run fails even if no CSS differs.
    problems: Vec<String>,
    /// What to do about an old side that is not sure.
    #[serde(default)]
    advice: String,
    /// Where the names of files start.
    cwd: std::path::PathBuf,
    reporters: Vec<DiffReporter>,
    is_verbose: bool,
    colour: bool,
    #[serde(default)]
    allows_changes: bool,
    /// Whether the old side has other files than the new, and whether that is all that sets it apart.
    #[serde(default)]
    has_old_files: bool,
    #[serde(default)]
    has_one_set_up: bool,
    /// Its table, if it was measured.
    #[serde(default)]
    coverage: String,
    /// Those that an earlier call has asked for, compiled.
    #[cfg_attr(test, ts(optional))]
    undone: Option<Vec<Undone>>,
}

#[derive(Serialize)]
#[serde(untagged)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum DiffAnswer {
    Printed(Printed),
    Wanted(Vec<Undone>),
}

const NO_CSS: &str = "No stylesheet writes any CSS, so there is nothing to compare. For a library, name a stylesheet that \
    includes its mixins.";

/// One stylesheet on two sides.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Pair {
    file: String,
    before: NamedSide,
    after: NamedSide,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
struct NamedSide {
    /// What tells it from the other side: its files, its engine or both.
    title: String,
    engine: String,
    compiled: Side,
    gzip_bytes: Option<usize>,
    /// Where the names of its files start, if it is in another folder.
    root: Option<std::path::PathBuf>,
    /// Why it may not be the real old side.
    #[serde(default)]
    unsure: Vec<String>,
    #[serde(default)]
    messages: Vec<Logged>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Same,
    Differs,
    New,
    Deleted,
    Unsure,
    Error,
}

struct Compared<'a> {
    pair: &'a Pair,
    status: Status,
    /// Each with the title of its side.
    errors: Vec<(&'a str, String)>,
    places: Vec<Place<'a>>,
    forgiven: Forgiven,
    /// Whether no stylesheet of the run has any CSS.
    is_vacuous: bool,
}

impl<'a> Compared<'a> {
    fn of(pair: &'a Pair, run: &DiffRun, properties: &Properties) -> Self {
        let sides = [&pair.before, &pair.after];
        let errors = sides
            .iter()
            .filter_map(|it| Some((&*it.title, it.compiled.error.clone()?)))
            .collect();
        let mut compared = Self {
            pair,
            status: Status::Error,
            errors,
            places: Vec::new(),
            forgiven: Forgiven::default(),
            is_vacuous: false,
        };
        match sides.map(|it| it.compiled.css.as_deref()) {
            _ if !compared.errors.is_empty() => {}
            [None, _] => compared.status = Status::New,
            [_, None] => compared.status = Status::Deleted,
            [Some(old), Some(new)] => match cascade::compare(old, new, properties) {
                Ok(cascade::Comparison {
                    differences,
                    forgiven,
                }) => {
                    compared.status = if differences.is_empty() {
                        Status::Same
                    } else {
                        Status::Differs
                    };
                    (compared.places, compared.forgiven) =
                        (entries::places(pair, differences, &run.cwd), forgiven);
                }
                Err((is_new, error)) => {
                    let why = syntax_error_message(if is_new { new } else { old }, &error, 3);
                    compared.errors.push((
                        &sides[usize::from(is_new)].title,
                        format!("Its CSS is malformed. {why}"),
                    ));
                }
            },
        }
        // A new side that does not compile is wrong whatever the old one was.
        if !pair.before.unsure.is_empty() && pair.after.compiled.error.is_none() {
            compared.status = Status::Unsure;
        }
        compared
    }

    fn is_same(&self) -> bool {
        self.status == Status::Same && !self.is_vacuous
    }

    fn is_broken(&self, run: &DiffRun) -> bool {
        self.errors
            .iter()
            .any(|(side, _)| !run.has_old_files || *side == self.pair.after.title)
    }

    fn counts(&self) -> [(usize, &'static str); 4] {
        [
            (Kind::Added, "added"),
            (Kind::Removed, "removed"),
            (Kind::Changed, "changed"),
            (Kind::Reordered, "reordered"),
        ]
        .map(|(kind, word)| {
            (
                self.places
                    .iter()
                    .filter(|it| it.difference.kind == kind)
                    .count(),
                word,
            )
        })
    }
}

fn has_css(side: &NamedSide) -> bool {
    let css = side.compiled.css.as_deref().unwrap_or_default();
    let is_idle =
        |it: &crate::css::Node| it.kind == NodeKind::Comment || it.text.starts_with("@charset");
    css.contains(";\n}") || !scan(css).is_ok_and(|nodes| nodes.iter().all(is_idle))
}

/// The first answer may be compiles that would name causes. The second is the report.
pub fn report(mut run: DiffRun, properties: &Properties) -> DiffAnswer {
    let is_empty = |it: &NamedSide| it.compiled.error.is_none() && !has_css(it);
    let is_vacuous = !run.pairs.is_empty()
        && run
            .pairs
            .iter()
            .all(|it| is_empty(&it.before) && is_empty(&it.after));
    run.problems.extend(is_vacuous.then(|| NO_CSS.to_owned()));
    let run = &run;
    let mut all: Vec<_> = run
        .pairs
        .iter()
        .map(|pair| Compared {
            is_vacuous,
            ..Compared::of(pair, run, properties)
        })
        .collect();
    let mut wanted = Vec::new();
    for (number, compared) in all.iter_mut().enumerate() {
        wanted.extend(blame::suspects(compared, number, run.has_one_set_up));
        blame::prove(
            compared,
            number,
            run.undone.as_deref().unwrap_or_default(),
            properties,
        );
    }
    if run.undone.is_none() && !wanted.is_empty() {
        wanted.truncate(blame::MOST_COMPILES);
        return DiffAnswer::Wanted(wanted);
    }
    let is_sound = run.problems.is_empty() && !all.is_empty();
    let is_same = is_sound && all.iter().all(Compared::is_same);
    let passed =
        is_same || run.allows_changes && is_sound && !all.iter().any(|it| it.is_broken(run));
    let write = |reporter: &DiffReporter| match reporter {
        DiffReporter::Github => github::write(run, &all),
        DiffReporter::Pretty => pretty::write(run, &all),
        DiffReporter::Json => json::write(run, &all, passed),
        DiffReporter::Markdown => markdown::write(run, &all, is_same),
    };
    let sides = || run.pairs.iter().flat_map(|it| [&it.before, &it.after]);
    let names_engines = !run.has_old_files
        || run
            .pairs
            .iter()
            .any(|it| it.after.engine != run.pairs[0].after.engine);
    let warnings = warnings::write(
        sides().map(|it| (&*it.engine, &it.messages[..])),
        names_engines,
    );
    DiffAnswer::Printed(Printed {
        texts: run.reporters.iter().map(write).collect(),
        warnings,
        passed,
    })
}
