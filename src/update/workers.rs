//! Lets the worker processes of a test runner, such as Jest, update expectations in stylesheets that they share.
//!
//! The workers coordinate through a *journal* on disk, which only one of them can open at a time. It lists:
//!
//! - The *members*. A member is a test file that has run with one set of options, whether it passed or failed.
//!   It records the files that it has loaded, and the new text that it wants for each failing expectation.
//! - The *writes*. A write is one change that a member has made to a file.
//!
//! Both are identified by their positions in those lists. An *edit* is a rewrite of one expectation that has
//! passed a *trial* on a temporary copy of its file. Before a member writes an edit, the journal shows whether
//! another member wants different text, and how far other writes have shifted the expectation in its file.
//! A *digest* is a hash of a file's text.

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
    /// The edits, in source order.
    edits: Vec<Edit>,
    /// The real path of the test file of each run in the member's trial.
    tried_files: Vec<String>,
    /// The members that the trial has run with their own options, so that it speaks for them.
    tried_members: BTreeSet<usize>,
}

/// Adds a test file to the journal as a member.
///
/// It is refused if another worker may have changed one of its files while it ran, since its results
/// could then be out of date. The answer has no `member` in that case, and the test file must run again.
pub fn join(journal: &Journal, request: &JoinRequest) -> io::Result<JoinAnswer> {
    let writes = journal.writes()?;
    let write_count = writes.len();
    // `writes_seen` is how many writes the journal had when the test file began to run.
    let mut writes_since_start = writes.iter().skip(request.writes_seen);
    let may_be_outdated =
        writes_since_start.any(|write| may_have_loaded(&request.runs, &write.file));
    let member = if may_be_outdated {
        None
    } else {
        Some(journal.add_member(&new_member(request, write_count))?)
    };
    Ok(JoinAnswer {
        member,
        write_count,
    })
}

/// Returns whether any of the runs of a test file may have loaded `file`.
/// A run that did not compile may have loaded anything.
fn may_have_loaded(runs: &[TestRun], file: &String) -> bool {
    runs.iter()
        .any(|run| run.is_broken || run.loaded_files.contains(file))
}

/// Builds the journal's entry for a test file. `writes_seen` is how many writes the journal has so far.
fn new_member(request: &JoinRequest, writes_seen: usize) -> JournalMember {
    // All runs are of the same test file, each on another Sass engine.
    let test_file = request.runs.first().map(|run| run.file.clone());
    JournalMember {
        name: request.name.clone(),
        file: test_file.unwrap_or_default(),
        // The digest of each file that it has used, by which later edits of those files are noticed.
        inputs: digests_of_inputs(request),
        writes_seen,
        // The new text that it wants for each failing expectation.
        wishes: wishes_of(&request.runs),
    }
}

/// Returns the digest of each stylesheet and configuration file that a test file has used, by its path.
/// A file that cannot be read is left out.
fn digests_of_inputs(request: &JoinRequest) -> BTreeMap<String, String> {
    let loaded_files = request.runs.iter().flat_map(|run| &run.loaded_files);
    let mut digests = BTreeMap::new();
    for file in loaded_files.chain(&request.option_files) {
        if let Some(digest) = digest_of_file(file) {
            digests.insert(file.clone(), digest);
        }
    }
    digests
}

/// Lists each expectation that has failed in `runs`, with the new text that is proposed for it, if any.
fn wishes_of(runs: &[TestRun]) -> Vec<Wish> {
    let mut wishes = Vec::new();
    for finding in runs.iter().flat_map(TestRun::findings) {
        // A finding is one failure. If it was not traced to an expectation in a file, there is nothing to wish for.
        let Some(expectation) = finding.expectation.clone() else {
            continue;
        };
        let text = match &finding.rewrite {
            Ok(rewrite) => Some(rewrite.replacement.text.clone()),
            Err(_reason_for_no_proposal) => None,
        };
        wishes.push(Wish { expectation, text });
    }
    wishes
}

/// Returns the digest of a file's present text, or `None` if it cannot be read.
fn digest_of_file(file: &str) -> Option<String> {
    let text = read_source(Path::new(file)).ok()?;
    Some(digest(&text))
}

