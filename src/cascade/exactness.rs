//! Decides, for each property, whether its values are compared by their meaning or by their spelling.
//!
//! Usually `--a: .5` and `--a: 0.5` are the same. But in `--b: var(--a); width: my-function(var(--b))`, an unknown
//! function may read the text of `--b`, and through it that of `--a`. Another spelling of either is then a
//! difference.
//!
//! `Exactness` is how much of the spelling counts. A link is a reference from one property to another: in
//! `--b: var(--a)`, `--b` is the link's owner and `--a` is its target.

use rustc_hash::FxHashMap;

use super::references::{ANY_PROPERTY, References, canonical_name};
use super::spelling::Exactness;

/// The properties whose spelling counts, each with how much of it does.
#[derive(Default)]
pub struct RequiredExactness {
    by_property: FxHashMap<String, Exactness>,
}

impl RequiredExactness {
    /// Works out the exactness of each property from the references in the old and the new stylesheet.
    ///
    /// What either stylesheet requires is applied to both. Otherwise an unchanged value could be compared by its text
    /// in one and by its meaning in the other, and seem to have changed.
    pub fn of(stylesheets: [&References; 2]) -> Self {
        let targets_by_owner = link_targets_by_owner(stylesheets);
        // If any property holds a colour space, as in `--space: in oklch`, a gradient may take it through `var()`. Two
        // spellings of one RGB colour may then mix differently, so the spelling of colours in gradients counts.
        let any_gradient_may_interpolate = stylesheets
            .iter()
            .any(|references| references.may_hold_colour_space);

        let mut required = Self::default();
        for references in stylesheets {
            // An exact use is a place where a property's spelling counts, such as the argument of an unknown function.
            for exact_use in &references.exact_uses {
                required.require_at_least(
                    &exact_use.property,
                    exact_use.exactness,
                    &targets_by_owner,
                );
            }
            if any_gradient_may_interpolate {
                for property in &references.used_in_gradients {
                    required.require_at_least(
                        property,
                        Exactness::ColourSpelling,
                        &targets_by_owner,
                    );
                }
            }
        }
        required
    }

    /// Raises the exactness of `property` to at least `exactness`, and also that of every property which it refers to,
    /// directly or indirectly. With `--b: var(--a)`, raising `--b` raises `--a` too.
    ///
    /// `targets_by_owner` lists, for each property, those that its values refer to.
    fn require_at_least(
        &mut self,
        property: &str,
        exactness: Exactness,
        targets_by_owner: &FxHashMap<&str, Vec<&str>>,
    ) {
        // The loop would find this too, but returning here saves allocating its list.
        if self.recorded_for(property) >= exactness {
            return;
        }
        let mut pending = vec![property];
        while let Some(property) = pending.pop() {
            // Skipping a property that is exact enough also ends any cycle of references.
            if self.recorded_for(property) >= exactness {
                continue;
            }
            self.by_property.insert(property.to_owned(), exactness);
            if let Some(targets) = targets_by_owner.get(property) {
                pending.extend(targets);
            }
        }
    }

    /// Returns how exactly the values of a property must be compared, given its name as it is written in the CSS.
    pub fn of_property(&self, written_name: &str) -> Exactness {
        // This saves parsing the name, in a stylesheet where no spelling counts.
        if self.by_property.is_empty() {
            return Exactness::MeaningOnly;
        }
        let for_this_property = self.recorded_for(&canonical_name(written_name));
        // `ANY_PROPERTY` stands for a reference whose target we cannot tell, so its exactness applies to every
        // property.
        let for_all_properties = self.recorded_for(ANY_PROPERTY);
        for_this_property.max(for_all_properties)
    }

    /// Returns the exactness that has been required for the property `name`, or the lowest if none has.
    fn recorded_for(&self, name: &str) -> Exactness {
        self.by_property.get(name).copied().unwrap_or_default()
    }
}

/// Lists, for each property, the properties that its values refer to in either stylesheet.
fn link_targets_by_owner(stylesheets: [&References; 2]) -> FxHashMap<&str, Vec<&str>> {
    let mut targets_by_owner: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
    for references in stylesheets {
        for link in &references.links {
            let targets = targets_by_owner.entry(&link.owner).or_default();
            targets.push(&link.target);
        }
    }
    targets_by_owner
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn what_can_be_read_keeps_its_spelling() {
        same(
            r#"
            a { --b: «#fff|#ffffff»; color: hsl(from var(--c) h s l) }
            a { --b: «#fff|#ffffff»; background: linear-gradient(var(--b), red) }
            a { --b: «0.5|.5»; color: hsl(from var(--b) h s l) }
            "#,
        );
        differs(
            r#"
            a { --b: «#fff|#ffffff»; --c: var(--b); color: hsl(from var(--c) h s l) }
            a { COLOR: «#fff|#ffffff»; --c: currentcolor; background: hsl(from var(--c) h s l) }
            a { --b: «#fff|#ffffff»; color: var(--b); background: hsl(from currentcolor h s l) }
            a { --b: from «#fff|#ffffff» h s l; color: hsl(var(--b)) }
            a { --b: «#fff|#ffffff»; color: hsl(from attr(c) h s l) }
            a { --b: «#fff|#ffffff»; background: linear-gradient(in hsl, var(--b), red) }
            a { --b: «#fff|#ffffff»; --c: in hsl; background: linear-gradient(var(--c), var(--b)) }
            a { --b: «0.5|.5»; top: own(var(--b)); color: hsl(from var(--b) h s l) }
            a { --b: «0.5|.5»; color: hsl(from var(--b) h s l); top: own(var(--b)) }
            a { --\62: «0.5|.5»; top: own(var(--b)) }
            a { --b: «0.5|.5» } @container style(--b: 1) { c { top: 0 } }
            a { top: «0.5|.5»px } @container style(top: 1px) { c { top: 0 } }
            a { --b: «0.5|.5» } @own { c { top: var(--b) } }
            a { color: «#fff|#ffffff» } @own { c { top: currentcolor } }
            @property --b { initial-value: «#fff|#ffffff» } a { color: hsl(from var(--b) h s l) }
            @property --b { initial-value: currentcolor } a { color: «#fff|#ffffff»; top: own(var(--b)) }
            "#,
        );
    }
}
