//! Compares the public API of a Sass library in an old and a new release, and lists the changes.
//!
//! An *entry* is a stylesheet that users load. Its *surface* is what it offers them, mainly its *members*: variables,
//! functions and mixins. A change's `Rule` is its category, and a *predicate* is the end of its message.
//!
//! Users load an entry with `@use` or with `@import`, and a release can break one way and not the
//! other. So the two surfaces are compared once for each way.

mod example;
mod removals;
mod signatures;
mod variables;

use std::collections::{HashMap, HashSet};

use super::change::{ApiChange, Rule, quoted};
use super::surface::{
    Declaration, EntrySurface, LoadFailure, Member, MemberId, MemberKind, SourceLine, Surface,
};
use crate::scan::canonical_name;
use example::{Call, ExampleWriter, Loading};
use removals::Removals;

/// The longest value or expression that a message quotes in full, in characters.
const LONGEST_CODE: usize = 60;

/// Compares the two releases of one entry.
pub struct EntryComparison<'a> {
    /// The entry's file, as reports name it.
    pub entry: &'a str,
    /// The URL by which users load it.
    pub url: &'a str,
    /// The patterns of `api.ignore`, for names that are private.
    pub ignored_names: &'a [String],
}

/// One member, as the old and the new release have it.
struct MemberPair<'a> {
    entry: &'a str,
    examples: ExampleWriter<'a>,
    old: &'a Member,
    new: &'a Member,
}

