//! Compiles a stylesheet from another version of the project's files, such as that of a git commit.
//!
//! A `Disk` is one such version, and `Today` is the one in the real file system. Users' own importers always read
//! the real files, so what they load has to be corrected.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Copier, Copies, served};
use crate::compile::{Change, CompileError, ErrorKind, Outcome, Request};
use crate::engines::resolve::{Disk, Source, Today, clean_source, file_of};
use crate::engines::route::Caller;

/// The result of a compile from another disk.
pub struct FromDisk {
    pub outcome: Outcome,
    /// The files whose version on that disk could not be used. Each differs from today's, and a user's importer has
    /// returned some other text for it, so we cannot know what the importer would have made of that version.
    pub beyond_reach: BTreeSet<String>,
}

/// Compiles `request`, finding and reading every stylesheet on `disk`.
///
/// The result also lists the files that are `beyond_reach`: a user's importer has transformed today's text of
/// each, so we could not put the version on `disk` in its place.
pub fn compile_from(disk: Arc<dyn Disk>, request: &Request, caller: &dyn Caller) -> FromDisk {
    let corrections = ImporterCorrections {
        disk: &*disk,
        request,
        beyond_reach: RefCell::default(),
    };
    // The copier hands each stylesheet to the compiler, as a copy with our corrections applied.
    let copier = Copier {
        request,
        copies: &corrections,
        caller,
    };
    // Check that the first stylesheet can be read. `served::compile_from` would take a missing one for an empty one.
    let outcome = match disk.read(request.entry.origin.as_ref()) {
        Ok(_) => served::compile_from(Arc::clone(&disk), copier),
        Err(error) => CompileError::new(ErrorKind::Setup, error.to_string()).into(),
    };
    FromDisk {
        outcome,
        beyond_reach: corrections.beyond_reach.take(),
    }
}

/// Puts the other disk's text in place of what users' importers load, since those always read today's files.
struct ImporterCorrections<'a> {
    disk: &'a dyn Disk,
    request: &'a Request,
    /// The files that could not be corrected.
    beyond_reach: RefCell<BTreeSet<String>>,
}

impl Copies for ImporterCorrections<'_> {
    /// Returns the change that replaces the `loaded` text of a stylesheet with its version on the other disk,
    /// if the two differ.
    ///
    /// That is safe only if an importer has loaded today's file as it is. If it has transformed the text, we cannot
    /// do the same to the other version. Then nothing is changed, and the file is recorded in `beyond_reach`.
    fn changes(&self, origin: &str, loaded: &Source, _from_import: bool) -> Vec<Change> {
        let entry = &self.request.entry;
        let is_entry_given_as_string = entry.source.is_some() && entry.origin == origin;
        if is_entry_given_as_string {
            return Vec::new();
        }
        let Some(file) = file_of(origin) else {
            // The origin is not a file's path, so no disk has another version of the stylesheet.
            return Vec::new();
        };
        let text_on_other_disk = self.disk.read(file).ok();
        let is_already_right = text_on_other_disk.as_ref() == Some(&loaded.text);
        if is_already_right {
            return Vec::new();
        }
        let todays_text = Today.read(file).ok();
        if text_on_other_disk == todays_text {
            // The file is the same on both disks, so the importer would have made the same of it.
            return Vec::new();
        }

        let was_loaded_unchanged = todays_text == Some(clean_source(loaded.text.clone()));
        if was_loaded_unchanged && let Some(text_on_other_disk) = text_on_other_disk {
            let whole_text = 0..loaded.text.len();
            return vec![(whole_text, text_on_other_disk)];
        }
        self.beyond_reach.borrow_mut().insert(origin.to_owned());
        Vec::new()
    }
}
