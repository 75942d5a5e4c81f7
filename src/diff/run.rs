//! What JavaScript hands over for `--diff`: the user's flags, and a *pair* of compiles for each stylesheet.
//! The two compiles are the stylesheet's *sides*, usually its version at a commit and today's.

use std::path::PathBuf;

use serde::Deserialize;

use super::blame::Undone;
use super::side::SideOutput;
use crate::css::{Node, NodeKind, scan};
use crate::report::command::{Logged, Reporter};

/// One run of `--diff`, once its stylesheets are compiled.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct DiffRun {
    pub(super) pairs: Vec<Pair>,
    /// Mistakes that fail the run even if no CSS differs, such as a pattern that matches no file.
    pub(super) problems: Vec<String>,
    /// The names of the Vue, Svelte and Astro files among the arguments whose Sass is not compared.
    #[serde(default)]
    pub(super) components: Vec<String>,
    /// What the user can do about an old side that is unsure.
    #[serde(default)]
    pub(super) advice: String,
    /// The folder from which reports name files.
    pub(super) cwd: PathBuf,
    pub(super) reporters: Vec<Reporter>,
    pub(super) is_verbose: bool,
    pub(super) colour: bool,
    /// Whether `--allow-changes` was given.
    #[serde(default)]
    pub(super) allows_changes: bool,
    /// Whether the old side has other files than the new. If not, the run compares engines.
    #[serde(default)]
    pub(super) has_old_files: bool,
    /// Whether both sides have the same engine, packages and configuration, so that only their files differ.
    #[serde(default)]
    pub(super) has_one_set_up: bool,
    /// The printed table of `--coverage`. It is empty if coverage was not measured.
    #[serde(default)]
    pub(super) coverage: String,
    /// The compiles that the first call of `reportDiff` has asked for, with their CSS.
    #[cfg_attr(test, ts(optional))]
    pub(super) undone: Option<Vec<Undone>>,
}

impl DiffRun {
    /// Returns whether every side of every stylesheet compiles to nothing, as a library's index file does.
    pub(super) fn has_no_css(&self) -> bool {
        let mut sides = self.pairs.iter().flat_map(Pair::sides);
        !self.pairs.is_empty() && sides.all(NamedSide::compiles_to_nothing)
    }
}

/// The old and the new side of one stylesheet.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Pair {
    /// The stylesheet's name in reports.
    pub file: String,
    pub before: NamedSide,
    pub after: NamedSide,
}

impl Pair {
    /// Returns the old side and then the new.
    pub fn sides(&self) -> [&NamedSide; 2] {
        [&self.before, &self.after]
    }
}

/// One compiled side of a stylesheet, with what a report says about it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct NamedSide {
    /// What tells it from the other side: its files, its engine or both, as in "HEAD on sasso".
    pub title: String,
    pub engine: String,
    pub compiled: SideOutput,
    pub gzip_bytes: Option<usize>,
    /// The folder from which its files are named, if that is the one that `--against` gives.
    pub root: Option<PathBuf>,
    /// A sentence on each reason why it may not be the real old side.
    #[serde(default)]
    pub unsure: Vec<String>,
    /// The warnings of its compile.
    #[serde(default)]
    pub messages: Vec<Logged>,
}

impl NamedSide {
    /// Returns whether the side has no error, and no CSS but comments and a `@charset`.
    fn compiles_to_nothing(&self) -> bool {
        // A side on which the stylesheet does not exist has no CSS.
        let css = self.compiled.css.as_deref().unwrap_or_default();
        // This quick check spares most stylesheets the parsing below.
        let has_declaration = css.contains(";\n}");
        if self.compiled.error.is_some() || has_declaration {
            return false;
        }
        let has_no_effect =
            |node: &Node| node.kind == NodeKind::Comment || node.text.starts_with("@charset");
        scan(css).is_ok_and(|nodes| nodes.iter().all(has_no_effect))
    }
}
