//! Chooses the few calls of a member that are worth a test each.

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

/// Returns a few of `calls`: first those that take new branches, and then those with new sorts of
/// arguments. Of two that add the same, the shorter is taken.
pub fn choose_calls(mut calls: Vec<WrittenCall>) -> Vec<WrittenCall> {
    calls.sort_by_cached_key(|call| {
        let text = call.argument_list();
        (
            text.len() + call.neutral_count * COST_OF_NEUTRAL_ARGUMENT,
            text,
        )
    });
    calls.dedup_by(|later, earlier| later.arguments == earlier.arguments);

    let mut chosen: Vec<WrittenCall> = Vec::new();
    while chosen.len() < MOST_CALLS {
        let novelties = calls
            .iter()
            .map(|call| Novelty::of(call, &chosen))
            .enumerate();
        // Of equal novelties, `min_by_key` takes the first, which is the shortest call.
        let Some((best, novelty)) = novelties.min_by_key(|(_, novelty)| Reverse(*novelty)) else {
            break;
        };
        let adds_variety = novelty.trait_count > 0 && chosen.len() < MOST_CALLS_FOR_VARIETY;
        if novelty.branch_count == 0 && !adds_variety && chosen.len() >= FEWEST_CALLS {
            break;
        }
        chosen.push(calls.remove(best));
    }
    // A reader meets the simplest call first.
    chosen.sort_by_key(|call| call.argument_list().len());
    chosen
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
    /// Compares `call` with the `chosen` calls.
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
