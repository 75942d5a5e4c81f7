//! Tells which rules and declarations of the old CSS the new CSS still has, wherever they stand in it.
//!
//! The *old* CSS is what an `expect` block compiles to, and the *new* CSS is what it should compile to. Each
//! item has several *identities*, which are ways to recognise it, such as "the property `top` under the selector
//! `a`". The *surplus* of an identity is how many more items have it in the new CSS than in the old. An item
//! *survives* if the surplus of one of its identities is not negative.
//!
//! This relies on counting alone, and so does not depend on how the editor pairs old items with new ones.

use std::collections::HashMap;

use super::css_tree::CssItem;
use super::selectors::normalised_list;

/// One way to recognise an item in both the old and the new CSS.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    /// A rule's whole head, or a property under a whole selector list.
    ByName { selector_list: String, name: String },
    /// A style rule, or a property in it, under one selector of its list.
    UnderSelector { selector: String, property: String },
    /// A declaration with its value, under one selector and its at-rules.
    Exact {
        at_rules: String,
        selector: String,
        declaration: String,
    },
}

/// For each identity, how many more items have it in the new CSS than in the old.
pub struct Survivors {
    surplus: HashMap<Identity, isize>,
}

impl Survivors {
    /// Counts the items of the old and the new CSS, at any depth.
    pub fn of(old: &[CssItem], new: &[CssItem]) -> Self {
        let mut survivors = Self {
            surplus: HashMap::new(),
        };
        survivors.count(old, -1);
        survivors.count(new, 1);
        survivors
    }

    /// Adds `weight` to the surplus of each identity of `items` and their descendants.
    /// The weight is -1 for items of the old CSS, and 1 for those of the new.
    fn count(&mut self, items: &[CssItem], weight: isize) {
        for item in items {
            for identity in identities(item) {
                *self.surplus.entry(identity).or_default() += weight;
            }
            self.count(&item.children, weight);
        }
    }

    /// Returns whether the new CSS has as many items with the name and the selector list of an old item
    /// as the old CSS had. The item has then not been renamed, though it may have moved.
    pub fn keeps_name(&self, old: &CssItem) -> bool {
        self.is_at_least_as_frequent(&identity_by_name(old))
    }

    /// Returns whether the new CSS still has an old item in some form, if only for one of its selectors.
    pub fn includes(&self, old: &CssItem) -> bool {
        identities(old)
            .iter()
            .any(|identity| self.is_at_least_as_frequent(identity))
    }

    /// Returns whether the new CSS has at least as many items with `identity` as the old CSS.
    fn is_at_least_as_frequent(&self, identity: &Identity) -> bool {
        self.surplus
            .get(identity)
            .is_some_and(|&surplus| surplus >= 0)
    }
}

/// Returns the identity of an item by its name and the whole selector list around it. The name of a declaration is its
/// property, and that of a rule is its selector or query. So `top: 0` in `a, b` is known as `top` under `a, b`.
fn identity_by_name(item: &CssItem) -> Identity {
    Identity::ByName {
        selector_list: item.enclosing_selector.clone(),
        name: item.name(),
    }
}

/// Returns all the identities of an item. Every item has one by its name and its whole selector list.
///
/// - The rule `a, b` is also known as the rule `a`, and as the rule `b`.
/// - The declaration `top: 0` in that rule is also known as `top: 0` and as `top`, under `a` and under `b`.
fn identities(item: &CssItem) -> Vec<Identity> {
    let mut identities = vec![identity_by_name(item)];
    let is_style_rule = item.selector().is_some();
    if is_style_rule {
        let selector_list = &item.head;
        for selector in normalised_list(selector_list) {
            // An empty property stands for the rule itself.
            let property = String::new();
            identities.push(Identity::UnderSelector { selector, property });
        }
    } else if item.is_declaration() {
        for selector in normalised_list(&item.enclosing_selector) {
            identities.push(Identity::Exact {
                at_rules: item.enclosing_at_rules.clone(),
                selector: selector.clone(),
                declaration: item.head.clone(),
            });
            let property = item.name();
            identities.push(Identity::UnderSelector { selector, property });
        }
    }
    identities
}
