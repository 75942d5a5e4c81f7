//! Compares how a function or a mixin can be called in two releases.
//!
//! A caller may pass any parameter by position or by name, so both its place and its name are public.
//!
//! The *member* is that function or mixin. A `predicate` ends the report's sentence about it, as in "has lost its
//! parameter `$gap`". A breaking change comes with an example `Call` that suits the old signature and not the new.

use super::MemberPair;
use super::example::Call;
use crate::api::change::{ApiChange, Rule, quoted};
use crate::api::surface::{DeclaredParameter, Signature};
use crate::compile::unquote;
use crate::scan::{canonical_name, tokens};

/// The two signatures of one function or mixin.
struct SignaturePair<'a> {
    member: &'a MemberPair<'a>,
    old: &'a Signature,
    new: &'a Signature,
}

/// Returns every change between the old and the new signature of a member.
pub fn compare_signatures(member: &MemberPair, old: &Signature, new: &Signature) -> Vec<ApiChange> {
    let pair = SignaturePair { member, old, new };
    let mut changes = Vec::new();
    for (position, parameter) in old.parameters.iter().enumerate() {
        match position_of(new, &parameter.name) {
            Some(new_position) => {
                changes.extend(pair.default_change(position, &new.parameters[new_position]))
            }
            None => changes.push(pair.lost_parameter(position)),
        }
    }
    let has_removal = changes
        .iter()
        .any(|change| change.rule == Rule::ParameterRemoved);
    // A removal shifts every later parameter. Reporting those moves too would only repeat it.
    if !has_removal {
        changes.extend(pair.first_moved_parameter());
    }
    changes.extend(pair.new_parameters());
    changes.extend(pair.rest_change());
    // A mixin takes a block if it has `@content`.
    if old.takes_block && !new.takes_block {
        let call = Call::shortest(old).with_block();
        changes.push(pair.breaking(Rule::BlockNotAccepted, "no longer takes a block", call));
    }
    changes
}

/// Returns the position of the parameter with this name, counted from 0.
fn position_of(signature: &Signature, name: &str) -> Option<usize> {
    signature
        .parameters
        .iter()
        .position(|parameter| parameter.name == name)
}

