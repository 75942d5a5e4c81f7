//! Groups the changes to a Sass library's API, so that a report shows related changes as one item.
//!
//! A *member* is a variable, a function or a mixin. An *entry* is a stylesheet that the library's users load.
//! Each change has its own `message`. It may also have a `cause`: a sentence on an edit that other changes may share.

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

/// Groups the changes that have the same severity level, the same cause and the same detail text.
/// A change without a cause is grouped by its message. The groups come in the order of their first changes.
pub fn group_changes(changes: &[ApiChange]) -> Vec<ChangeGroup<'_>> {
    let mut groups: Vec<ChangeGroup> = Vec::new();
    let mut position_by_key: HashMap<GroupKey, usize> = HashMap::new();
    for change in changes {
        let key = GroupKey {
            level: change.rule.level(),
            sentence: change.cause.as_ref().unwrap_or(&change.message),
            detail: change.detail.as_deref(),
        };
        if let Some(&position) = position_by_key.get(&key) {
            groups[position].changes.push(change);
        } else {
            position_by_key.insert(key, groups.len());
            groups.push(ChangeGroup {
                changes: vec![change],
            });
        }
    }
    groups
}

/// Returns a member's name in a form that shows its kind: `$gap`, `scale()`, or `pad` for a mixin.
fn listed_name(member: &MemberId) -> String {
    match member.kind {
        MemberKind::Function => format!("{}()", member.name),
        // The written name of a variable includes its `$`.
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

    /// Returns the sentence that heads the group: the shared cause if it affects several members.
    /// Otherwise it is the message of the first change.
    pub fn title(&self) -> &'a str {
        match &self.first().cause {
            Some(cause) if self.has_several_members() => cause,
            _ => &self.first().message,
        }
    }

    /// Returns the names of the members that have changed, sorted and each once.
    pub fn member_names(&self) -> Vec<String> {
        // A change to a whole entry has no member.
        let members = self
            .changes
            .iter()
            .filter_map(|change| change.member.as_ref());
        let mut names: Vec<String> = members.map(listed_name).collect();
        names.sort();
        names.dedup();
        names
    }

    /// Returns the file name of each entry stylesheet that the group's changes affect, without repeats.
    pub fn entries(&self) -> Vec<String> {
        let mut entries: Vec<&String> = self.changes.iter().map(|change| &change.entry).collect();
        // The changes of one entry are next to each other, so `dedup` needs no sort.
        entries.dedup();
        entries.into_iter().cloned().collect()
    }
}
