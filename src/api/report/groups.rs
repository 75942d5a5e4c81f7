//! Puts together the changes that a person should read as one.

use std::collections::HashMap;

use crate::api::change::{ApiChange, Level};
use crate::api::surface::{MemberId, MemberKind};

/// The changes that share one cause, or one change as several entries have it.
pub struct ChangeGroup<'a> {
    /// There is always at least one.
    changes: Vec<&'a ApiChange>,
}

/// What the changes of one group have in common.
#[derive(PartialEq, Eq, Hash)]
struct GroupKey<'a> {
    level: Level,
    /// The shared cause, or for a change without one, its message.
    sentence: &'a str,
    detail: Option<&'a str>,
}

/// Returns the groups of changes, in the order of their first changes.
pub fn group_changes(changes: &[ApiChange]) -> Vec<ChangeGroup<'_>> {
    let mut groups: Vec<ChangeGroup> = Vec::new();
    let mut positions = HashMap::new();
    for change in changes {
        let key = GroupKey {
            level: change.rule.level(),
            sentence: change.cause.as_ref().unwrap_or(&change.message),
            detail: change.detail.as_deref(),
        };
        let position = *positions.entry(key).or_insert(groups.len());
        match groups.get_mut(position) {
            Some(group) => group.changes.push(change),
            None => groups.push(ChangeGroup {
                changes: vec![change],
            }),
        }
    }
    groups
}

/// Returns a member's name in a form that shows its kind: `$gap`, `scale()`, or `pad` for a mixin.
fn listed_name(member: &MemberId) -> String {
    match member.kind {
        MemberKind::Function => format!("{}()", member.name),
        MemberKind::Variable | MemberKind::Mixin => member.written_name(),
    }
}

impl<'a> ChangeGroup<'a> {
    /// Returns the change whose places and example stand for the group.
    pub fn first(&self) -> &'a ApiChange {
        self.changes[0]
    }

    /// Returns whether the group's changes are to more than one member.
    pub fn has_several_members(&self) -> bool {
        self.changes
            .iter()
            .any(|change| change.member != self.first().member)
    }

    /// Returns the sentence that heads the group: the cause if several members share it, or else the one message.
    pub fn title(&self) -> &'a str {
        match &self.first().cause {
            Some(cause) if self.has_several_members() => cause,
            _ => &self.first().message,
        }
    }

    /// Returns the names of the members that have changed, sorted and each once.
    pub fn member_names(&self) -> Vec<String> {
        let members = self
            .changes
            .iter()
            .filter_map(|change| change.member.as_ref());
        let mut names: Vec<String> = members.map(listed_name).collect();
        names.sort();
        names.dedup();
        names
    }

    /// Returns the files of the entries that have these changes, each once.
    pub fn entries(&self) -> Vec<String> {
        let mut entries: Vec<&String> = self.changes.iter().map(|change| &change.entry).collect();
        // The changes of one entry follow one another.
        entries.dedup();
        entries.into_iter().cloned().collect()
    }
}
