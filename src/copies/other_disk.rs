//! Compiles what other files than today's would give.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::Copies;
use super::served::serve;
use crate::compile::{Change, CompileError, ErrorKind, Outcome, Request};
use crate::engines::resolve::{Disk, Source, Today, clean_source, file_of};
use crate::engines::route::Caller;

pub struct FromDisk {
    pub outcome: Outcome,
    /// The files that differ on the disk, and that an importer does not give as they are.
    pub beyond_reach: BTreeSet<String>,
}

/// Users' importers read today's files, so what they load is put right here.
struct Corrections<'a> {
    disk: &'a dyn Disk,
    /// An entry whose old text has come with the request.
    given: Option<&'a str>,
    beyond_reach: RefCell<BTreeSet<String>>,
}

impl Copies for Corrections<'_> {
    fn changes(&self, origin: &str, source: &Source, _: bool) -> Vec<Change> {
        let Some(file) = file_of(origin).filter(|_| self.given != Some(origin)) else {
            return Vec::new();
        };
        match self.disk.read(file) {
            Ok(text) if text == source.text => {}
            other if other.as_ref().ok() == Today.read(file).as_ref().ok() => {}
            Ok(text) if Today.read(file) == Ok(clean_source(source.text.clone())) => {
                return vec![(0..source.text.len(), text)];
            }
            _ => drop(self.beyond_reach.borrow_mut().insert(origin.to_owned())),
        }
        Vec::new()
    }
}

pub fn compile_from(disk: Arc<dyn Disk>, request: &Request, caller: &dyn Caller) -> FromDisk {
    let given = request
        .entry
        .source
        .as_ref()
        .map(|_| &*request.entry.origin);
    let corrections = Corrections {
        disk: &*disk,
        given,
        beyond_reach: RefCell::default(),
    };
    let outcome = match disk.read(request.entry.origin.as_ref()) {
        Ok(_) => serve(Some(Arc::clone(&disk)), request, &corrections, caller),
        Err(problem) => CompileError::new(ErrorKind::Setup, problem).into(),
    };
    FromDisk {
        outcome,
        beyond_reach: corrections.beyond_reach.take(),
    }
}
