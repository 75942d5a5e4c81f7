//! `--diff`: compiles two sides of a stylesheet, and reports how their CSS differs in effect.

mod entries;
mod github;
mod json;
mod markdown;
mod other_folder;
mod pretty;
mod side;
mod unsure;
mod words;

use serde::Deserialize;

use crate::cascade::{self, Forgiven, Kind, Properties};
use crate::report::command::Printed;
use crate::report::syntax_error_message;
use entries::Place;
pub use other_folder::borrowed;
use side::Side;
pub use side::{CompiledSide, SideFiles, compile_side};
pub use unsure::{Compilers, History, Read, Used};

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
}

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
}

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize)]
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
}

impl<'a> Compared<'a> {
    fn of(pair: &'a Pair, run: &DiffRun, properties: &Properties) -> Self {
        let sides = [&pair.before, &pair.after];
        let errors = sides.iter().filter_map(|it| Some((&*it.title, it.compiled.error.clone()?))).collect();
        let mut compared =
            Self { pair, status: Status::Error, errors, places: Vec::new(), forgiven: Forgiven::default() };
        match sides.map(|it| it.compiled.css.as_deref()) {
            _ if !compared.errors.is_empty() => {}
            [None, _] => compared.status = Status::New,
            [_, None] => compared.status = Status::Deleted,
            [Some(old), Some(new)] => match cascade::compare(old, new, properties) {
                Ok(cascade::Comparison { differences, forgiven }) => {
                    compared.status = if differences.is_empty() { Status::Same } else { Status::Differs };
                    (compared.places, compared.forgiven) =
                        (entries::places(pair, differences, &run.cwd), forgiven);
                }
                Err((is_new, error)) => {
                    let why = syntax_error_message(if is_new { new } else { old }, &error, 3);
                    compared
                        .errors
                        .push((&sides[usize::from(is_new)].title, format!("Its CSS is malformed. {why}")));
                }
            },
        }
        // A new side that does not compile is wrong whatever the old one was.
        if !pair.before.unsure.is_empty() && pair.after.compiled.error.is_none() {
            compared.status = Status::Unsure;
        }
        compared
    }

    fn counts(&self) -> [(usize, &'static str); 4] {
        [
            (Kind::Added, "added"),
            (Kind::Removed, "removed"),
            (Kind::Changed, "changed"),
            (Kind::Reordered, "reordered"),
        ]
        .map(|(kind, word)| (self.places.iter().filter(|it| it.difference.kind == kind).count(), word))
    }
}

pub fn report(run: &DiffRun, properties: &Properties) -> Printed {
    let all: Vec<_> = run.pairs.iter().map(|pair| Compared::of(pair, run, properties)).collect();
    let passed = run.problems.is_empty() && !all.is_empty() && all.iter().all(|it| it.status == Status::Same);
    let write = |reporter: &DiffReporter| match reporter {
        DiffReporter::Github => github::write(run, &all),
        DiffReporter::Pretty => pretty::write(run, &all),
        DiffReporter::Json => json::write(run, &all, passed),
        DiffReporter::Markdown => markdown::write(run, &all, passed),
    };
    Printed { texts: run.reporters.iter().map(write).collect(), warnings: String::new(), passed }
}
