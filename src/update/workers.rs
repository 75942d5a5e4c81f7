//! Lets the workers of a test runner update files that they share.
//!
//! Each test file that runs joins the runner's journal as a member, whether it passes or fails. Before
//! a member writes an edit, the journal shows whether another member wants different text, and how far
//! the writes of others have moved the expectation. Joining and writing both happen under the
//! journal's lock. So of two members that disagree, the later always sees the earlier.
//!
//! A *member* is a test file with one set of options. An *edit* is a rewrite of one failing expectation,
//! which has passed a *trial* on a copy of its file. A *write* is one change to a file on disk. Members and
//! writes are known by their positions in the journal, and a *digest* is a fingerprint of a file's text.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::edit::{Edit, digest};
use super::finding::Reason;
use super::journal::{FileWrite, Journal, JournalMember, Wish, WrittenRewrite};
use super::rewrite::{NewText, Rewrite};
use super::runs::TestRun;
use super::write::{WriteError, write_rewrites};
use crate::engines::resolve::read_source;

/// A test file that has run, and asks to become a member of the journal.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct JoinRequest {
    /// What messages are to call it.
    name: String,
    /// Its runs, one on each engine.
    runs: Vec<TestRun>,
    /// The files that its options come from. In watch mode, a change to one outdates the member.
    option_files: Vec<String>,
    /// How many of the journal's writes are known to have come before the runs began.
    writes_seen: usize,
}

/// The journal's answer to a [`JoinRequest`].
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct JoinAnswer {
    /// The position of the new member. `None` if another worker may have changed a file while the
    /// runs read it. They must then be repeated.
    member: Option<usize>,
    /// How many writes the journal has now.
    write_count: usize,
}

/// A member's request to write some edits of one file.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct WriteRequest {
    /// The position of the member that asks.
    member: usize,
    /// The edits, in the order of their places.
    edits: Vec<Edit>,
    /// The real path of the test file of each run in the member's trial.
    tried_files: Vec<String>,
    /// The members that the trial has run with their own options, so that it speaks for them.
    tried_members: BTreeSet<usize>,
}

/// Adds a test file to the journal, unless its results may already be out of date.
pub fn join(journal: &Journal, request: &JoinRequest) -> io::Result<JoinAnswer> {
    let writes = journal.writes()?;
    let write_count = writes.len();
    let mut unseen_writes = writes.iter().skip(request.writes_seen);
    let concerns_a_run = |write: &FileWrite| {
        let is_concerned = |run: &TestRun| run.is_broken || run.loaded_files.contains(&write.file);
        request.runs.iter().any(is_concerned)
    };
    let member = if unseen_writes.any(concerns_a_run) {
        None
    } else {
        Some(journal.add_member(&new_member(request, write_count))?)
    };
    Ok(JoinAnswer {
        member,
        write_count,
    })
}

/// Describes a test file for the journal: what it has loaded, and which texts it wants.
fn new_member(request: &JoinRequest, writes_seen: usize) -> JournalMember {
    let loaded_files = request.runs.iter().flat_map(|run| &run.loaded_files);
    let mut inputs = BTreeMap::new();
    for file in loaded_files.chain(&request.option_files) {
        if let Some(digest) = digest_of_file(file) {
            inputs.insert(file.clone(), digest);
        }
    }
    let mut wishes = Vec::new();
    for finding in request.runs.iter().flat_map(TestRun::findings) {
        if let Some(expectation) = finding.expectation.clone() {
            let rewrite = finding.rewrite.as_ref().ok();
            let text = rewrite.map(|rewrite| rewrite.replacement.text.clone());
            wishes.push(Wish { expectation, text });
        }
    }
    let file = request.runs.first().map(|run| run.file.clone());
    JournalMember {
        name: request.name.clone(),
        file: file.unwrap_or_default(),
        inputs,
        writes_seen,
        wishes,
    }
}

/// Returns the digest of a file's present text, or `None` if it cannot be read.
fn digest_of_file(file: &str) -> Option<String> {
    let text = read_source(Path::new(file)).ok()?;
    Some(digest(&text))
}

