//! Compiles a stylesheet from another set of files than today's, such as those of a git commit. Such a set is a `Disk`.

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
pub fn compile_from(disk: Arc<dyn Disk>, request: &Request, caller: &dyn Caller) -> FromDisk {
    let corrections = ImporterCorrections {
        disk: &*disk,
        request,
        beyond_reach: RefCell::default(),
    };
    let outcome = match disk.read(request.entry.origin.as_ref()) {
        Ok(_) => served::compile_from(
            Arc::clone(&disk),
            Copier {
                request,
                copies: &corrections,
                caller,
            },
        ),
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
    /// Returns the change that turns the `loaded` text into the other disk's version of the file, or none if none is
    /// needed.
    ///
    /// That is safe only if an importer has loaded today's file as it is. If it has transformed the text, we cannot
    /// do the same to the other version, and the file is recorded in `beyond_reach`.
    fn changes(&self, origin: &str, loaded: &Source, _from_import: bool) -> Vec<Change> {
        let entry = &self.request.entry;
        let came_with_request = entry.source.is_some() && entry.origin == origin;
        if came_with_request {
            return Vec::new();
        }
        let Some(file) = file_of(origin) else {
            return Vec::new();
        };
        let text_on_other_disk = self.disk.read(file).ok();
        if text_on_other_disk.as_ref() == Some(&loaded.text) {
            return Vec::new();
        }
        let todays_text = Today.read(file).ok();
        if text_on_other_disk == todays_text {
            // The file is the same on both disks, so the importer would have made the same of it.
            return Vec::new();
        }

        let was_loaded_unchanged = todays_text == Some(clean_source(loaded.text.clone()));
        if was_loaded_unchanged && let Some(text_on_other_disk) = text_on_other_disk {
            return vec![(0..loaded.text.len(), text_on_other_disk)];
        }
        self.beyond_reach.borrow_mut().insert(origin.to_owned());
        Vec::new()
    }
}
