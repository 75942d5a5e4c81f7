//! Which tests of a file run each statement, and which leave something behind for later ones.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Instant;

use serde::Serialize;

use super::pruning;
use super::sharing::{Sharing, Writes};
use crate::compile::Request;
use crate::copies::{Edit, compile_copies};
use crate::coverage::{Subject, Tally};
use crate::engines::route::{Caller, abilities};
use crate::suite::{self, Reached};

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Reach {
    /// Each test's full name, by its number.
    tests: BTreeMap<u32, String>,
    files: BTreeMap<String, FileReach>,
    sharing: Sharing,
    /// How long it takes to judge the file.
    milliseconds: f64,
    /// Whether it is to judge even the mutants that it does not reach, as the plain way does.
    judges_all: bool,
    /// Why no mutant can be judged by it.
    problem: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct FileReach {
    /// The paths by which it is loaded.
    origins: Vec<String>,
    /// The tests that run each probe. `None` for a file that cannot be probed.
    probes: Option<BTreeMap<usize, BTreeSet<u32>>>,
}

/// For a test file that passes.
pub fn reach(request: &Request, caller: &dyn Caller) -> Reach {
    let start = Instant::now();
    let from_copies = |request: &Request| compile_copies(request, &Vec::<Edit>::new(), caller);
    // Were it red from copies that are not even changed, every mutant would seem to be killed.
    let suite = match suite::survey(request, &from_copies) {
        Ok(suite) => suite,
        Err(why) => return Reach { problem: Some(why), ..Reach::default() },
    };
    let milliseconds = start.elapsed().as_secs_f64() * 1000.0;

    let is_sass = |origin: &&String| {
        !origin.ends_with(".css") && !Path::new(origin).starts_with(&request.library.folder)
    };
    let loaded: Vec<_> = suite.loaded.iter().filter(is_sass).collect();
    let mut tally = Tally::of(loaded.iter().copied(), request, Subject::at);
    let reached = RefCell::new(Reached::default());
    tally.measure(|probed| {
        suite.reached(probed, request, caller).map(|it| drop(reached.replace(it))).map(|()| Vec::new())
    });
    let reached = reached.into_inner();

    let sheets = suite::shared_through(request, &suite.loaded, reached.has_nested_tests);
    // grass raises each `@warn` only once, so there any test can hide a warning from a later one.
    let is_unknown = sheets.is_none() || !abilities(request).repeats_warnings;
    let mut sharing = Sharing { is_unknown, ..Sharing::default() };
    let may_prune = sheets.as_ref().is_some_and(|all| !all.iter().any(suite::defines_our_names));
    let writing = sheets.into_iter().flatten().filter(|sheet| !sheet.writes.is_empty());
    let mut writes: BTreeMap<_, _> = writing.map(|sheet| (sheet.origin, sheet.writes)).collect();
    let (mut files, mut subjects) = (BTreeMap::new(), Vec::new());
    for (subject, origins, first_probe) in tally.files() {
        let outline = &subject.outline;
        let probes = first_probe.map(|first| {
            let own = reached.tests_by_probe.range(first..first + outline.probes.len());
            own.map(|(probe, tests)| (probe - first, tests.clone())).collect::<BTreeMap<_, _>>()
        });
        let guards = outline.guards();
        let statements = origins.iter().filter_map(|origin| writes.remove(origin)).last().unwrap_or_default();
        sharing
            .writes
            .extend((!statements.is_empty()).then(|| Writes::of(subject, origins.clone(), &statements)));
        for statement in statements {
            match (guards.get(statement), &probes) {
                (Some(Some(guard)), Some(probes)) => {
                    sharing.writers.extend(probes.get(&guard.probe).into_iter().flatten())
                }
                _ => sharing.is_unknown = true,
            }
        }
        subjects.push((subject, origins.clone()));
        files.insert(subject.path.clone(), FileReach { origins, probes });
    }
    // No probe tells which tests run these.
    sharing.is_unknown |= !writes.is_empty();
    if may_prune && !sharing.is_unknown {
        sharing.prunable = pruning::find(&subjects, request, caller);
    }
    Reach {
        tests: suite.tests,
        files,
        sharing,
        milliseconds,
        judges_all: request.is_plain_way,
        problem: None,
    }
}
