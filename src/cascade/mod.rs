//! Finds how two stylesheets differ in effect. They are the same if no element, in any page, gets another style.
//! Whatever no rule in `rules/` shows to be the same is a difference.
//!
//! Each stylesheet is flattened into a list of entries, one for each selector of each declaration. The two lists must
//! have the same entries. Any two entries that compete, which means that their order decides a style, must also stand
//! in the same order.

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

/// A syntax error in one of the two stylesheets, which keeps them from being compared.
#[derive(Debug)]
pub enum UnreadableCss {
    Old(SyntaxError),
    New(SyntaxError),
}

/// Compares the CSS from `before` a change with the CSS from `after` it.
pub fn compare(
    before: &str,
    after: &str,
    properties: &Properties,
) -> Result<Comparison, UnreadableCss> {
    if before == after {
        return Ok(Comparison::default());
    }
    let [old, new] = in_parallel([before, after], ScannedCss::of);
    let old = old.map_err(UnreadableCss::Old)?;
    let new = new.map_err(UnreadableCss::New)?;

    let facts = PropertyFacts {
        properties,
        exactness: &RequiredExactness::of([&old.references, &new.references]),
    };
    let [old, new] = in_parallel([&old.nodes, &new.nodes], |nodes| {
        flatten::flatten(nodes, facts)
    });
    Ok(compare_sheets(&old, &new, properties))
}

/// One stylesheet, scanned but not yet flattened.
struct ScannedCss<'css> {
    nodes: Vec<Node<'css>>,
    references: References,
}

impl<'css> ScannedCss<'css> {
    /// Scans `css`, and collects the references between its properties.
    fn of(css: &'css str) -> Result<Self, SyntaxError> {
        let nodes = scan(css)?;
        let references = References::of(&nodes);
        Ok(Self { nodes, references })
    }
}

/// Compares two flattened stylesheets: first which entries they have, then the order of those and of the layers.
fn compare_sheets(old: &FlatSheet, new: &FlatSheet, properties: &Properties) -> Comparison {
    let matching = Matching::of(old, new);

    let mut mismatches = pairing::explain_unmatched(old, new, &matching, properties);
    layer_competitors::attach(old, new, &matching.unchanged, &mut mismatches, properties);
    let moves = rules::moves::find(new, &matching.unchanged, properties);
    mismatches.extend(moves.competing);

    let mut differences = grouping::by_declaration(old, new, mismatches);
    leftovers::attach(old, new, &matching.removed, &mut differences);
    differences.extend(layers::difference_in_order(&old.layers, &new.layers));
    if differences.is_empty() {
        differences.extend(rules::regrouping::difference(old, new, &matching.unchanged));
    }

    let mut forgiven = Forgiven::count(old, new, &matching.unchanged, &moves.harmless);
    if differences.is_empty() && forgiven.is_empty() {
        // The two texts differ, and only the white space between declarations is left to explain that.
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
