//! Explains why a Sass library's new release has lost a *member* (a variable, a function or a mixin). The reason may
//! be a lost `@forward`, a `hide`, a new prefix, a change of kind, or a rename.
//!
//! The *entry* is the stylesheet that users load. A member's *local name* is its name in the file that declares it,
//! without the prefix of any `@forward`. An explanation's `predicate` ends a sentence that starts with the member,
//! such as "is now a mixin". Its `cause` is a sentence on an edit that may have removed other members too.

use std::collections::{HashMap, HashSet};

use crate::api::change::quoted;
use crate::api::surface::{
    Declaration, LoadRule, Member, MemberId, MemberKind, SourceLine, Surface,
};

/// How alike two names must be, from 0 to 1, for us to take one for a rename of the other.
const LEAST_LIKENESS: f64 = 0.8;
/// The most pairs of names that we compare for likeness, so that time grows in step with the library.
const MOST_NAME_PAIRS: usize = 100_000;

/// Why a member is gone.
#[derive(Default)]
pub struct Explanation<'a> {
    /// Ends a sentence that starts with the member, such as "is now a mixin".
    pub predicate: String,
    /// A sentence on the edit that may have taken other members with it.
    pub cause: Option<String>,
    /// The new member that seems to take its place.
    pub successor: Option<&'a Member>,
    /// The rule that now keeps it from the entry.
    pub new_place: Option<SourceLine>,
}

/// Looks for the reasons behind the members that an entry has lost.
pub struct Removals<'a> {
    old: &'a Surface,
    /// The members that only the new release has.
    added: &'a [&'a Member],
    /// Whether the lost and the added members are few enough to compare all their names.
    may_compare_names: bool,
    added_by_id: HashMap<&'a MemberId, &'a Member>,
    /// The added members, by their names in the files that declare them.
    added_by_local_id: HashMap<MemberId, &'a Member>,
    added_by_fingerprint: HashMap<(MemberKind, u64), Vec<&'a Member>>,
    /// How many lost members have each kind and fingerprint.
    lost_counts_by_fingerprint: HashMap<(MemberKind, u64), usize>,
    /// The new release's rules that hide members, by those members' names in their own files.
    hiding_rules: HashMap<&'a MemberId, &'a LoadRule>,
    /// The old files that still give the entry a member, or whose members still reach it.
    surviving_files: HashSet<&'a str>,
}

