//! Finds leftovers: uses of a custom property, keyframes, a container or a layer that the old CSS defined and the new
//! CSS does not. They often show a rename that was left half done: `--gap: 1px` became `--space: 1px`, but
//! `margin: var(--gap)` stayed.
//!
//! An entry is one declaration for one selector. A whole at-rule such as `@keyframes spin { … }` is stored as a
//! declaration too, with `@keyframes spin` as its property.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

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

/// Finds the leftovers, and attaches each to the difference that reports the loss of its definition.
/// `removed` has the entries of the old stylesheet that the new one lacks.
pub fn add_to_differences(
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

    // A lost definition and the difference that reports it start at the same offset of the old CSS.
    let difference_indices = index_by_old_offset(differences);
    for (name, definition) in lost {
        let Some(&index) = difference_indices.get(&definition.offset) else {
            // No difference reports this definition, so there is nothing to attach its uses to.
            continue;
        };
        let removal = &mut differences[index];
        for used_in in definition.uses {
            removal.leftovers.push(Leftover {
                name: name.text.to_owned(),
                used_in,
            });
        }
    }
}

/// Returns a map from the byte offset of a declaration in the old CSS to the index of its difference.
/// If several differences are about one declaration, the first counts. Additions have no old offset, and are left out.
fn index_by_old_offset(differences: &[Difference]) -> FxHashMap<usize, usize> {
    let mut indices = FxHashMap::default();
    for (index, difference) in differences.iter().enumerate() {
        if let Some(old_declaration) = &difference.before {
            indices.entry(old_declaration.offset).or_insert(index);
        }
    }
    indices
}

/// Returns the names that the `removed` entries of the old stylesheet define, and that the new one does not define.
/// Each name maps to the offset of its first definition, and to an empty list of uses for the caller to fill.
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
    for entry in new.effective_entries() {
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
    for entry in new.effective_entries() {
        for name in names_used_by(new, entry) {
            let Some(definition) = lost.get_mut(&name) else {
                continue;
            };
            let is_first_use = counted.insert((name, new.entries[entry].declaration));
            if is_first_use {
                definition.uses.push(new.to_reported_css(entry));
            }
        }
    }
    // A layer is used by a statement such as `@layer a, b;`, which has no entry.
    for (name, definition) in lost {
        if name.kind == NameKind::Layer {
            definition
                .uses
                .extend(new.layers.first_declaration_of(name.text));
        }
    }
}

/// Lists the names that an entry defines. A layer counts as defined by each entry inside it.
fn names_defined_by<'a>(sheet: &'a FlatSheet, entry: EntryId) -> impl Iterator<Item = CssName<'a>> {
    // An entry in the layer `a.b` defines both `a.b` and `a`. The empty name stands for CSS outside any layer.
    let own_layer = &sheet.context(entry).layer;
    let layers = self_and_ancestors(own_layer).filter(|layer| !layer.is_empty());
    let layer_names = layers.map(|layer| NameKind::Layer.named(layer));
    names_declared_by(sheet.declaration(entry)).chain(layer_names)
}

/// Lists the names that a declaration or an at-rule defines. For most declarations there are none.
fn names_declared_by(declaration: &KeyedDeclaration) -> impl Iterator<Item = CssName<'_>> {
    defining_text(declaration)
        .into_iter()
        .flat_map(|(kind, text)| {
            names_in(text)
                // `container: none` defines no container.
                .filter(|name| *name != "none")
                .map(move |name| kind.named(name))
        })
}

/// Returns the kind of name that `declaration` defines, and the part of its text that holds the names. For
/// `@keyframes spin` that part is `spin`. Returns `None` if it defines nothing.
fn defining_text(declaration: &KeyedDeclaration) -> Option<(NameKind, &str)> {
    let property = declaration.property.as_str();
    // `@keyframes spin` splits into `@keyframes` and `spin`. For an ordinary property, both parts are empty.
    let (at_keyword, prelude) = property.split_once(' ').unwrap_or_default();
    if property.starts_with("--") {
        Some((NameKind::CustomProperty, property))
    } else if at_keyword == "@property" {
        Some((NameKind::CustomProperty, prelude))
    } else if at_keyword.ends_with("keyframes") {
        // This includes vendor forms, such as `@-webkit-keyframes`.
        Some((NameKind::Keyframes, prelude))
    } else if matches!(property, "container" | "container-name") {
        // In `container: card / size !important`, the names end at the `/` or the `!`.
        let names = declaration.value.split(['/', '!']).next();
        Some((NameKind::Container, names.unwrap_or_default()))
    } else {
        None
    }
}

/// Lists the custom properties, keyframes and containers that an entry, or an at-rule around it, may refer to.
fn names_used_by<'a>(sheet: &'a FlatSheet, entry: EntryId) -> impl Iterator<Item = CssName<'a>> {
    let KeyedDeclaration {
        property, value, ..
    } = sheet.declaration(entry);
    let at_rules = &sheet.context(entry).display_text;

    // As in `var(--gap)` or `@container style(--gap: 0)`.
    let custom_properties = at_rules
        .iter()
        .chain([value])
        .flat_map(|text| names_in(text))
        .filter(|name| name.starts_with("--"))
        .map(|name| NameKind::CustomProperty.named(name));

    // As in `animation: spin 1s`. Any word of the value may be the name.
    let is_animation = property.ends_with("animation") || property.ends_with("animation-name");
    let animation_value = if is_animation { value.as_str() } else { "" };
    let keyframes = names_in(animation_value).map(|name| NameKind::Keyframes.named(name));

    // As in `@container card (width > 1px)`, where the name comes first.
    let containers = at_rules
        .iter()
        .filter_map(|at_rule| at_rule.strip_prefix("@container "))
        .filter_map(|query| query.split([' ', ',']).next())
        .map(|name| NameKind::Container.named(name));

    custom_properties.chain(keyframes).chain(containers)
}
