//! Decides how exactly each property's value must be compared. If something can see how a value is spelt, even through
//! a chain of `var()`s or `currentcolor`, then another spelling of that value is a difference.
//!
//! For example, `--b: var(--a); width: my-function(var(--b))` lets an unknown function read the text of `--b`, and
//! through it that of `--a`. So `--a: .5` differs from `--a: 0.5` there. In the link `--b: var(--a)`, `--b` is the
//! owner and `--a` is the target.

use rustc_hash::FxHashMap;

use super::references::{ANY_PROPERTY, References, canonical_name};
use super::spelling::Exactness;

/// The properties whose spelling counts, each with how much of it does.
#[derive(Default)]
pub struct RequiredExactness(FxHashMap<String, Exactness>);

impl RequiredExactness {
    /// Works out the exactness of each property from the references in the old and the new stylesheet.
    ///
    /// What either stylesheet requires is applied to both. Otherwise an unchanged value could be compared by its text
    /// in one and by its meaning in the other, and seem to have changed.
    pub fn of(stylesheets: [&References; 2]) -> Self {
        let mut targets_by_owner: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for link in stylesheets.iter().flat_map(|references| &references.links) {
            targets_by_owner
                .entry(&link.owner)
                .or_default()
                .push(&link.target);
        }
        // With `--space: in oklch` anywhere, a `var()` could make any gradient mix its colours in that space, where
        // more of a colour shows than its 8 bits.
        let any_gradient_may_interpolate = stylesheets
            .iter()
            .any(|references| references.has_in_outside_gradient);

        let mut required = Self::default();
        for references in stylesheets {
            for exact_use in &references.exact_uses {
                required.raise(&exact_use.property, exact_use.exactness, &targets_by_owner);
            }
            if any_gradient_may_interpolate {
                for property in &references.used_in_gradients {
                    required.raise(property, Exactness::Colours, &targets_by_owner);
                }
            }
        }
        required
    }

    /// Requires at least `exactness` for `property`, and for every property from which its value can come.
    fn raise(
        &mut self,
        property: &str,
        exactness: Exactness,
        targets_by_owner: &FxHashMap<&str, Vec<&str>>,
    ) {
        if self.recorded_for(property) >= exactness {
            return;
        }
        let mut pending = vec![property];
        while let Some(property) = pending.pop() {
            if self.recorded_for(property) >= exactness {
                continue;
            }
            self.0.insert(property.to_owned(), exactness);
            if let Some(targets) = targets_by_owner.get(property) {
                pending.extend(targets);
            }
        }
    }

    /// Says how exactly the values of a property must be compared, given its name as it is `written`.
    pub fn of_property(&self, written: &str) -> Exactness {
        // This saves parsing the name, in a stylesheet where no spelling counts.
        if self.0.is_empty() {
            return Exactness::Values;
        }
        let own = self.recorded_for(&canonical_name(written));
        own.max(self.recorded_for(ANY_PROPERTY))
    }

    /// Returns what has been required for exactly this name.
    fn recorded_for(&self, name: &str) -> Exactness {
        self.0.get(name).copied().unwrap_or_default()
    }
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
