//! Which edit of the Sass has caused a difference. It is proved by a compile of the new side with that edit undone:
//! between that and the new side, the very same difference must show. That shapes the report, and never the status.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::entries::group_by_cause;
use super::sass_edits::{SassEdit, hunks};
use super::side::SideSource;
use super::{Compared, Status};
use crate::cascade::{self, Cause, Difference, Kind, Properties, Spot};

/// For one stylesheet, and for all.
const MOST_EDITS: usize = 6;
pub const MOST_COMPILES: usize = 12;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Undone {
    /// The number of the stylesheet's pair of sides.
    pair: usize,
    edit: SassEdit,
    /// By its origin, the text of the edit's file without it.
    texts: BTreeMap<String, String>,
    /// What JavaScript has compiled from that.
    css: Option<String>,
}

fn may_have_cause(difference: &Difference) -> bool {
    difference.kind != Kind::Reordered
        && !matches!(
            difference.cause,
            Cause::Layers | Cause::Reach | Cause::Position(_)
        )
}

/// Gives the compiles that would tell. Where only one edit sets the sides apart, it needs none.
pub fn suspects(compared: &mut Compared, number: usize, has_one_set_up: bool) -> Vec<Undone> {
    let [old, new] = [&compared.pair.before, &compared.pair.after].map(|it| &it.compiled.sources);
    if compared.status != Status::Differs
        || !compared
            .places
            .iter()
            .any(|it| may_have_cause(&it.difference))
    {
        return Vec::new();
    }
    let changed = new
        .iter()
        .filter_map(|(name, SideSource { origin, text })| {
            Some((
                name,
                origin,
                &old.get(name).filter(|it| it.text != *text)?.text,
                text,
            ))
        });
    let mut all: Vec<_> = changed
        .flat_map(|(name, origin, old, new)| {
            hunks(name, old, new)
                .into_iter()
                .map(move |it| (it, origin, old, new))
        })
        .collect();
    let is_random = new.values().any(|SideSource { text, .. }| {
        ["random", "unique-id", "unique_id"]
            .iter()
            .any(|it| text.contains(it))
    });
    if let [(only, ..)] = &all[..]
        && has_one_set_up
        && old.keys().eq(new.keys())
        && !is_random
        && only.is_short()
    {
        blame(compared, &only.edit, |_| true);
        return Vec::new();
    }
    all.retain(|it| it.0.edit.old != it.0.edit.new && it.0.is_short());
    let tries_all = all.len() <= MOST_EDITS && group_by_cause(compared.places.iter()).len() > 1;
    all.retain(|it| tries_all || it.0.edit.variable.is_some());
    let undone = all
        .into_iter()
        .take(MOST_EDITS)
        .map(|(hunk, origin, old, new)| {
            let texts = [(origin.clone(), hunk.undone(old, new))].into();
            Undone {
                pair: number,
                edit: hunk.edit,
                texts,
                css: None,
            }
        });
    undone.collect()
}

/// All that it says, with no offsets.
fn words(difference: &Difference) -> String {
    let of = |it: &Spot| {
        format!(
            "{:?}",
            (&it.at_rules, &it.selector, &it.property, &it.value)
        )
    };
    format!(
        "{:?}",
        [&difference.before, &difference.after].map(|it| it.as_ref().map(of))
    )
}

/// A difference that two edits can each undo is left to neither.
pub fn prove(compared: &mut Compared, number: usize, undone: &[Undone], properties: &Properties) {
    let new = compared
        .pair
        .after
        .compiled
        .css
        .as_deref()
        .unwrap_or_default();
    let own = undone.iter().filter(|it| it.pair == number);
    let effects: Vec<_> = own
        .filter_map(|it| {
            Some((
                &it.edit,
                cascade::compare(it.css.as_ref()?, new, properties)
                    .ok()?
                    .differences,
            ))
        })
        .collect();
    let mut causes: HashMap<_, HashSet<&SassEdit>> = HashMap::new();
    for (edit, differences) in &effects {
        for difference in differences {
            causes.entry(words(difference)).or_default().insert(edit);
        }
    }
    for (edit, _) in &effects {
        blame(compared, edit, |it| {
            causes
                .get(&words(it))
                .is_some_and(|all| all.len() == 1 && all.contains(edit))
        });
    }
}

/// Any edit but that of a variable's value is named only where that splits no entry. Outside a variable it must also
/// join some, since it says no more than the CSS does.
fn blame(compared: &mut Compared, edit: &SassEdit, is_effect: impl Fn(&Difference) -> bool) {
    let (effects, others): (Vec<_>, Vec<_>) = compared
        .places
        .iter_mut()
        .partition(|it| may_have_cause(&it.difference) && is_effect(&it.difference));
    let kinds: HashSet<_> = effects.iter().map(|it| it.difference.kind).collect();
    let causes: HashSet<_> = effects
        .iter()
        .map(|it| (it.difference.kind, &it.difference.cause))
        .collect();
    let splits = others
        .iter()
        .any(|it| causes.contains(&(it.difference.kind, &it.difference.cause)));
    if edit.is_whole || !splits && (edit.variable.is_some() || causes.len() > kinds.len()) {
        let edit = Rc::new(edit.clone());
        effects
            .into_iter()
            .for_each(|it| it.edit = Some(Rc::clone(&edit)));
    }
}
