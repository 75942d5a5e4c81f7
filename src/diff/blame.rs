//! Finds which edit of the Sass has caused each difference in the CSS.
//!
//! An edit is blamed only on proof. The new side is compiled again with that edit undone, and the very same
//! difference must show between that CSS and the new CSS. Blame changes a report's titles, and never its status.
//!
//! A stylesheet has an old and a new *side*. A *place* is one difference in its CSS, and an *entry* of the report
//! groups the places that have one cause. A *suspect* is an edit that may have caused a difference.
//! A *pair* holds both sides, as `before` and `after`. A *hunk* is one edit with its position in the file.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::entries::{LocatedDifference, group_by_cause};
use super::sass_edits::{Hunk, SassEdit, hunks};
use super::side::SideSource;
use super::{Compared, DiffRun, DiffStatus, Pair};
use crate::cascade::{self, Cause, Difference, DifferenceKind, Properties, ReportedCss};

/// How many edits are undone and compiled for one stylesheet.
const MOST_EDITS: usize = 6;
/// How many are for all stylesheets of a run.
pub const MOST_COMPILES: usize = 12;
/// The names of Sass's functions that give another result in each compile.
const RANDOM_FUNCTIONS: [&str; 3] = ["random", "unique-id", "unique_id"];

/// A compile of a stylesheet's new side with one edit undone.
/// We fill in `texts`, and JavaScript compiles those and fills in `css`.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Undone {
    /// The index of the stylesheet among the run's pairs.
    pair: usize,
    edit: SassEdit,
    /// The text of the edited file without this edit, by the file's origin.
    texts: BTreeMap<String, String>,
    /// It stays `None` if those texts do not compile.
    css: Option<String>,
}

/// An edit that may have caused a difference, with both versions of its file.
struct Suspect<'a> {
    hunk: Hunk,
    old_file: &'a SideSource,
    new_file: &'a SideSource,
}

impl Suspect<'_> {
    /// Returns a request to compile a stylesheet's new side with this one edit undone.
    /// `pair_index` is the position of that stylesheet among all that are compared.
    fn into_compile(self, pair_index: usize) -> Undone {
        let text_without_edit = self.hunk.undone(&self.old_file.text, &self.new_file.text);
        let file_to_replace = self.new_file.origin.clone();
        Undone {
            pair: pair_index,
            edit: self.hunk.edit,
            texts: BTreeMap::from([(file_to_replace, text_without_edit)]),
            // JavaScript fills this in when it has run the compile.
            css: None,
        }
    }
}

/// Marks each difference of one stylesheet with the edit that is proved to cause it.
///
/// Only JavaScript can run the compiles for the proof, so this may be called twice:
///
/// 1. The first call returns the compiles that it needs, each with one edit undone.
/// 2. The second call finds their CSS in `run.undone`, marks the differences, and returns an empty list.
///
/// `pair_index` identifies this stylesheet among those of the run. `properties` has the facts on CSS properties
/// that a comparison needs.
pub fn blame(
    compared: &mut Compared,
    pair_index: usize,
    run: &DiffRun,
    properties: &Properties,
) -> Vec<Undone> {
    let has_blamable_difference = compared
        .places
        .iter()
        .any(|place| can_be_blamed(&place.difference));
    if compared.status != DiffStatus::Differs || !has_blamable_difference {
        return Vec::new();
    }
    let suspects = suspects_of(compared.pair);
    let have_same_engine_and_options = run.has_one_set_up;
    // If the two sides differ by a single edit, undoing it would only give the old side again. So no compile is
    // needed. The edit must still be short enough to serve as a title.
    if let [only_suspect] = &suspects[..]
        && only_suspect.hunk.is_short()
        && have_same_engine_and_options
        && differs_only_by_edits(compared.pair)
    {
        // That one edit has caused every difference.
        let edit = &only_suspect.hunk.edit;
        attribute(&mut compared.places, edit, |_difference| true);
        return Vec::new();
    }
    if let Some(finished_compiles) = &run.undone {
        let own_compiles = finished_compiles
            .iter()
            .filter(|compile| compile.pair == pair_index);
        prove(compared, own_compiles, properties);
        return Vec::new();
    }
    let chosen = worth_compiling(suspects, &compared.places);
    chosen
        .into_iter()
        .map(|suspect| suspect.into_compile(pair_index))
        .collect()
}

