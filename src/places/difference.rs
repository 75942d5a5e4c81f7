//! The first place where a failed `expect` or `contains` differs from the output.

use crate::css::{Node, NodeKind, node_text};
use crate::judge::Index;
use crate::report::runs;
use crate::results::{Assertion, AssertionKind};

#[derive(Default)]
pub struct FirstDifference<'a, 'css> {
    /// The node that differs, and then those round it, the nearest first.
    pub expected: Vec<&'a Node<'css>>,
    pub received: Vec<&'a Node<'css>>,
    /// All that differs, without what stands round it.
    pub changes: Vec<String>,
}

impl<'a, 'css> FirstDifference<'a, 'css> {
    pub fn of(assertion: &'a Assertion<'css>) -> Option<Self> {
        let claim = assertion.claim.as_ref()?;
        if assertion.is(AssertionKind::Contains) {
            let index = Index::of(&claim.output);
            let missing: Vec<_> = claim
                .contains
                .iter()
                .flat_map(|block| index.missing(block))
                .collect();
            let first = missing.first()?;
            return Some(Self {
                expected: claim
                    .contains
                    .iter()
                    .flatten()
                    .filter(|it| it.offset == first.offset)
                    .collect(),
                received: claim
                    .output
                    .iter()
                    .filter(|it| first.rivals == [it.offset])
                    .collect(),
                changes: missing
                    .iter()
                    .map(|it| format!("{} {:?}", it.item, it.instead))
                    .collect(),
            });
        }
        let expected = claim
            .equals
            .as_ref()
            .filter(|_| assertion.is(AssertionKind::Expect))?;
        let [old, new] =
            [expected, &claim.output].map(|nodes| nodes.iter().map(node_text).collect::<Vec<_>>());
        let [old_lines, new_lines] =
            [&old, &new].map(|texts| texts.iter().map(String::as_str).collect::<Vec<_>>());
        let changed: Vec<_> = runs(&old_lines, &new_lines)
            .into_iter()
            .filter(|it| it.is_change)
            .collect();
        let (first, is_written) = (changed.first()?, |node: &&Node| {
            node.kind != NodeKind::Close
        });
        let round = expected[..first.old.start]
            .iter()
            .rev()
            .take(3)
            .chain(expected[first.old.end..].iter().take(3));
        Some(Self {
            expected: expected[first.old.clone()]
                .iter()
                .take(3)
                .chain(round)
                .filter(is_written)
                .collect(),
            received: claim.output[first.new.clone()]
                .iter()
                .filter(is_written)
                .take(3)
                .collect(),
            changes: changed
                .iter()
                .map(|it| format!("{:?} {:?}", &old[it.old.clone()], &new[it.new.clone()]))
                .collect(),
        })
    }
}