impl EntryComparison<'_> {
    /// Returns the break for an entry that the new release does not offer. `message` says why not.
    pub fn removed(&self, message: String) -> ApiChange {
        let example = self.examples(Loading::Use).load();
        ApiChange::new(Rule::EntryRemoved, self.entry, message).with_example(example)
    }

    /// Returns every change between the two surfaces of the entry.
    pub fn changes(&self, old: &EntrySurface, new: &EntrySurface) -> Vec<ApiChange> {
        let mut changes = self.compare_surfaces(&old.used, &new.used, Loading::Use);
        // An `@import` sees what `@use` does, unless there is an import-only file such as `_index.import.scss`.
        let old_imported = old.import_only.as_ref().unwrap_or(&old.used);
        let new_imported = new.import_only.as_ref().unwrap_or(&new.used);
        // Most changes affect both ways of loading, and are reported once.
        let known: HashSet<(Rule, Option<MemberId>)> = changes
            .iter()
            .map(|change| (change.rule, change.member.clone()))
            .collect();
        for change in self.compare_surfaces(old_imported, new_imported, Loading::Import) {
            if !known.contains(&(change.rule, change.member.clone())) {
                changes.push(change);
            }
        }
        changes
    }

    /// Returns how many members of a surface are public.
    pub fn count_public_members(&self, surface: &Surface) -> usize {
        surface
            .members
            .iter()
            .filter(|member| self.is_public(member))
            .count()
    }

    /// Returns a writer of examples that load this entry.
    fn examples(&self, loading: Loading) -> ExampleWriter<'_> {
        ExampleWriter {
            url: self.url,
            loading,
        }
    }

    /// Returns the changes that affect users who load the entry with the rule `loading`, a `@use` or an `@import`.
    /// They are: a failure to compile, new CSS output, and the members that have changed, gone or been added.
    fn compare_surfaces(&self, old: &Surface, new: &Surface, loading: Loading) -> Vec<ApiChange> {
        if old.failure.is_some() || new.failure.is_some() {
            return Vec::from_iter(self.compile_failure(old, new, loading));
        }
        let mut changes = Vec::new();
        if new.writes_css && !old.writes_css {
            let message = format!(
                "The entry {} wrote no CSS, and now does.",
                quoted(self.entry)
            );
            let change = ApiChange::new(Rule::EntryWritesCss, self.entry, message);
            changes.push(change.with_example(self.examples(loading).load()));
        }

        let old_ids: HashSet<&MemberId> = old.members.iter().map(|member| &member.id).collect();
        let new_members: HashMap<&MemberId, &Member> = new
            .members
            .iter()
            .map(|member| (&member.id, member))
            .collect();
        // A member that is forwarded from a module such as `sass:math` has no declaration. If both releases forward
        // the same such modules, those members cannot have changed.
        let has_same_built_ins = !old.forwarded_built_ins.is_empty()
            && old.forwarded_built_ins == new.forwarded_built_ins;
        let mut lost = Vec::new();
        for old_member in old.members.iter().filter(|member| self.is_public(member)) {
            let Some(&new_member) = new_members.get(&old_member.id) else {
                lost.push(old_member);
                continue;
            };
            let is_built_in = has_same_built_ins
                && old_member.declaration.is_none()
                && new_member.declaration.is_none();
            if !is_built_in {
                let pair = MemberPair {
                    entry: self.entry,
                    examples: self.examples(loading),
                    old: old_member,
                    new: new_member,
                };
                changes.extend(pair.changes());
            }
        }
        let added: Vec<&Member> = new
            .members
            .iter()
            .filter(|member| !old_ids.contains(&member.id) && self.is_public(member))
            .collect();
        // This explains why each lost member is gone, for instance that it was renamed to an added one.
        let removals = Removals::new(old, new, &lost, &added);
        changes.extend(self.lost_and_added(&removals, &lost, &added, loading));
        changes
    }

    /// Returns what to report when the entry does not compile in one release or in both.
    /// `SassError` means that Sass has refused the entry, and `NoAnswer` that we could not get a result at all.
    fn compile_failure(&self, old: &Surface, new: &Surface, loading: Loading) -> Option<ApiChange> {
        use LoadFailure::{NoAnswer, SassError};
        let has_same_source = old.source_digest.is_some() && old.source_digest == new.source_digest;
        let (rule, predicate, detail) = match (&old.failure, &new.failure) {
            (None, None) => return None,
            (_, Some(NoAnswer(error))) => (Rule::Undetermined, "could not be read", error),
            (Some(NoAnswer(error)), _) => (
                Rule::Undetermined,
                "could not be read on the old side",
                error,
            ),
            (None, Some(SassError(error))) => {
                (Rule::EntryDoesNotCompile, "no longer compiles", error)
            }
            // Some partials compile only after other files. If the source is the same, there is nothing to report.
            (Some(SassError(_)), Some(SassError(_))) if has_same_source => return None,
            (Some(SassError(_)), Some(SassError(error))) => (
                Rule::Undetermined,
                "does not compile by itself on either side, so its members are not known",
                error,
            ),
            (Some(SassError(error)), None) => (
                Rule::Undetermined,
                "did not compile by itself on the old side, so its old members are not known",
                error,
            ),
        };
        let mut change = ApiChange::new(
            rule,
            self.entry,
            format!("The entry {} {predicate}.", quoted(self.entry)),
        );
        change.detail = Some(detail.clone());
        if rule == Rule::EntryDoesNotCompile {
            change.example = Some(self.examples(loading).load());
        }
        Some(change)
    }

    /// Returns a breaking change for each `lost` member, and an addition for each `added` one.
    ///
    /// `removals` explains why a member is gone, and may name an added member as its *successor*, as after a rename.
    /// A successor is not reported again as an addition.
    fn lost_and_added(
        &self,
        removals: &Removals,
        lost: &[&Member],
        added: &[&Member],
        loading: Loading,
    ) -> Vec<ApiChange> {
        let mut changes = Vec::new();
        let mut successors = HashSet::new();
        for member in lost {
            let explanation = removals.explain(member);
            let mut change = member_change(
                Rule::MemberRemoved,
                self.entry,
                &member.id,
                &explanation.predicate,
            );
            change.cause = explanation.cause;
            change.old_place = place_of(member);
            change.new_place = explanation.new_place;
            if let Some(successor) = explanation.successor {
                change.new_place = place_of(successor);
                successors.insert(&successor.id);
            }
            let example = example_of_use(member, self.examples(loading));
            changes.push(change.with_example(example));
        }
        for member in added
            .iter()
            .filter(|member| !successors.contains(&member.id))
        {
            let mut change = member_change(Rule::MemberAdded, self.entry, &member.id, "is new");
            change.new_place = place_of(member);
            changes.push(change);
        }
        changes
    }

    /// Returns whether a member is part of the library's contract with its users.
    fn is_public(&self, member: &Member) -> bool {
        let is_documented_private = member
            .declaration
            .as_ref()
            .is_some_and(|declaration| declaration.is_documented_private);
        // The user's patterns of names to ignore are tried with and without a variable's `$`.
        // So `$gap*` matches only variables, and `gap*` matches every kind of member.
        let is_ignored = self.ignored_names.iter().any(|pattern| {
            let pattern = canonical_name(pattern);
            fast_glob::glob_match(&pattern, &member.id.name)
                || fast_glob::glob_match(&pattern, member.id.written_name())
        });
        let has_private_name = member.id.name.starts_with('-');
        !has_private_name && !is_documented_private && !is_ignored
    }
}

