//! What still refers to a custom property, keyframes, a container or a layer that the old CSS had and the new lacks.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::model::{Difference, Leftover, Spot};
use super::renames::is_name_character;
use super::sheet::Sheet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Named {
    Property,
    Keyframes,
    Container,
    Layer,
}

fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it| !is_name_character(it))
        .filter(|it| !it.is_empty())
}

fn defined_by<'a>(sheet: &'a Sheet, entry: usize) -> impl Iterator<Item = (Named, &'a str)> {
    let (declaration, layer) = (sheet.declaration(entry), &sheet.context(entry).layer);
    let (property, value) = (&*declaration.property, &*declaration.value);
    let (named, text) = match property.split_once(' ') {
        _ if property.starts_with("--") => (Named::Property, property),
        Some(("@property", name)) => (Named::Property, name),
        Some((rule, name)) if rule.ends_with("keyframes") => (Named::Keyframes, name),
        _ if matches!(property, "container" | "container-name") => (
            Named::Container,
            value.split(['/', '!']).next().unwrap_or_default(),
        ),
        _ => (Named::Property, ""),
    };
    let layers = layer
        .match_indices('.')
        .map(|(at, _)| &layer[..at])
        .chain([&**layer])
        .filter(|it| !it.is_empty());
    names(text)
        .filter(|it| *it != "none")
        .map(move |it| (named, it))
        .chain(layers.map(|it| (Named::Layer, it)))
}

fn used_by<'a>(sheet: &'a Sheet, entry: usize) -> impl Iterator<Item = (Named, &'a str)> {
    let (declaration, at_rules) = (sheet.declaration(entry), &sheet.context(entry).shown);
    let properties = at_rules
        .iter()
        .chain([&declaration.value])
        .flat_map(|it| names(it))
        .filter(|it| it.starts_with("--"));
    let is_animation = declaration.property.ends_with("animation")
        || declaration.property.ends_with("animation-name");
    let keyframes = names(if is_animation { &declaration.value } else { "" });
    let containers = at_rules
        .iter()
        .filter_map(|it| it.strip_prefix("@container ")?.split([' ', ',']).next());
    (properties.map(|it| (Named::Property, it)))
        .chain(keyframes.map(|it| (Named::Keyframes, it)))
        .chain(containers.map(|it| (Named::Container, it)))
}

/// `changed` has the old entries that the new sheet lacks. Each leftover goes to a difference that took its name away.
pub fn add(old: &Sheet, new: &Sheet, changed: &[usize], differences: &mut [Difference]) {
    let offset_of = |entry| old.declaration(entry).offset;
    let mut gone: BTreeMap<_, (usize, Vec<Spot>)> = changed
        .iter()
        .rev()
        .flat_map(|&entry| {
            defined_by(old, entry).map(move |it| (it, (offset_of(entry), Vec::new())))
        })
        .collect();
    for name in new
        .live()
        .take(if gone.is_empty() { 0 } else { usize::MAX })
        .flat_map(|it| defined_by(new, it))
    {
        gone.remove(&name);
    }
    if gone.is_empty() {
        return;
    }
    let mut seen = FxHashSet::default();
    for entry in new.live() {
        for name in used_by(new, entry) {
            if let Some((_, spots)) = gone
                .get_mut(&name)
                .filter(|_| seen.insert((name, new.entries[entry].declaration)))
            {
                spots.push(new.spot(entry));
            }
        }
    }
    for ((named, name), (offset, mut spots)) in gone {
        spots.extend(new.layers.spot_of(name).filter(|_| named == Named::Layer));
        let defines =
            |it: &&mut Difference| it.before.as_ref().is_some_and(|it| it.offset == offset);
        if let Some(difference) = differences
            .iter_mut()
            .take_while(|_| !spots.is_empty())
            .find(defines)
        {
            difference
                .leftovers
                .extend(spots.into_iter().map(|spot| Leftover {
                    name: name.to_owned(),
                    spot,
                }));
        }
    }
}
