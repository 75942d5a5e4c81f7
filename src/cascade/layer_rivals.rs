//! For a declaration that has entered or left a layer, one that it now beats, or now loses to.

use rustc_hash::FxHashMap;

use super::model::Mismatch;
use super::properties::Properties;
use super::sheet::Sheet;

/// For each declaration. The nearest are the likeliest to meet it.
const MOST_TRIED: usize = 200;

/// The greater wins. `None` if a selector's weight is not known.
fn strength(sheet: &Sheet, entry: usize) -> Option<(Vec<isize>, u32, usize)> {
    let sign = if sheet.declaration(entry).is_important {
        -1
    } else {
        1
    };
    let rank = sheet
        .layers
        .rank(&sheet.context(entry).layer)
        .map(|it| it * sign)
        .collect();
    Some((rank, sheet.selector(entry).weight?.specificity, entry))
}

pub fn beats(sheet: &Sheet, entry: usize, other: usize) -> Option<bool> {
    Some(strength(sheet, entry)? > strength(sheet, other)?)
}

/// `matched` has the numbers in both sheets of each entry that has not changed.
pub fn add(
    old: &Sheet,
    new: &Sheet,
    matched: &[(usize, usize)],
    found: &mut [Mismatch],
    properties: &Properties,
) {
    let has_moved = |it: &Mismatch| {
        it.before
            .zip(it.after)
            .filter(|&(before, after)| old.context(before).layer != new.context(after).layer)
    };
    if !found.iter().any(|it| has_moved(it).is_some()) {
        return;
    }
    let paired = found.iter().filter_map(|it| it.before.zip(it.after));
    let mut by_property: FxHashMap<&str, Vec<(usize, usize)>> = FxHashMap::default();
    matched.iter().copied().chain(paired).for_each(|it| {
        by_property
            .entry(&new.declaration(it.1).sets)
            .or_default()
            .push(it)
    });
    let names: Vec<_> = by_property.keys().copied().collect();
    let overlaps: FxHashMap<_, _> = names
        .iter()
        .copied()
        .zip(properties.overlaps(&names))
        .collect();
    for mismatch in found {
        let Some((before, after)) = has_moved(mismatch) else {
            continue;
        };
        let (own, selector) = (new.declaration(after), new.selector(after));
        let competes = |&&(_, other): &&(usize, usize)| {
            let (declaration, its) = (new.declaration(other), new.selector(other));
            let is_other_value =
                (&declaration.key, &declaration.value_key) != (&own.key, &own.value_key);
            declaration.is_important == own.is_important && is_other_value && selector.may_meet(its)
        };
        let mut rivals: Vec<_> = overlaps[&*own.sets]
            .iter()
            .flat_map(|&it| &by_property[names[it]])
            .filter(competes)
            .collect();
        let distance =
            |it: &&(usize, usize)| (new.selector(it.1).key != selector.key, it.1.abs_diff(after));
        if rivals.len() > MOST_TRIED {
            rivals.select_nth_unstable_by_key(MOST_TRIED, distance);
            rivals.truncate(MOST_TRIED);
        }
        rivals.sort_unstable_by_key(distance);
        mismatch.rival = rivals
            .into_iter()
            .find(|it| beats(old, before, it.0) != beats(new, after, it.1))
            .map(|it| it.1);
    }
}