impl MemberPair<'_> {
    /// Returns a change to this member. `predicate` ends a sentence that starts with the member.
    fn change(&self, rule: Rule, predicate: &str) -> ApiChange {
        let mut change = member_change(rule, self.entry, &self.old.id, predicate);
        change.old_place = place_of(self.old);
        change.new_place = place_of(self.new);
        change
    }

    /// Returns every change to a member that both releases have.
    fn changes(&self) -> Vec<ApiChange> {
        let mut changes = Vec::new();
        if let (Some(old_value), Some(new_value)) = (&self.old.value, &self.new.value) {
            changes.extend(variables::default_change(self, old_value, new_value));
        }
        match (&self.old.declaration, &self.new.declaration) {
            (Some(old), Some(new)) => changes.extend(self.changes_of_declaration(old, new)),
            _ => changes.push(self.change(
                Rule::Undetermined,
                "has no declaration that we could find and compare",
            )),
        }
        changes
    }

    /// Returns the changes to what the source says of the member: how it is called or set, and its SassDoc.
    fn changes_of_declaration(&self, old: &Declaration, new: &Declaration) -> Vec<ApiChange> {
        let mut changes = Vec::new();
        if let (Some(old_signature), Some(new_signature)) = (&old.signature, &new.signature) {
            changes.extend(signatures::compare_signatures(
                self,
                old_signature,
                new_signature,
            ));
        }
        if self.old.id.kind == MemberKind::Variable {
            changes.extend(variables::configuration_change(self, old, new));
            changes.extend(variables::new_possible_overwrite(self, old, new));
        }
        if new.is_deprecated && !old.is_deprecated {
            changes.push(self.change(Rule::MemberDeprecated, "is now deprecated"));
        }
        // The old member was public, or it would not be compared. So a private mark must be new.
        if new.is_documented_private {
            changes.push(self.change(Rule::MemberMadePrivate, "is now marked as private"));
        }
        changes
    }
}

/// Returns a change to the member `id` of `entry`. Its message names the member, and ends with a `predicate`
/// such as "is new".
fn member_change(rule: Rule, entry: &str, id: &MemberId, predicate: &str) -> ApiChange {
    let mut change = ApiChange::new(rule, entry, format!("The {id} {predicate}."));
    change.member = Some(id.clone());
    change
}

/// Returns where a member is declared, if we know that.
fn place_of(member: &Member) -> Option<SourceLine> {
    Some(member.declaration.as_ref()?.place.clone())
}

/// Returns the shortest Sass that uses a member.
fn example_of_use(member: &Member, examples: ExampleWriter) -> String {
    if member.id.kind == MemberKind::Variable {
        return examples.read(&member.id);
    }
    let signature = member
        .declaration
        .as_ref()
        .and_then(|declaration| declaration.signature.as_ref());
    // If we do not know the signature, the call has no arguments.
    let call = signature.map(Call::shortest).unwrap_or_default();
    examples.call(&member.id, call)
}

/// Returns some Sass as a message quotes it: on one line, in backticks, and cut short if it is long.
fn short_code(code: &str) -> String {
    let one_line = code.split_whitespace().collect::<Vec<_>>().join(" ");
    match one_line.char_indices().nth(LONGEST_CODE) {
        Some((cut, _)) => quoted(&format!("{}…", &one_line[..cut])),
        None => quoted(&one_line),
    }
}