/// Writes the edits that no other member objects to. Returns an entry for each edit: `None` if its
/// text is now in the file, and else the reason why not.
pub fn write_as_member(
    journal: &Journal,
    request: &WriteRequest,
) -> io::Result<Vec<Option<String>>> {
    let content = JournalContent {
        members: journal.members()?,
        writes: journal.writes()?,
    };
    let Some(member) = content.members.get(request.member) else {
        return Err(io::Error::other("it has been deleted during the run"));
    };

    let mut refusals = Vec::new();
    let mut to_write = Vec::new();
    for edit in &request.edits {
        let decision = content.decide(edit, member, request);
        refusals.push(decision.objection.map(|reason| reason.to_string()));
        to_write.extend(decision.rewrite);
    }
    if to_write.is_empty() {
        return Ok(refusals);
    }
    match content.write_file(&request.edits[0], request.member, to_write) {
        Ok(write) => journal.add_write(&write)?,
        Err(error) => {
            // An edit that was refused already keeps its own reason.
            for refusal in &mut refusals {
                refusal.get_or_insert_with(|| error.to_string());
            }
        }
    }
    Ok(refusals)
}

/// What is to be done about one edit. Both fields are `None` if its text is in the file already.
#[derive(Default)]
struct Decision {
    /// What to write: the edit itself, or the undoing of another member's.
    rewrite: Option<WrittenRewrite>,
    /// Why the edit is not written.
    objection: Option<Reason>,
}

/// All that the journal holds.
struct JournalContent {
    members: Vec<JournalMember>,
    writes: Vec<FileWrite>,
}

impl JournalContent {
    /// Decides what to do about an edit that `member` asks to write.
    fn decide(&self, edit: &Edit, member: &JournalMember, request: &WriteRequest) -> Decision {
        if let Some((position, earlier)) = self.last_rewrite_of(edit) {
            return self.decide_on_rewritten(edit, position, earlier);
        }
        if let Some(disagreeing_member) = self.disagreeing_member(edit, request) {
            return Decision {
                rewrite: None,
                objection: Some(Reason::Conflict(disagreeing_member.name.clone())),
            };
        }
        let rewrite = Rewrite {
            start: self.offset_after_writes(&edit.file, edit.rewrite.start, member.writes_seen),
            fallback: None,
            ..edit.rewrite.clone()
        };
        Decision {
            rewrite: Some(WrittenRewrite {
                expectation: edit.expectation.clone(),
                rewrite,
                is_undo: false,
            }),
            objection: None,
        }
    }

    /// Decides what to do about an edit whose expectation another member has already rewritten, in
    /// the write at `position`. If the two texts differ, the user's own text is put back. The file
    /// then ends up the same whichever member came first.
    fn decide_on_rewritten(
        &self,
        edit: &Edit,
        position: usize,
        earlier: &WrittenRewrite,
    ) -> Decision {
        let written = &earlier.rewrite;
        if !earlier.is_undo && written.replacement.text == edit.rewrite.replacement.text {
            return Decision::default();
        }
        let author = &self.members[self.writes[position].member];
        let mut decision = Decision {
            rewrite: None,
            objection: Some(Reason::Conflict(author.name.clone())),
        };
        if !earlier.is_undo {
            let undo = Rewrite {
                start: self.offset_after_writes(&edit.file, written.start, position),
                original: written.replacement.text.clone(),
                replacement: NewText::in_place_of(&written.replacement.text, &written.original),
                fallback: None,
            };
            decision.rewrite = Some(WrittenRewrite {
                expectation: edit.expectation.clone(),
                rewrite: undo,
                is_undo: true,
            });
        }
        decision
    }

    /// Returns the latest rewrite of an edit's expectation, with the position of its write. One that
    /// an outdated member has made does not count.
    fn last_rewrite_of(&self, edit: &Edit) -> Option<(usize, &WrittenRewrite)> {
        for (position, write) in self.writes.iter().enumerate().rev() {
            for written in &write.rewrites {
                if written.expectation == edit.expectation
                    && self.is_up_to_date(&self.members[write.member])
                {
                    return Some((position, written));
                }
            }
        }
        None
    }