/// Writes a member's edits to their file, except for any edit that another member objects to.
/// All edits of the request are in the same file.
///
/// Returns an entry for each edit: `None` if its text is now in the file, and else the reason why it is not.
pub fn write_as_member(
    journal: &Journal,
    request: &WriteRequest,
) -> io::Result<Vec<Option<String>>> {
    let content = JournalContent {
        members: journal.members()?,
        writes: journal.writes()?,
    };
    let Some(member) = content.members.get(request.member) else {
        // "It" is the journal, which has lost the member's record.
        return Err(io::Error::other("it has been deleted during the run"));
    };

    let mut refusals = Vec::new();
    let mut to_write = Vec::new();
    for edit in &request.edits {
        let decision = content.decide(edit, member, request);
        refusals.push(decision.objection.map(|reason| reason.to_string()));
        // Even a refused edit may have something to write: the undoing of another member's conflicting edit.
        to_write.extend(decision.rewrite);
    }
    if to_write.is_empty() {
        return Ok(refusals);
    }
    // Any edit serves to identify the file and its digest, since all of them share those.
    let any_edit = &request.edits[0];
    match content.write_file(any_edit, request.member, to_write) {
        Ok(write) => journal.add_write(&write)?,
        Err(error) => {
            // The error becomes the reason for every edit that has no reason yet.
            for refusal in &mut refusals {
                refusal.get_or_insert_with(|| error.to_string());
            }
        }
    }
    Ok(refusals)
}

/// What is to be done about one edit. Both fields are `None` if its text is in the file already.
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
    /// Decides whether to write an edit that `member` has asked for in `request`.
    ///
    /// If no other member has rewritten the expectation or wants different text, the edit is to be written,
    /// at the offset to which other members' writes have shifted it.
    fn decide(&self, edit: &Edit, member: &JournalMember, request: &WriteRequest) -> Decision {
        if let Some((write_position, earlier)) = self.last_rewrite_of(edit) {
            return self.decide_on_rewritten(edit, write_position, earlier);
        }
        if let Some(disagreeing_member) = self.disagreeing_member(edit, request) {
            return Decision {
                rewrite: None,
                objection: Some(Reason::Conflict(disagreeing_member.name.clone())),
            };
        }
        let shifted_rewrite = Rewrite {
            // The member read the file when the journal had `writes_seen` writes. Only later ones shift the offset.
            start: self.offset_after_writes(&edit.file, edit.rewrite.start, member.writes_seen),
            // A fallback is a second text to try in a trial, and the trial is over.
            fallback: None,
            ..edit.rewrite.clone()
        };
        Decision {
            rewrite: Some(WrittenRewrite {
                expectation: edit.expectation.clone(),
                rewrite: shifted_rewrite,
                is_undo: false,
            }),
            objection: None,
        }
    }

    /// Decides what to do about an edit whose expectation another member has already rewritten.
    /// `earlier` is that rewrite, and is part of the journal's write at `write_position`.
    ///
    /// If the two texts differ, the edit is refused and the earlier rewrite is undone. The file then ends up
    /// with the user's own text, whichever member came first.
    fn decide_on_rewritten(
        &self,
        edit: &Edit,
        write_position: usize,
        earlier: &WrittenRewrite,
    ) -> Decision {
        let has_same_text = earlier.rewrite.replacement.text == edit.rewrite.replacement.text;
        if has_same_text && !earlier.is_undo {
            // The file already has the wanted text.
            return Decision {
                rewrite: None,
                objection: None,
            };
        }
        let undo = if earlier.is_undo {
            // An earlier conflict has restored the user's text already.
            None
        } else {
            Some(self.undo_of(earlier, &edit.file, write_position))
        };
        let author = &self.members[self.writes[write_position].member];
        Decision {
            rewrite: undo,
            objection: Some(Reason::Conflict(author.name.clone())),
        }
    }

    /// Returns the rewrite that undoes the rewrite `earlier`, and so puts the user's own text back in `file`.
    ///
    /// `earlier` is part of the journal's write at `write_position`. That write and later ones may have shifted its
    /// offset.
    fn undo_of(
        &self,
        earlier: &WrittenRewrite,
        file: &str,
        write_position: usize,
    ) -> WrittenRewrite {
        let users_text = &earlier.rewrite.original;
        let written_text = &earlier.rewrite.replacement.text;
        WrittenRewrite {
            expectation: earlier.expectation.clone(),
            rewrite: Rewrite {
                start: self.offset_after_writes(file, earlier.rewrite.start, write_position),
                original: written_text.clone(),
                replacement: NewText::in_place_of(written_text, users_text),
                // The user's own text needs no second spelling to fall back on.
                fallback: None,
            },
            is_undo: true,
        }
    }

    /// Finds the last time that any member rewrote the expectation which `edit` wants to change.
    /// Returns the position of that write in the journal, and the rewrite itself.
    ///
    /// A rewrite is ignored if its author is out of date, because the user has since edited the author's files.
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

    /// Returns the first member that wants the edit's expectation to have another text, if there is one.
    /// A member whose files the user has edited since it ran is out of date, and has no say.
    fn disagreeing_member(&self, edit: &Edit, request: &WriteRequest) -> Option<&JournalMember> {
        for (position, member) in self.members.iter().enumerate() {
            // A member whose tests were part of the edit's trial has already agreed to it.
            let was_in_trial = request.tried_members.contains(&position);
            if !was_in_trial
                && wants_other_text(member, edit, &request.tried_files)
                && self.is_up_to_date(member)
            {
                return Some(member);
            }
        }
        None
    }

    /// Returns whether the files that a member has loaded are unchanged, apart from the journal's own writes.
    ///
    /// In watch mode, one journal outlives many test runs. A member whose files the user has edited since
    /// it joined has outdated results, and must be ignored.
    fn is_up_to_date(&self, member: &JournalMember) -> bool {
        for (file, digest_when_joined) in &member.inputs {
            let Some(expected_digest) =
                self.digest_after_writes(file, digest_when_joined, member.writes_seen)
            else {
                // The file was changed between two of the journal's writes.
                return false;
            };
            if digest_of_file(file).as_deref() != Some(expected_digest) {
                return false;
            }
        }
        true
    }

    /// Returns the digest that `file` should have now, given that it had `digest` just before the journal's write
    /// at position `first_write`.
    ///
    /// Returns `None` if a write did not start from the text that the previous one left. Something other than the
    /// workers has then changed the file.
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
            // All ranges of one write refer to the file as it was before that write.
            let offset_before_write = offset;
            for WrittenRewrite { rewrite, .. } in &write.rewrites {
                if rewrite.range().end <= offset_before_write {
                    offset = offset + rewrite.replacement.text.len() - rewrite.original.len();
                }
            }
        }
        offset
    }

    /// Writes `rewrites` to a file on behalf of the member at position `member`, and returns the entry to add to
    /// the journal. `edit` is any of the member's edits of that file, and only supplies its path and digest.
    ///
    /// Fails if anything but the journal's own writes has changed the file since the member read it.
    fn write_file(
        &self,
        edit: &Edit,
        member: usize,
        rewrites: Vec<WrittenRewrite>,
    ) -> Result<FileWrite, WriteError> {
        // Other members may have written to the file since this member read it.
        let first_unseen_write = self.members[member].writes_seen;
        let digest_before = self
            .digest_after_writes(&edit.file, &edit.digest, first_unseen_write)
            .ok_or(WriteError::Changed)?;
        let bare_rewrites: Vec<Rewrite> = rewrites
            .iter()
            .map(|written| written.rewrite.clone())
            .collect();
        let digest_after = write_rewrites(&edit.file, digest_before, &bare_rewrites)?;
        Ok(FileWrite {
            member,
            file: edit.file.clone(),
            digest_before: digest_before.to_owned(),
            digest_after,
            rewrites,
        })
    }
}

