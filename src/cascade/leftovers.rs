//! Finds leftovers: uses of a custom property, keyframes, a container or a layer that the old CSS defined and the new
//! CSS does not. They often show a rename that was left half done.
//!
//! For example, `--gap: 1px` became `--space: 1px`, but `margin: var(--gap)` stayed. An entry is one declaration for
//! one selector, and it is live unless a later copy always wins over it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::declaration::KeyedDeclaration;
use super::layers::self_and_ancestors;
use super::model::{Difference, Leftover, ReportedCss};
use super::names::names_in;
use super::sheet::{EntryId, FlatSheet};

/// The kinds of thing to which a stylesheet can give a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum NameKind {
    CustomProperty,
    Keyframes,
    Container,
    Layer,
}

impl NameKind {
    /// Makes a name of this kind.
    fn named(self, text: &str) -> CssName<'_> {
        CssName { kind: self, text }
    }
}

/// A name that one part of a stylesheet defines and another can use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct CssName<'a> {
    kind: NameKind,
    text: &'a str,
}

/// A definition that only the old CSS has.
struct LostDefinition {
    /// Where it was, in bytes of the old CSS.
    offset: usize,
    /// What uses its name in the new CSS.
    uses: Vec<ReportedCss>,
}

/// Adds each leftover to the difference that took its name away. `removed` has the old entries that the new CSS lacks.
pub fn attach(
    old: &FlatSheet,
    new: &FlatSheet,
    removed: &[EntryId],
    differences: &mut [Difference],
) {
    let mut lost = lost_definitions(old, new, removed);
    if lost.is_empty() {
        return;
    }
    collect_uses(new, &mut lost);

    for (name, definition) in lost {
        if definition.uses.is_empty() {
            continue;
        }
        let is_at_definition = |item: &ReportedCss| item.offset == definition.offset;
        let removal = differences
            .iter_mut()
            .find(|difference| difference.before.as_ref().is_some_and(is_at_definition));
        let Some(removal) = removal else {
            continue;
        };
        for used_in in definition.uses {
            removal.leftovers.push(Leftover {
                name: name.text.to_owned(),
                used_in,
            });
        }
    }
}

/// Finds the first definition of each name that the `removed` entries define and the new stylesheet does not.
fn lost_definitions<'a>(
    old: &'a FlatSheet,
    new: &'a FlatSheet,
    removed: &[EntryId],
) -> BTreeMap<CssName<'a>, LostDefinition> {
    let mut lost = BTreeMap::new();
    for &entry in removed {
        let offset = old.declaration(entry).offset;
        for name in names_defined_by(old, entry) {
            lost.entry(name).or_insert(LostDefinition {
                offset,
                uses: Vec::new(),
            });
        }
    }
    // A name that the new stylesheet still defines, wherever that is, has not been lost.
    for entry in new.live_entries() {
        if lost.is_empty() {
            break;
        }
        for name in names_defined_by(new, entry) {
            lost.remove(&name);
        }
    }
    lost
}

/// Adds to each `lost` definition the declarations and `@layer` statements of the new stylesheet that use its name.
fn collect_uses<'a>(new: &'a FlatSheet, lost: &mut BTreeMap<CssName<'a>, LostDefinition>) {
    // A declaration counts once for a name, however many selectors it has.
    let mut counted = FxHashSet::default();
    for entry in new.live_entries() {
        for name in names_used_by(new, entry) {
            let Some(definition) = lost.get_mut(&name) else {
                continue;
            };
            let is_first_use = counted.insert((name, new.entries[entry].declaration));
            if is_first_use {
                definition.uses.push(new.describe(entry));
            }
        }
    }
    for (name, definition) in lost {
        if name.kind == NameKind::Layer {
            definition
                .uses
                .extend(new.layers.first_mention_of(name.text));
        }
    }
}

/// Lists the names that an entry defines. A layer counts as defined by each entry inside it.
fn names_defined_by<'a>(sheet: &'a FlatSheet, entry: EntryId) -> impl Iterator<Item = CssName<'a>> {
    let layers = self_and_ancestors(&sheet.context(entry).layer).filter(|layer| !layer.is_empty());
    names_declared_by(sheet.declaration(entry))
        .chain(layers.map(|layer| NameKind::Layer.named(layer)))
}

/// Lists the custom property, the keyframes or the containers that a declaration or an at-rule defines.
fn names_declared_by(declaration: &KeyedDeclaration) -> impl Iterator<Item = CssName<'_>> {
    let property = declaration.property.as_str();
    let (at_keyword, prelude) = property.split_once(' ').unwrap_or_default();
    let (kind, text_with_names) = if property.starts_with("--") {
        (NameKind::CustomProperty, property)
    } else if at_keyword == "@property" {
        (NameKind::CustomProperty, prelude)
    } else if at_keyword.ends_with("keyframes") {
        (NameKind::Keyframes, prelude)
    } else if matches!(property, "container" | "container-name") {
        // The names end at the container's type, or at `!important`.
        let names = declaration.value.split(['/', '!']).next();
        (NameKind::Container, names.unwrap_or_default())
    } else {
        // Any other declaration defines nothing. An empty text has no names, so the kind is never used.
        (NameKind::CustomProperty, "")
    };
    names_in(text_with_names)
        .filter(|name| *name != "none")
        .map(move |name| kind.named(name))
}

/// Lists the custom properties, keyframes and containers that an entry, or an at-rule around it, may refer to.
fn names_used_by<'a>(sheet: &'a FlatSheet, entry: EntryId) -> impl Iterator<Item = CssName<'a>> {
    let KeyedDeclaration {
        property, value, ..
    } = sheet.declaration(entry);
    let at_rules = &sheet.context(entry).shown;

    let custom_properties = at_rules
        .iter()
        .chain([value])
        .flat_map(|text| names_in(text))
        .filter(|name| name.starts_with("--"))
        .map(|name| NameKind::CustomProperty.named(name));

    let is_animation = property.ends_with("animation") || property.ends_with("animation-name");
    let animation = if is_animation { value.as_str() } else { "" };
    let keyframes = names_in(animation).map(|name| NameKind::Keyframes.named(name));

    let containers = at_rules
        .iter()
        .filter_map(|at_rule| at_rule.strip_prefix("@container "))
        .filter_map(|query| query.split([' ', ',']).next())
        .map(|name| NameKind::Container.named(name));

    custom_properties.chain(keyframes).chain(containers)
}
