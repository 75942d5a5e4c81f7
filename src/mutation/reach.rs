//! Which tests of a file run each statement, and which leave something behind for later ones.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Instant;

use serde::Serialize;

use super::sharing::Sharing;
use crate::compile::{Edits, Request, SIGNAL_PREFIX, Shortcut};
use crate::copies::compile_copies;
use crate::coverage::{Subject, Tally, before};
use crate::engines::route::{Caller, abilities};
use crate::suite::{self, Compiles};

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Reach {
    /// Each test's full name, by its number.
    tests: BTreeMap<u32, String>,
    files: BTreeMap<String, FileReach>,
    /// Stands for what its tests can do to each other.
    sharing: usize,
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
    let (start, request) = (Instant::now(), &request.quiet());
    let from_copies = |request: &Request| compile_copies(request, &(), caller);
    let passes = Compiles::new(request, &from_copies, Default::default());
    // Were it red from copies that are not even changed, every mutant would seem to be killed.
    let suite = match suite::survey(&passes) {
        Ok(suite) => suite,
        Err(why) => {
            return Reach {
                problem: Some(why.to_string()),
                ..Reach::default()
            };
        }
    };
    let milliseconds = start.elapsed().as_secs_f64() * 1000.0;

    let is_sass = |origin: &&String| {
        !origin.ends_with(".css") && !Path::new(origin).starts_with(&request.library.folder)
    };
    let mut tally = Tally::of(passes.loaded().iter().filter(is_sass), request, Subject::at);
    let reached = RefCell::default();
    tally.measure(|probed| {
        suite
            .tests_by_probe(probed, &passes, caller)
            .map(|it| drop(reached.replace(it)))
            .map(|()| Vec::new())
            .map_err(|failure| failure.to_string())
    });
    let reached: BTreeMap<_, _> = reached.into_inner();
    let file_reach = |(subject, origins, first_probe): (&Subject, _, Option<usize>)| {
        let probes = first_probe.map(|first| {
            let own = reached.range(first..first + subject.outline.probes.len());
            own.map(|(probe, tests)| (probe - first, tests.clone()))
                .collect()
        });
        (subject.path.clone(), FileReach { origins, probes })
    };
    let files = tally.files().map(file_reach).collect();
    let sharing = sharing(&passes, &tally, &files).unwrap_or(Sharing {
        is_unknown: true,
        ..Sharing::default()
    });
    // No mutant may be there when these are learnt.
    if !sharing.is_unknown || passes.check_independence(Shortcut::Alone).is_ok() {
        passes.start_pruning();
    }
    let sharing = Sharing {
        learnt: passes.facts,
        ..sharing
    }
    .keep();
    Reach {
        tests: suite.tests,
        files,
        sharing,
        milliseconds,
        judges_all: request.is_plain_way(),
        problem: None,
    }
}

/// `None` unless a probe tells which tests run each write.
fn sharing(
    passes: &Compiles,
    tally: &Tally,
    files: &BTreeMap<String, FileReach>,
) -> Option<Sharing> {
    // Where each `@warn` is raised only once, any test can hide a warning from a later one.
    let is_wanted =
        abilities(passes.request).repeats_warnings && passes.request.allows(Shortcut::Select);
    let mut sharing = Sharing {
        write_signals: Some(Edits::default()),
        ..Sharing::default()
    };
    for sheet in passes
        .loaded_sheets()
        .ok()
        .filter(|_| is_wanted)?
        .iter()
        .filter(|it| !it.side_effects.is_empty())
    {
        let (subject, ..) = tally
            .files()
            .find(|(_, origins, _)| origins.contains(&sheet.origin))?;
        // Its statements have other numbers after `additionalData`.
        (*sheet.text == subject.outline.text).then_some(())?;
        let (guards, probes) = (
            subject.outline.guards(),
            files[&subject.path].probes.as_ref()?,
        );
        sharing.has_writes = true;
        for &write in &sheet.side_effects {
            sharing.writers.extend(
                probes
                    .get(&guards.get(write)?.as_ref()?.probe)
                    .into_iter()
                    .flatten(),
            );
            match (
                before(
                    &subject.outline,
                    write,
                    &format!("@debug '{SIGNAL_PREFIX}writes 0'"),
                ),
                &mut sharing.write_signals,
            ) {
                (Some(signal), Some(edits)) => edits.add(&sheet.origin, &sheet.text, [signal]),
                _ => sharing.write_signals = None,
            }
        }
    }
    Some(sharing)
}
