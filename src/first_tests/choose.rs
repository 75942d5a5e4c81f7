//! Chooses which recorded calls of a function or a mixin `--init` turns into tests.
//!
//! A good choice takes many different `@if` branches, and has varied arguments. A *trait* is a description of
//! one argument, such as `$gap is zero`, by which that variety is measured.

use std::cmp::Reverse;

use super::arguments::WrittenCall;

/// How many tests a member gets at most.
const MOST_CALLS: usize = 6;

/// How many tests a member gets even if its calls all go the same way. A second one shows that the
/// result follows the arguments.
const FEWEST_CALLS: usize = 2;

/// How many tests a member may have before only a new branch earns another.
const MOST_CALLS_FOR_VARIETY: usize = 4;

/// How many characters longer a call counts for each neutral argument, such as 0, which proves little.
const COST_OF_NEUTRAL_ARGUMENT: usize = 16;

/// Returns a few of `calls`, the shortest first.
///
/// It repeatedly takes the call that adds the most to those taken so far: new branches count first, and then
/// new traits. Of two calls that add the same, the simpler is taken.
pub fn choose_calls(mut calls: Vec<WrittenCall>) -> Vec<WrittenCall> {
    sort_simplest_first(&mut calls);
    calls.dedup_by(|later, earlier| later.arguments == earlier.arguments);

    let mut chosen: Vec<WrittenCall> = Vec::new();
    while chosen.len() < MOST_CALLS {
        // A call's novelty counts the branches and traits that no chosen call has.
        let novelties = calls.iter().map(|call| Novelty::of(call, &chosen));
        // Find the greatest novelty. On a tie `max_by_key` would take the last call, but we want the first and
        // simplest.
        let most_novel = novelties
            .enumerate()
            .min_by_key(|&(_, novelty)| Reverse(novelty));
        let Some((index, novelty)) = most_novel else {
            break;
        };
        if !novelty.earns_a_test(chosen.len()) {
            break;
        }
        chosen.push(calls.remove(index));
    }
    chosen.sort_by_key(|call| call.argument_list().len());
    chosen
}

/// Sorts calls by the length of their argument lists, and then alphabetically.
///
/// With a *neutral* argument, such as `0` or `1`, wrong code often gives the right result, so such a test proves
/// little. Each adds a penalty to the length, which moves the call further back.
fn sort_simplest_first(calls: &mut [WrittenCall]) {
    calls.sort_by_cached_key(|call| {
        let text = call.argument_list();
        let cost = text.len() + call.neutral_count * COST_OF_NEUTRAL_ARGUMENT;
        (cost, text)
    });
}

/// What a call adds to those that are chosen already. Its fields are in the order of their weight.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Novelty {
    /// How many branches it takes that no chosen call takes.
    branch_count: usize,
    /// How many traits its arguments have that those of no chosen call have.
    trait_count: usize,
    /// Whether it shares no argument with a chosen call.
    has_only_new_arguments: bool,
}

impl Novelty {
    /// Returns whether a call with this novelty is worth a test, when `chosen_count` calls have been chosen already.
    ///
    /// A new branch always is. A new trait is only while few calls have been chosen. The first `FEWEST_CALLS` calls get
    /// a test in any case.
    fn earns_a_test(self, chosen_count: usize) -> bool {
        let takes_new_branch = self.branch_count > 0;
        let adds_variety = self.trait_count > 0 && chosen_count < MOST_CALLS_FOR_VARIETY;
        takes_new_branch || adds_variety || chosen_count < FEWEST_CALLS
    }

    /// Returns what `call` has that none of the `chosen` calls has: its new branches, traits and arguments.
    fn of(call: &WrittenCall, chosen: &[WrittenCall]) -> Self {
        let is_new_branch =
            |branch: &&usize| !chosen.iter().any(|other| other.branches.contains(branch));
        let is_new_trait =
            |text: &&String| !chosen.iter().any(|other| other.traits.contains(*text));
        let shares_argument = |other: &WrittenCall| {
            other
                .arguments
                .iter()
                .any(|argument| call.arguments.contains(argument))
        };
        Self {
            branch_count: call.branches.iter().filter(is_new_branch).count(),
            trait_count: call.traits.iter().filter(is_new_trait).count(),
            has_only_new_arguments: !chosen.iter().any(shares_argument),
        }
    }
}