    /// Returns a member that wants the edit's expectation to have another text, if there is one.
    fn disagreeing_member(&self, edit: &Edit, request: &WriteRequest) -> Option<&JournalMember> {
        for (position, member) in self.members.iter().enumerate() {
            if !request.tried_members.contains(&position)
                && wants_other_text(member, edit, &request.tried_files)
                && self.is_up_to_date(member)
            {
                return Some(member);
            }
        }
        None
    }

    /// Returns whether a member's inputs have changed only through the journal's own writes. In watch
    /// mode one journal serves many rounds, and the user's changes outdate the earlier members.
    fn is_up_to_date(&self, member: &JournalMember) -> bool {
        member.inputs.iter().all(|(file, digest_when_joined)| {
            let expected = self.digest_after_writes(file, digest_when_joined, member.writes_seen);
            expected.is_some() && expected == digest_of_file(file).as_deref()
        })
    }

    /// Returns the digest that a file should have now, by replaying the journal's writes from position
    /// `first_write` on. `digest` is the one that it had before those. Returns `None` if the writes do not
    /// follow from each other, which means that someone else has changed the file.
    fn digest_after_writes<'a>(
        &'a self,
        file: &str,
        digest: &'a str,
        first_write: usize,
    ) -> Option<&'a str> {
        let mut digest = digest;
        for write in self.writes.iter().skip(first_write) {
            if write.file != file {
                continue;
            }
            if write.digest_before != digest {
                return None;
            }
            digest = &write.digest_after;
        }
        Some(digest)
    }

    /// Returns where an offset in a file has moved to, through the journal's writes from position
    /// `first_write` on. Each rewrite before the offset shifts it by the change in length.
    fn offset_after_writes(&self, file: &str, mut offset: usize, first_write: usize) -> usize {
        for write in self.writes.iter().skip(first_write) {
            if write.file != file {
                continue;
            }
            let offset_before_write = offset;
            for WrittenRewrite { rewrite, .. } in &write.rewrites {
                if rewrite.range().end <= offset_before_write {
                    offset = offset + rewrite.replacement.text.len() - rewrite.original.len();
                }
            }
        }
        offset
    }

    /// Writes rewrites to the file of `edit` for the member at the given position, and returns the
    /// journal's entry for that.
    fn write_file(
        &self,
        edit: &Edit,
        member: usize,
        rewrites: Vec<WrittenRewrite>,
    ) -> Result<FileWrite, WriteError> {
        let digest_before = self
            .digest_after_writes(&edit.file, &edit.digest, self.members[member].writes_seen)
            .ok_or(WriteError::Changed)?;
        let texts: Vec<Rewrite> = rewrites
            .iter()
            .map(|written| written.rewrite.clone())
            .collect();
        let digest_after = write_rewrites(&edit.file, digest_before, &texts)?;
        Ok(FileWrite {
            member,
            file: edit.file.clone(),
            digest_before: digest_before.to_owned(),
            digest_after,
            rewrites,
        })
    }
}

/// Returns whether a member wants an edit's expectation to have another text than the edit gives it.
/// `tried_files` has the test file of each run in the trial that the edit has passed.
fn wants_other_text(member: &JournalMember, edit: &Edit, tried_files: &[String]) -> bool {
    let loads_the_file = member.inputs.contains_key(&edit.file);
    if !loads_the_file {
        return false;
    }
    let wished_texts: Vec<Option<&str>> = member
        .wishes
        .iter()
        .filter(|wish| wish.expectation == edit.expectation)
        .map(|wish| wish.text.as_deref())
        .collect();
    let fails_in_member = !wished_texts.is_empty();
    if fails_in_member {
        let proposed = Some(edit.first_proposal.as_str());
        return wished_texts.iter().any(|&text| text != proposed);
    }

    // In that member the expectation either passes, and so must stay, or does not run at all. We assume
    // that it passes, unless the trial has run the same test file without this expectation failing.
    let was_tried = tried_files.contains(&member.file);
    let has_failed_in_trial = edit
        .tests
        .iter()
        .any(|test| tried_files.get(test.run) == Some(&member.file));
    !was_tried || has_failed_in_trial
}