/// Returns whether a difference can be pinned on an edit. A difference in the structure of the CSS cannot: in the
/// order of its rules, in its `@layer`s, or in which directives and unknown at-rules reach a declaration.
fn can_be_blamed(difference: &Difference) -> bool {
    let is_about_structure = matches!(
        difference.cause,
        Cause::Layers | Cause::Reach | Cause::Position(_)
    );
    difference.kind != DifferenceKind::Reordered && !is_about_structure
}

/// Returns every edit between the old and the new text of the Sass files that a stylesheet loads.
/// A file that only one side loads has no edits.
fn suspects_of(pair: &Pair) -> Vec<Suspect<'_>> {
    let mut suspects = Vec::new();
    for (name, new_file) in &pair.after.compiled.sources {
        if let Some(old_file) = pair.before.compiled.sources.get(name)
            && old_file.text != new_file.text
        {
            for hunk in hunks(name, &old_file.text, &new_file.text) {
                suspects.push(Suspect {
                    hunk,
                    old_file,
                    new_file,
                });
            }
        }
    }
    suspects
}

/// Returns whether edits are the only way in which the Sass of the two sides can give different CSS.
/// That holds if both sides load the same files, and no file mentions a function such as `random()`.
fn differs_only_by_edits(pair: &Pair) -> bool {
    let old_files = &pair.before.compiled.sources;
    let new_files = &pair.after.compiled.sources;
    let may_be_random =
        |file: &SideSource| RANDOM_FUNCTIONS.iter().any(|name| file.text.contains(name));
    old_files.keys().eq(new_files.keys()) && !new_files.values().any(may_be_random)
}

/// Chooses the suspects to test, at most `MOST_EDITS`, since each costs a compile.
///
/// Edits of a variable are always worth testing. Other edits are worth it only if there are few suspects, and if the
/// differences in `places` make several entries of the report, which one blamed edit could merge.
fn worth_compiling<'a>(
    mut suspects: Vec<Suspect<'a>>,
    places: &[LocatedDifference],
) -> Vec<Suspect<'a>> {
    // A blamed edit becomes a title in the report, so it must show a change, and be short enough to show whole.
    suspects.retain(|Suspect { hunk, .. }| hunk.edit.old != hunk.edit.new && hunk.is_short());
    let is_every_edit_worth_trying =
        suspects.len() <= MOST_EDITS && group_by_cause(places.iter()).len() > 1;
    if !is_every_edit_worth_trying {
        suspects.retain(|suspect| suspect.hunk.edit.variable.is_some());
    }
    suspects.truncate(MOST_EDITS);
    suspects
}

/// Blames each difference on the one edit whose undoing takes it away.
/// A difference that two edits can each take away is blamed on neither.
///
/// Each of `compiles` has the CSS of the new side with one edit undone. Whatever differs between that CSS and the
/// real new CSS is the effect of that edit.
fn prove<'a>(
    compared: &mut Compared,
    compiles: impl Iterator<Item = &'a Undone>,
    properties: &Properties,
) {
    let new_side = &compared.pair.after.compiled;
    // A stylesheet with differences has compiled, so it always has CSS.
    let new_css = new_side.css.as_deref().unwrap_or_default();
    let mut compiled_edits = Vec::new();
    let mut edits_by_difference: HashMap<String, HashSet<&SassEdit>> = HashMap::new();
    for Undone { edit, css, .. } in compiles {
        // An edit proves nothing if the Sass does not compile without it, or if that CSS cannot be compared.
        if let Some(css_without_edit) = css
            && let Ok(comparison) = cascade::compare(css_without_edit, new_css, properties)
        {
            compiled_edits.push(edit);
            for difference in &comparison.differences {
                edits_by_difference
                    .entry(identity_of(difference))
                    .or_default()
                    .insert(edit);
            }
        }
    }
    for edit in compiled_edits {
        let is_only_cause =
            |difference: &Difference| match edits_by_difference.get(&identity_of(difference)) {
                Some(edits) => edits.len() == 1 && edits.contains(edit),
                None => false,
            };
        attribute(&mut compared.places, edit, is_only_cause);
    }
}