impl SignaturePair<'_> {
    /// Returns a break, with an example that makes `call`. `predicate` ends the sentence about the member.
    fn breaking(&self, rule: Rule, predicate: &str, call: Call) -> ApiChange {
        let example = self.member.examples.call(&self.member.old.id, call);
        self.member.change(rule, predicate).with_example(example)
    }

    /// Returns the new parameter at `position` if it is the old one there under another name.
    /// `pad($size)` to `pad($gap)` is a rename. `pad($a, $b)` to `pad($b, $a)` is not, since both names remain.
    fn renamed_at(&self, position: usize) -> Option<&DeclaredParameter> {
        let old_parameter = self.old.parameters.get(position)?;
        let new_parameter = self.new.parameters.get(position)?;
        let is_old_name_gone = position_of(self.new, &old_parameter.name).is_none();
        let is_new_name_new = position_of(self.old, &new_parameter.name).is_none();
        (is_old_name_gone && is_new_name_new).then_some(new_parameter)
    }

    /// Describes what has become of the old parameter at `position`, whose name the new signature lacks.
    fn lost_parameter(&self, position: usize) -> ApiChange {
        let name = quoted(&self.old.parameters[position].name);
        let call = Call::by_name(self.old, position);
        // A rest parameter, `$args...`, can still receive the argument by its old name.
        if self.new.rest.is_some() && self.new.reads_keywords {
            let predicate =
                format!("no longer declares {name}, but may still read it with `meta.keywords()`");
            return self.member.change(Rule::Undetermined, &predicate);
        }
        match self.renamed_at(position) {
            Some(renamed) => {
                let predicate = format!(
                    "has renamed its parameter {name} to {}",
                    quoted(&renamed.name)
                );
                self.breaking(Rule::ParameterRenamed, &predicate, call)
            }
            None => self.breaking(
                Rule::ParameterRemoved,
                &format!("has lost its parameter {name}"),
                call,
            ),
        }
    }

    /// Returns a change if a parameter has lost its default value, or has a different one.
    /// `position` is its index in the old signature, and `new_parameter` is the same parameter in the new one.
    fn default_change(
        &self,
        position: usize,
        new_parameter: &DeclaredParameter,
    ) -> Option<ApiChange> {
        let name = quoted(&new_parameter.name);
        // A parameter that had no default was passed by every caller, so a new default affects none of them.
        let old_default = self.old.parameters[position].default.as_deref()?;
        match new_parameter.default.as_deref() {
            None => {
                let call = Call::shortest_by_name(self.old);
                Some(self.breaking(
                    Rule::ParameterRequired,
                    &format!("now requires {name}"),
                    call,
                ))
            }
            Some(new_default)
                if normalised_tokens(old_default) != normalised_tokens(new_default) =>
            {
                let old_default = super::short_code(old_default);
                let new_default = super::short_code(new_default);
                let predicate = format!(
                    "has changed the default of {name} from {old_default} to {new_default}"
                );
                Some(
                    self.member
                        .change(Rule::ParameterDefaultChanged, &predicate),
                )
            }
            Some(_) => None,
        }
    }

    /// Returns a breaking change for the first parameter that has moved to another position, if there is one.
    fn first_moved_parameter(&self) -> Option<ApiChange> {
        for (position, parameter) in self.old.parameters.iter().enumerate() {
            if let Some(new_position) = position_of(self.new, &parameter.name)
                && new_position != position
            {
                // The message counts positions from 1.
                let predicate = format!(
                    "has moved its parameter {} from position {} to {}",
                    quoted(&parameter.name),
                    position + 1,
                    new_position + 1
                );
                // The example passes just enough arguments to reach the moved parameter.
                let argument_count = position + 1;
                let call = Call::by_position(self.old, argument_count);
                return Some(self.breaking(Rule::ParameterMoved, &predicate, call));
            }
        }
        None
    }

    /// Returns a change for each parameter that only the new signature has, unless it is a renamed one.
    fn new_parameters(&self) -> Vec<ApiChange> {
        let mut changes = Vec::new();
        for (position, parameter) in self.new.parameters.iter().enumerate() {
            let existed_before = position_of(self.old, &parameter.name).is_some();
            if existed_before || self.renamed_at(position).is_some() {
                continue;
            }
            let name = quoted(&parameter.name);
            // An optional parameter that is not at the end displaces another, and that is reported instead.
            let is_at_end = position >= self.old.parameters.len() && self.old.rest.is_none();
            if parameter.default.is_none() {
                let predicate = format!("has a new required parameter {name}");
                changes.push(self.breaking(
                    Rule::ParameterRequired,
                    &predicate,
                    Call::shortest_by_name(self.old),
                ));
            } else if is_at_end {
                let predicate = format!("has a new optional parameter {name}");
                changes.push(self.member.change(Rule::ParameterAdded, &predicate));
            }
        }
        changes
    }

    /// Returns the change to the rest parameter, such as `$args...`, if there is one.
    /// Renaming it is no change, because callers cannot pass it by name.
    fn rest_change(&self) -> Option<ApiChange> {
        let old_count = self.old.parameters.len();
        let new_count = self.new.parameters.len();
        // This call has more arguments than either signature has names for.
        let long_call = Call::by_position(self.old, old_count.max(new_count) + 1);
        match (&self.old.rest, &self.new.rest) {
            (Some(rest), None) => {
                let predicate = format!(
                    "no longer takes any number of arguments in {}",
                    quoted(&format!("{rest}..."))
                );
                Some(self.breaking(Rule::RestParameterRemoved, &predicate, long_call))
            }
            // The added parameter takes an argument that the rest parameter received in the old release.
            (Some(rest), Some(_)) if new_count > old_count => {
                let predicate = format!(
                    "has put a parameter before {}",
                    quoted(&format!("{rest}..."))
                );
                Some(self.breaking(Rule::ParameterMoved, &predicate, long_call))
            }
            // If named parameters have given way to the rest parameter, only their loss is reported, elsewhere.
            (None, Some(rest)) if new_count >= old_count => {
                let predicate = format!(
                    "now takes any number of arguments in {}",
                    quoted(&format!("{rest}..."))
                );
                Some(self.member.change(Rule::ParameterAdded, &predicate))
            }
            _ => None,
        }
    }
}

/// Returns the tokens of an expression in a form that ignores layout, comments, the kind of quotes and `_` for `-`.
///
/// So `my_fn( "a" )` and `my-fn('a')` give the same tokens.
fn normalised_tokens(expression: &str) -> Vec<String> {
    let normalise = |token: &str| {
        if token.starts_with(['"', '\'']) {
            // One leading quote keeps the string `"a"` apart from the bare word `a`.
            format!("'{}", unquote(token))
        } else {
            canonical_name(token)
        }
    };
    tokens(expression, 0..expression.len())
        .into_iter()
        .map(|token| normalise(&expression[token.range]))
        .collect()
}
