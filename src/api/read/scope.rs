//! Follows the global members of one module, as its statements run from top to bottom.
//!
//! Its hardest job is to tell whether a user's value for a variable takes effect. Users have two
//! ways to give one: `@use 'library' with ($gap: 0)`, and `$gap: 0;` before `@import 'library'`.
//!
//! A variable's `obstacle_to_with` and `obstacle_to_import` say why each way has no effect, and are `None` if it works.
//! `is_accepted_by_with` says only that Sass allows the variable in `with`. The value may still be overwritten later.

use std::collections::{BTreeMap, BTreeSet};

use crate::api::surface::{Declaration, MemberId, Obstacle};

/// What an assignment does to a value that the user has given the variable.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AssignmentEffect {
    /// A top-level `!default`. It takes a value from `with`, and keeps one that was set before an `@import`.
    AcceptsBothWays,
    /// It keeps or builds on a value that the variable already has, but `with` does not reach it.
    /// Examples are `!default !global` in a mixin, and `$a: map.merge($defaults, $a)`.
    KeepsEarlierValue,
    /// It always replaces the value, which is the obstacle given here.
    Replaces(Obstacle),
    /// It runs only if a mixin is included or a condition holds, so the source does not tell what it does.
    Conditional,
}

/// The members that one module has so far.
#[derive(Default)]
pub struct Scope {
    /// The members that the module declares itself, or gets from an `@import`.
    declared: BTreeMap<MemberId, Declaration>,
    /// The members that it passes on with `@forward`.
    forwarded: BTreeMap<MemberId, Declaration>,
    /// The variables whose value from before an `@import` has been replaced.
    replaced: BTreeSet<MemberId>,
}

impl Scope {
    /// Records a function or a mixin. A later definition replaces an earlier one.
    pub fn define(&mut self, id: MemberId, declaration: Declaration) {
        self.declared.insert(id, declaration);
    }

    /// Records a member that the module passes on from another.
    pub fn forward(&mut self, id: MemberId, declaration: Declaration) {
        self.forwarded.entry(id).or_insert(declaration);
    }

    /// Records an assignment to a global variable, and updates whether users can set that variable.
    /// The first assignment declares the variable, which counts as not settable until an `effect` shows otherwise.
    pub fn assign(&mut self, id: MemberId, assignment: Declaration, effect: AssignmentEffect) {
        let variable = self
            .declared
            .entry(id.clone())
            .or_insert_with(|| Declaration {
                is_accepted_by_with: false,
                obstacle_to_with: Some(Obstacle::NoDefaultFlag),
                obstacle_to_import: Some(Obstacle::NoDefaultFlag),
                ..assignment.clone()
            });
        variable.is_documented_private |= assignment.is_documented_private;
        variable.is_deprecated |= assignment.is_deprecated;

        match effect {
            AssignmentEffect::AcceptsBothWays | AssignmentEffect::KeepsEarlierValue => {
                // Both keep a value that was set before an `@import`, unless an earlier assignment has replaced it.
                if !self.replaced.contains(&id) {
                    variable.obstacle_to_import = None;
                }
                // `AcceptsBothWays` is a top-level `!default`. Only the first of those gets the value from `with`.
                if effect == AssignmentEffect::AcceptsBothWays && !variable.is_accepted_by_with {
                    variable.obstacle_to_with = None;
                    variable.is_accepted_by_with = true;
                }
            }
            // The user's value is lost either way. An obstacle that is already recorded stays.
            AssignmentEffect::Replaces(obstacle) => {
                variable.obstacle_to_with.get_or_insert(obstacle.clone());
                variable.obstacle_to_import.get_or_insert(obstacle);
                self.replaced.insert(id);
            }
            // The assignment may never run, as inside an `@if`, so it proves nothing.
            AssignmentEffect::Conditional => {}
        }
    }

    /// Returns all members of the finished module. If it both declares and forwards a name, its own member wins.
    pub fn into_members(self) -> BTreeMap<MemberId, Declaration> {
        let mut members = self.forwarded;
        for (id, mut own) in self.declared {
            if let Some(forwarded) = members.get(&id) {
                // A `@forward` runs first, so the forwarded variable takes the value from `with`. Sass accepts the
                // setting, but the module's own variable then hides that value.
                if forwarded.is_accepted_by_with {
                    own.is_accepted_by_with = true;
                    own.obstacle_to_with = Some(Obstacle::Overwritten(own.place.clone()));
                }
                // After an `@import`, Sass gives the user the forwarded variable and not the module's own.
                own.obstacle_to_import
                    .clone_from(&forwarded.obstacle_to_import);
            }
            members.insert(id, own);
        }
        members
    }
}
