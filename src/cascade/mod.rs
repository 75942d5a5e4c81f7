//! Finds how the CSS from before a change differs in effect from the CSS after it. Two stylesheets have the same
//! effect if no element, in any page, gets another style. A change of the text alone, such as `.5` for `0.5`, is
//! "forgiven": it is counted, but is not a difference. `rules/` lists what is forgiven.
//!
//! Each stylesheet is flattened into a list of entries. An entry is one declaration for one selector, so
//! `a, b { top: 0 }` has two. Both lists must have the same entries, and wherever the order of two entries decides
//! which of them wins, that order must be the same.

mod at_rules;
mod barriers;
mod causes;
mod declaration;
mod display;
mod exactness;
mod flatten;
mod forgiven;
mod functions;
mod grouping;
mod layer_competitors;
mod layers;
mod leftovers;
mod matching;
mod model;
mod names;
mod overlaps;
mod pairing;
mod properties;
mod references;
mod renames;
mod rules;
mod selector;
mod servo;
mod sheet;
mod spelling;
#[cfg(test)]
mod testing;
mod tokens;
mod whole_at_rule;

use crate::css::{Node, SyntaxError, scan};
use declaration::PropertyFacts;
pub use display::with_hex;
use exactness::RequiredExactness;
pub use forgiven::Forgiven;
use matching::Matching;
pub use model::{Cause, Difference, DifferenceKind, Leftover, ReportedCss};
pub use names::is_name_character;
pub use properties::Properties;
use references::References;
use sheet::FlatSheet;

/// The result of comparing two stylesheets.
#[derive(Default)]
pub struct Comparison {
    /// What may give some element another style. It is empty if the two are the same in effect.
    pub differences: Vec<Difference>,
    /// Counts of what differs only in the text.
    pub forgiven: Forgiven,
}

/// The most entries that a stylesheet may have. It bounds the memory of a comparison, which the size of the CSS alone
/// does not: a rule with a thousand selectors and a thousand declarations is small, but has a million entries.
pub const MAX_ENTRIES: usize = 150_000;

/// Which of the two stylesheets keeps them from being compared, and why.
#[derive(Debug)]
pub enum UnreadableCss {
    Old(CssProblem),
    New(CssProblem),
}

/// Why a stylesheet cannot be compared.
#[derive(Debug)]
pub enum CssProblem {
    Malformed(SyntaxError),
    /// It has more than [`MAX_ENTRIES`] entries.
    TooManyEntries,
}

/// Compares the CSS from `before` a change with the CSS from `after` it. Fails if either has a syntax error, or is
/// too large.
///
/// `properties` is the table of what the CSS specifications say about each property.
pub fn compare(
    before: &str,
    after: &str,
    properties: &Properties,
) -> Result<Comparison, UnreadableCss> {
    if before == after {
        return Ok(Comparison::default());
    }
    let [old_scan, new_scan] = in_parallel([before, after], ScannedCss::of);
    let old_css = old_scan.map_err(UnreadableCss::Old)?;
    let new_css = new_scan.map_err(UnreadableCss::New)?;

    // A `var()` in either stylesheet can make the exact spelling of a value matter, so we look at both first.
    let exactness = RequiredExactness::of([&old_css.references, &new_css.references]);
    let facts = PropertyFacts {
        properties,
        exactness: &exactness,
    };
    let [old_sheet, new_sheet] = in_parallel([old_css.nodes, new_css.nodes], |nodes| {
        flatten::flatten(&nodes, facts)
    });
    let old_sheet = old_sheet.map_err(UnreadableCss::Old)?;
    let new_sheet = new_sheet.map_err(UnreadableCss::New)?;
    Ok(compare_sheets(&old_sheet, &new_sheet, properties))
}

/// One stylesheet, scanned but not yet flattened.
struct ScannedCss<'css> {
    nodes: Vec<Node<'css>>,
    references: References,
}

impl<'css> ScannedCss<'css> {
    /// Splits `css` into its declarations, comments and blocks, and collects its references to properties, such as
    /// `var(--gap)`. Fails on a syntax error.
    fn of(css: &'css str) -> Result<Self, CssProblem> {
        let nodes = scan(css).map_err(CssProblem::Malformed)?;
        let references = References::of(&nodes);
        Ok(Self { nodes, references })
    }
}

/// Compares two flattened stylesheets, and returns their differences with the counts of what was forgiven.
fn compare_sheets(old: &FlatSheet, new: &FlatSheet, properties: &Properties) -> Comparison {
    // Pair each old entry with the new entry that means the same, where there is one.
    let matching = Matching::of(old, new);
    let unchanged = &matching.unchanged;

    // The entries without a pair were added, removed or changed. For one that has moved to another `@layer`, also find
    // the entry against which the winner has changed.
    let mut mismatches = pairing::explain_unmatched(old, new, &matching, properties);
    layer_competitors::add_to_mismatches(old, new, unchanged, &mut mismatches, properties);
    // A paired entry is a mismatch too if it has moved past one that competes with it.
    let moves = rules::moves::find_moves(new, unchanged, properties);
    mismatches.extend(moves.competing);

    // A report has one difference for each declaration, however many selectors that has.
    let mut differences = grouping::by_declaration(old, new, mismatches);
    // A leftover is a remaining use of a name whose definition is gone. It is listed with that removal.
    leftovers::add_to_differences(old, new, &matching.removed, &mut differences);
    differences.extend(layers::difference_in_order(&old.layers, &new.layers));
    if differences.is_empty() {
        // Even with equal entries, grouping selectors into other rules may change a style.
        differences.extend(rules::regrouping::find_difference(old, new, unchanged));
    }

    let mut forgiven = Forgiven::count(old, new, unchanged, &moves.harmless);
    if differences.is_empty() && forgiven.is_empty() {
        // The caller has seen that the texts differ. Only white space is left to explain that, so we count one change
        // of layout.
        forgiven.layout = 1;
    }
    Comparison {
        differences,
        forgiven,
    }
}

/// Applies `work` to the old and the new input at once, on two threads.
fn in_parallel<Input: Send, Output: Send>(
    [old, new]: [Input; 2],
    work: impl Fn(Input) -> Output + Sync,
) -> [Output; 2] {
    std::thread::scope(|scope| {
        let old_thread = scope.spawn(|| work(old));
        let new_output = work(new);
        match old_thread.join() {
            Ok(old_output) => [old_output, new_output],
            Err(panic) => std::panic::resume_unwind(panic),
        }
    })
}