/// Returns whether another `member` needs the expectation of `edit` to have a different text.
///
/// `tried_files` has the test file of each run in the trial that the edit has passed.
fn wants_other_text(member: &JournalMember, edit: &Edit, tried_files: &[String]) -> bool {
    let loads_the_file = member.inputs.contains_key(&edit.file);
    if !loads_the_file {
        return false;
    }
    // A member has a wish, with the new text that it proposes, for each expectation that fails in it.
    let wished_texts: Vec<Option<&str>> = member
        .wishes
        .iter()
        .filter(|wish| wish.expectation == edit.expectation)
        .map(|wish| wish.text.as_deref())
        .collect();
    let fails_in_member = !wished_texts.is_empty();
    if fails_in_member {
        // Wishes are made before any trial, so they are compared with the text that the edit had before its trial.
        // A wish of `None`, for a failure with no proposed text, counts as different.
        let proposed = Some(edit.first_proposal.as_str());
        return wished_texts.iter().any(|&text| text != proposed);
    }
    // The member may pass with the expectation's present text, and would then fail after the edit.
    // So it objects, unless the trial has shown that the edit does not affect its test file.
    !is_unaffected_by(edit, &member.file, tried_files)
}

/// Returns whether the trial of `edit` has shown that `test_file` does not use the edited expectation.
/// That is so if the trial has run that file, and the expectation failed in none of the file's tests.
///
/// `edit.tests` are the tests in which the expectation failed. The `run` of each is an index into `tried_files`,
/// which has the test file of each run in the trial.
fn is_unaffected_by(edit: &Edit, test_file: &String, tried_files: &[String]) -> bool {
    let was_tried = tried_files.contains(test_file);
    let expectation_failed_there = edit
        .tests
        .iter()
        .any(|test| tried_files.get(test.run) == Some(test_file));
    was_tried && !expectation_failed_there
}