/// Returns a key by which the same difference can be found in another comparison: its old and new CSS as text.
/// Byte offsets are left out, because they shift from one compile to the next.
fn identity_of(difference: &Difference) -> String {
    let without_offsets = |css: &ReportedCss| {
        let ReportedCss {
            at_rules,
            selector,
            property,
            value,
            ..
        } = css;
        format!("{at_rules:?} {selector:?} {property:?} {value:?}")
    };
    let before = difference.before.as_ref().map(without_offsets);
    let after = difference.after.as_ref().map(without_offsets);
    format!("{before:?} {after:?}")
}

/// Marks the places for which `is_caused` holds as caused by `edit`, if naming that edit makes the report clearer.
fn attribute(
    places: &mut [LocatedDifference],
    edit: &SassEdit,
    is_caused: impl Fn(&Difference) -> bool,
) {
    let (caused, others): (Vec<_>, Vec<_>) = places
        .iter_mut()
        .partition(|place| can_be_blamed(&place.difference) && is_caused(&place.difference));
    if !makes_report_clearer(edit, &caused, &others) {
        return;
    }
    let edit = Rc::new(edit.clone());
    for place in caused {
        place.edit = Some(Rc::clone(&edit));
    }
}

/// Returns whether the report is clearer if it groups the `caused` places under `edit`, and not by how their CSS
/// has changed. `others` are the stylesheet's remaining places, which stay grouped by their CSS.
///
/// - An edit that replaces a variable's whole value, such as `$gap: 4px` to `$gap: 8px`, always helps.
/// - An edit of a part of a variable's value helps unless it splits an entry in two.
/// - Any other edit says no more than the CSS does. It must split no entry, and also merge several into one.
fn makes_report_clearer(
    edit: &SassEdit,
    caused: &[&mut LocatedDifference],
    others: &[&mut LocatedDifference],
) -> bool {
    if edit.is_whole_value {
        return true;
    }
    // The entries that the `caused` places would make under each grouping. `kind` is, say, "added" or "removed",
    // and `cause` describes the change in the CSS. Under one edit, there is one entry for each kind.
    let mut entries_by_css = HashSet::new();
    let mut entries_by_edit = HashSet::new();
    for LocatedDifference { difference, .. } in caused {
        entries_by_css.insert((difference.kind, &difference.cause));
        entries_by_edit.insert(difference.kind);
    }
    let splits_an_entry = others.iter().any(|LocatedDifference { difference, .. }| {
        entries_by_css.contains(&(difference.kind, &difference.cause))
    });
    let joins_entries = entries_by_css.len() > entries_by_edit.len();
    !splits_an_entry && (edit.variable.is_some() || joins_entries)
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// Returns a side whose one file has the text `sass`, and compiles to `css`.
    fn side(sass: &str, css: &str) -> Value {
        let sources = json!({ "a.scss": { "origin": "/a.scss", "text": sass } });
        json!({ "title": "", "engine": "", "compiled": { "css": css, "sources": sources } })
    }

    /// Returns a run on one stylesheet, whose sides differ only in their files.
    fn run_of(before: Value, after: Value) -> DiffRun {
        let run = json!({
            "pairs": [{ "file": "a.scss", "before": before, "after": after }],
            "problems": [], "cwd": "/", "reporters": [], "isVerbose": false, "colour": false,
            "hasOneSetUp": true,
        });
        serde_json::from_value(run).unwrap()
    }

    /// What one call of [`blame`] gives.
    struct Blamed {
        /// The variable that each difference is blamed on, or "-".
        variables: Vec<String>,
        wanted: Vec<Undone>,
    }

    /// Compares the run's stylesheet, and blames its differences.
    fn blamed(run: &DiffRun) -> Blamed {
        let properties = Properties::default();
        let mut compared = Compared::new(&run.pairs[0], &run.cwd, &properties);
        let wanted = blame(&mut compared, 0, run, &properties);
        let variable_of = |place: &LocatedDifference| match &place.edit {
            Some(edit) => edit.variable.clone().unwrap(),
            None => "-".to_owned(),
        };
        let variables = compared.places.iter().map(variable_of).collect();
        Blamed { variables, wanted }
    }

    /// Returns a run in which `$a` and `$b` have both changed, and with them `top` and `left`.
    fn run_with_two_edits() -> DiffRun {
        let before = side("$a: 1px;\n$b: 2px;", "a { top: 1px } b { left: 2px }");
        run_of(
            before,
            side("$a: 3px;\n$b: 4px;", "a { top: 3px } b { left: 4px }"),
        )
    }

    /// Returns what is blamed in [`run_with_two_edits`], if undoing `$a` and undoing `$b` give this CSS.
    fn blamed_after_compiles(css_by_edit: [Option<&str>; 2]) -> Vec<String> {
        let mut run = run_with_two_edits();
        let mut undone = blamed(&run).wanted;
        for (compile, css) in undone.iter_mut().zip(css_by_edit) {
            compile.css = css.map(str::to_owned);
        }
        run.undone = Some(undone);
        blamed(&run).variables
    }

    #[test]
    fn the_only_edit_is_blamed_without_a_compile() {
        let result = blamed(&run_of(
            side("$a: 1px;", "a { top: 1px }"),
            side("$a: 2px;", "a { top: 2px }"),
        ));
        assert_eq!(result.variables, ["$a"]);
        assert!(result.wanted.is_empty());
    }

    #[test]
    fn the_only_edit_needs_proof_if_the_file_is_random() {
        let before = side("$a: 1px;\n$b: random();", "a { top: 1px }");
        let result = blamed(&run_of(
            before,
            side("$a: 2px;\n$b: random();", "a { top: 2px }"),
        ));
        assert_eq!(result.variables, ["-"]);
        assert_eq!(result.wanted.len(), 1);
    }

    #[test]
    fn each_of_two_edits_is_undone_by_itself() {
        let wanted = blamed(&run_with_two_edits()).wanted;
        let texts: Vec<_> = wanted
            .iter()
            .map(|compile| &compile.texts["/a.scss"])
            .collect();
        assert_eq!(texts, ["$a: 1px;\n$b: 4px;", "$a: 3px;\n$b: 2px;"]);
    }

    #[test]
    fn a_difference_is_blamed_on_the_edit_whose_undoing_takes_it_away() {
        let without_a = Some("a { top: 1px } b { left: 4px }");
        let without_b = Some("a { top: 3px } b { left: 2px }");
        assert_eq!(blamed_after_compiles([without_a, without_b]), ["$a", "$b"]);
        assert_eq!(blamed_after_compiles([without_a, None]), ["$a", "-"]);
    }

    #[test]
    fn a_difference_that_either_edit_can_take_away_is_blamed_on_neither() {
        let without_a = Some("a { top: 1px } b { left: 4px }");
        let without_b = Some("a { top: 1px } b { left: 2px }");
        assert_eq!(blamed_after_compiles([without_a, without_b]), ["-", "$b"]);
    }
}