impl<'a> Removals<'a> {
    /// Builds the lookup tables with which to explain the `lost` members, which only the `old` release has. `added` has
    /// the members that only the `new` release has.
    pub fn new(
        old: &'a Surface,
        new: &'a Surface,
        lost: &[&Member],
        added: &'a [&'a Member],
    ) -> Self {
        // A fingerprint is a hash of a member's value or body, by which we recognise the member under a new name.
        let mut added_by_local_id = HashMap::new();
        let mut added_by_fingerprint: HashMap<_, Vec<_>> = HashMap::new();
        for &member in added {
            if let Some(declaration) = &member.declaration {
                added_by_local_id.insert(
                    MemberId::new(member.id.kind, &declaration.local_name),
                    member,
                );
                added_by_fingerprint
                    .entry((member.id.kind, declaration.fingerprint))
                    .or_default()
                    .push(member);
            }
        }

        let mut lost_counts_by_fingerprint = HashMap::new();
        for member in lost {
            if let Some(declaration) = &member.declaration {
                *lost_counts_by_fingerprint
                    .entry((member.id.kind, declaration.fingerprint))
                    .or_default() += 1;
            }
        }

        // A file survives if the new entry still forwards it, or if the new release still has one of its old members.
        let new_ids: HashSet<&MemberId> = new.members.iter().map(|member| &member.id).collect();
        let mut surviving_files: HashSet<&str> =
            new.load_rules.keys().map(String::as_str).collect();
        for member in old
            .members
            .iter()
            .filter(|member| new_ids.contains(&member.id))
        {
            if let Some(declaration) = &member.declaration {
                surviving_files.insert(&declaration.place.file);
            }
        }

        Self {
            old,
            added,
            // Comparing every lost name with every added one would be too slow for long lists.
            may_compare_names: lost.len() * added.len() <= MOST_NAME_PAIRS,
            added_by_id: added.iter().map(|&member| (&member.id, member)).collect(),
            added_by_local_id,
            added_by_fingerprint,
            lost_counts_by_fingerprint,
            hiding_rules: new
                .hidden
                .iter()
                .map(|hidden| (&hidden.local_id, &hidden.rule))
                .collect(),
            surviving_files,
        }
    }

    /// Returns the most likely reason why a member of the old release is gone.
    pub fn explain(&self, lost: &Member) -> Explanation<'a> {
        let explanation = self.changed_kind(lost).or_else(|| {
            // The other explanations need to know where the member was declared.
            let declaration = lost.declaration.as_ref()?;
            self.changed_prefix(lost, declaration)
                .or_else(|| self.hidden(lost, declaration))
                .or_else(|| self.lost_load_rule(declaration))
                .or_else(|| self.renamed(lost, declaration))
        });
        explanation.unwrap_or_else(|| Explanation {
            predicate: "is gone".to_owned(),
            ..Explanation::default()
        })
    }

    /// Explains a member whose name now belongs to a new member of another kind.
    fn changed_kind(&self, lost: &Member) -> Option<Explanation<'a>> {
        let kinds = [
            MemberKind::Variable,
            MemberKind::Function,
            MemberKind::Mixin,
        ];
        let successor = kinds
            .into_iter()
            .find_map(|kind| self.added_by_id.get(&MemberId::new(kind, &lost.id.name)))?;
        Some(Explanation {
            predicate: format!("is now a {}", successor.id.kind),
            successor: Some(successor),
            ..Explanation::default()
        })
    }

    /// Explains a member that is still declared under its own name, and is forwarded with another prefix.
    ///
    /// For example, `@forward 'grid' as grid-*` turns the member `span` into `grid-span`.
    fn changed_prefix(&self, lost: &Member, declaration: &Declaration) -> Option<Explanation<'a>> {
        let local_name = &declaration.local_name;
        let successor = self
            .added_by_local_id
            .get(&MemberId::new(lost.id.kind, local_name))?;
        let old_prefix = lost.id.name.strip_suffix(local_name)?;
        let new_prefix = successor.id.name.strip_suffix(local_name)?;
        let cause = match (old_prefix, new_prefix) {
            ("", _) => format!(
                "A `@forward` now puts the prefix {} before its members.",
                quoted(new_prefix)
            ),
            (_, "") => format!(
                "A `@forward` no longer puts the prefix {} before its members.",
                quoted(old_prefix)
            ),
            _ => format!(
                "A `@forward` has changed its prefix from {} to {}.",
                quoted(old_prefix),
                quoted(new_prefix)
            ),
        };
        Some(Explanation {
            predicate: format!(
                "is now forwarded as {}",
                quoted(&successor.id.written_name())
            ),
            cause: Some(cause),
            successor: Some(successor),
            new_place: None,
        })
    }

    /// Explains a member that a `show` or a `hide` clause now leaves out.
    fn hidden(&self, lost: &Member, declaration: &Declaration) -> Option<Explanation<'a>> {
        let LoadRule { place, text } = self
            .hiding_rules
            .get(&MemberId::new(lost.id.kind, &declaration.local_name))?;
        Some(Explanation {
            predicate: format!("is now hidden by {}", quoted(text)),
            cause: Some(format!(
                "{} at {} now hides members.",
                quoted(text),
                place.quoted()
            )),
            successor: None,
            new_place: Some(place.clone()),
        })
    }

    /// Explains a member whose whole file the entry has stopped forwarding, by naming the rule that is gone.
    ///
    /// Say that the old entry forwarded `a`, which forwarded `b`, which declares the member. We walk back from `b`
    /// towards the entry, and stop at the first file that the new release still reaches. The last rule passed is the
    /// lost one.
    fn lost_load_rule(&self, declaration: &Declaration) -> Option<Explanation<'a>> {
        let mut lost_rule = None;
        let mut file = declaration.place.file.as_str();
        // `load_rules` maps each file to the rule that loads it. The bound keeps a cycle of rules from hanging us.
        for _ in 0..self.old.load_rules.len() {
            let Some(rule) = self.old.load_rules.get(file) else {
                break;
            };
            if self.surviving_files.contains(file) {
                break;
            }
            lost_rule = Some(rule);
            file = &rule.place.file;
        }
        let LoadRule { place, text } = lost_rule?;
        Some(Explanation {
            predicate: format!(
                "is gone, together with {} in {}",
                quoted(text),
                quoted(&place.file)
            ),
            cause: Some(format!(
                "{} is gone from {}.",
                quoted(text),
                quoted(&place.file)
            )),
            ..Explanation::default()
        })
    }

    /// Explains a member for which one new member has the same definition, or else a very similar name.
    fn renamed(&self, lost: &Member, declaration: &Declaration) -> Option<Explanation<'a>> {
        let successor = self
            .only_one_with_same_definition(lost, declaration)
            .or_else(|| self.most_alike_name(lost))?;
        Some(Explanation {
            predicate: format!(
                "is gone. It looks like a rename to {}",
                quoted(&successor.id.written_name())
            ),
            successor: Some(successor),
            ..Explanation::default()
        })
    }

    /// Returns the added member that has the same value or body as the `lost` one, and so is probably its new name.
    ///
    /// Returns `None` unless exactly one added member and exactly one lost member have that definition.
    fn only_one_with_same_definition(
        &self,
        lost: &Member,
        declaration: &Declaration,
    ) -> Option<&'a Member> {
        let definition = (lost.id.kind, declaration.fingerprint);
        let &[added] = self.added_by_fingerprint.get(&definition)?.as_slice() else {
            return None;
        };
        // Many unrelated variables share a value such as `0`, so a variable must also be in the same file as before.
        let is_plausible =
            lost.id.kind != MemberKind::Variable || is_in_file(added, &declaration.place.file);
        let is_only_lost_one = self.lost_counts_by_fingerprint.get(&definition) == Some(&1);
        (is_plausible && is_only_lost_one).then_some(added)
    }

    /// Returns the added member of the same kind whose name is most like the lost one's, if any is alike enough.
    fn most_alike_name(&self, lost: &Member) -> Option<&'a Member> {
        // There are too many pairs of names to compare in good time.
        if !self.may_compare_names {
            return None;
        }
        let mut best = None;
        let mut best_likeness = LEAST_LIKENESS;
        for &member in self
            .added
            .iter()
            .filter(|member| member.id.kind == lost.id.kind)
        {
            // This goes from 0, for names with nothing in common, to 1 for equal names.
            let likeness = strsim::normalized_damerau_levenshtein(&lost.id.name, &member.id.name);
            if likeness >= best_likeness {
                best = Some(member);
                best_likeness = likeness;
            }
        }
        best
    }
}

/// Returns whether a member is declared in this file.
fn is_in_file(member: &Member, file: &str) -> bool {
    member
        .declaration
        .as_ref()
        .is_some_and(|declaration| declaration.place.file == file)
}
