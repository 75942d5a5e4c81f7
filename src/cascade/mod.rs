//! How two stylesheets differ in effect. They are the same if no element, in any page, gets another style. Whatever
//! no rule in `rules/` shows to be the same is a difference.
//!
//! Each becomes a list of entries, one for each selector and declaration. The two must have the same entries, and
//! any two entries that compete must stand in the same order.

mod at_rules;
mod barriers;
mod causes;
mod declaration;
mod flatten;
mod forgiven;
mod functions;
mod layer_rivals;
mod layers;
mod leftovers;
mod model;
mod pairing;
mod properties;
mod readers;
mod renames;
mod rules;
mod selector;
mod servo;
mod sheet;
#[cfg(test)]
mod testing;
mod tokens;
mod whole_at_rule;

use rustc_hash::FxHashMap;

use crate::css::{SyntaxError, scan};
use declaration::Knowledge;
pub use forgiven::Forgiven;
pub use model::{Cause, Difference, Kind, Leftover, Spot};
pub use properties::Properties;
use readers::{Readers, References};
pub use renames::is_name_character;
pub use tokens::with_hex;

#[derive(Default)]
pub struct Comparison {
    pub differences: Vec<Difference>,
    pub forgiven: Forgiven,
}

/// An error says whether it is in the new CSS.
pub fn compare(
    before: &str,
    after: &str,
    properties: &Properties,
) -> Result<Comparison, (bool, SyntaxError)> {
    if before == after {
        return Ok(Comparison::default());
    }
    let [old, new] = on_both([before, after], |css| {
        scan(css).map(|nodes| (References::of(&nodes), nodes))
    });
    let (old, new) = (
        old.map_err(|it| (false, it))?,
        new.map_err(|it| (true, it))?,
    );
    let knowledge = Knowledge {
        properties,
        readers: &Readers::of([&old.0, &new.0]),
    };
    let [old, new] = on_both([&old.1, &new.1], |nodes| flatten::flatten(nodes, knowledge));

    let mut unmatched: FxHashMap<_, _> = new.live().map(|entry| (new.key(entry), entry)).collect();
    let (mut matched, mut removed) = (Vec::new(), Vec::new());
    for entry in old.live() {
        match unmatched.remove(&old.key(entry)) {
            Some(twin) => matched.push((entry, twin)),
            None => removed.push(entry),
        }
    }
    let mut added: Vec<_> = unmatched.into_values().collect();
    added.sort_unstable();

    let mut found = pairing::changes(&old, &new, removed.clone(), added, properties);
    layer_rivals::add(&old, &new, &matched, &mut found, properties);
    let moves = rules::moves::moves(&new, &matched, properties);
    found.extend(moves.competing);
    let mut differences = pairing::differences(&old, &new, found);
    leftovers::add(&old, &new, &removed, &mut differences);
    differences.extend(layers::difference(&old.layers, &new.layers));
    if differences.is_empty() {
        differences.extend(rules::regrouping::difference(&old, &new, &matched));
    }
    let forgiven = Forgiven::of(
        &old,
        &new,
        &matched,
        &moves.harmless,
        differences.is_empty(),
    );
    Ok(Comparison {
        differences,
        forgiven,
    })
}

fn on_both<Side: Send, Done: Send>(
    [old, new]: [Side; 2],
    work: impl Fn(Side) -> Done + Sync,
) -> [Done; 2] {
    std::thread::scope(|scope| {
        let old = scope.spawn(|| work(old));
        let new = work(new);
        [
            old.join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            new,
        ]
    })
}
