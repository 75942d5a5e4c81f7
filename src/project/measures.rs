//! Which configurations measure which tests, by coverage or by mutation, and over which files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::thresholds::Goal;
use super::{Config, Project, Scope};
use crate::coverage::{Coverage, UnderTest};
use crate::git::Commit;
use crate::mutation::{MutatedFile, keep_edited};
use crate::patterns::{Patterns, relative};

/// A configuration's `coverage` or `mutation`.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct Choices {
    include: Option<Vec<String>>,
    exclude: Option<Vec<String>>,
    /// That of mutation.
    threshold: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Coverage,
    Mutation,
}

impl Config {
    /// Mutation takes from coverage what it does not say itself.
    fn choices(&self, kind: Kind) -> impl Iterator<Item = &Choices> {
        self.mutation
            .iter()
            .filter(move |_| kind == Kind::Mutation)
            .chain(&self.coverage)
    }
}

/// One configuration's part in a run.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Measure {
    /// `None` where the project has none.
    config: Option<PathBuf>,
    /// The files under test.
    patterns: Patterns,
    /// The test files that count for it.
    tests: BTreeSet<PathBuf>,
}

/// Every file that `include` names, with no counts.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Untested {
    coverage: Coverage,
    mistakes: Vec<String>,
}

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MutationPlan {
    /// Those that have a mutant.
    files: Vec<MutatedFile>,
    goals: Vec<Goal>,
    /// Why the run fails whatever its score.
    problems: Vec<String>,
}

fn unmatched(key: &str, entries: Vec<String>) -> impl Iterator<Item = String> {
    entries
        .into_iter()
        .map(move |it| format!("`{key}.include` has \"{it}\", which matches no Sass file."))
}

pub fn untested(scope: &Scope) -> Untested {
    let (subjects, entries) = scope.search();
    Untested {
        coverage: Coverage::untested(&subjects, scope),
        mistakes: unmatched("coverage", entries).collect(),
    }
}

impl Project<'_> {
    fn configures(&self, config: &Path, kind: Kind) -> bool {
        self.config(config).choices(kind).next().is_some()
    }

    /// The configurations for which the tests in `folder` count: those that configure it, or else the root's.
    pub fn measures_in(&self, folder: &Path, kind: Kind) -> Vec<Measure> {
        let configuring = self
            .configs_for(folder)
            .into_iter()
            .filter(|it| self.configures(it, kind));
        let mut configs: Vec<_> = configuring.map(Some).collect();
        if configs.is_empty() {
            configs.push(self.configs_for(self.root).into_iter().next());
        }
        configs
            .into_iter()
            .map(|config| self.measure(config, kind))
            .collect()
    }

    fn measure(&self, file: Option<PathBuf>, kind: Kind) -> Measure {
        let config = file.as_ref().map(|it| self.config(it)).unwrap_or_default();
        let patterns = Patterns {
            root: file
                .as_deref()
                .and_then(Path::parent)
                .unwrap_or(self.root)
                .to_owned(),
            include: config
                .choices(kind)
                .find_map(|it| it.include.clone())
                .unwrap_or_default(),
            exclude: config
                .choices(kind)
                .find_map(|it| it.exclude.clone())
                .unwrap_or_default(),
        };
        Measure {
            config: file,
            patterns,
            tests: BTreeSet::new(),
        }
    }

    /// Those of a whole run, the innermost first. A package whose thresholds no test is there to meet counts too.
    pub fn measures(&self, tests: &[PathBuf], configs: &[PathBuf], kind: Kind) -> Vec<Measure> {
        // The search has reported those that do not load.
        let is_sound = |folder: &Path| {
            self.configs_for(folder)
                .iter()
                .all(|it| self.loaded(it).is_some())
        };
        let measures_of = |file: &PathBuf| {
            let folder = file
                .parent()
                .filter(|it| is_sound(it) && is_sound(self.root));
            folder
                .map(|it| self.measures_in(it, kind))
                .unwrap_or_default()
        };
        let configures = |it: &Measure| {
            it.config
                .as_ref()
                .is_some_and(|config| self.configures(config, kind))
        };
        let untested = configs
            .iter()
            .flat_map(measures_of)
            .filter(configures)
            .map(|it| (it, None));
        let tested = tests.iter().flat_map(|test| {
            measures_of(test)
                .into_iter()
                .map(move |it| (it, Some(test)))
        });
        let mut all = BTreeMap::new();
        for (measure, test) in tested.chain(untested) {
            all.entry(measure.patterns.root.clone())
                .or_insert(measure)
                .tests
                .extend(test.cloned());
        }
        all.into_values().rev().collect()
    }

    /// `loaded` has what each test file loads.
    pub fn mutation_plan(
        &self,
        measures: Vec<Measure>,
        loaded: &BTreeMap<PathBuf, Vec<PathBuf>>,
        since: Option<&Commit>,
    ) -> MutationPlan {
        let (mut plan, mut files, has_several) =
            (MutationPlan::default(), BTreeMap::new(), measures.len() > 1);
        for Measure {
            config,
            patterns,
            tests,
        } in measures
        {
            let config = config.map(|it| self.config(&it)).unwrap_or_default();
            let owner = has_several.then(|| relative(self.root, &patterns.root));
            let scope = Scope::of(patterns);
            let (included, entries) = scope.search();
            let has_own_include = config
                .mutation
                .as_ref()
                .is_some_and(|it| it.include.is_some());
            plan.problems.extend(unmatched(
                if has_own_include {
                    "mutation"
                } else {
                    "coverage"
                },
                entries,
            ));
            let reached = tests
                .iter()
                .filter_map(|test| loaded.get(test))
                .flatten()
                .collect::<BTreeSet<_>>();
            let subjects = included
                .into_iter()
                .chain(reached.into_iter().filter_map(|it| scope.subject(it)));
            let subjects: BTreeMap<_, _> = subjects.map(|it| (it.path.clone(), it)).collect();
            let mut own = Vec::new();
            for (path, subject) in subjects
                .into_iter()
                .filter(|(path, _)| !loaded.contains_key(Path::new(path)))
            {
                match MutatedFile::of(&subject) {
                    Err(why) => plan.problems.push(format!(
                        "{} cannot be mutated. {why}",
                        scope.name_of(path.as_ref())
                    )),
                    Ok(file) if file.mutants.is_empty() => {}
                    Ok(file) => {
                        own.push(path.clone());
                        files.insert(path, file);
                    }
                }
            }
            let (least, may_lack_score) = (
                config.mutation.as_ref().and_then(|it| it.threshold),
                since.is_some() && !own.is_empty(),
            );
            plan.goals.extend(least.map(|least| Goal {
                least,
                owner,
                files: own,
                may_lack_score,
            }));
        }
        plan.files = files.into_values().collect();
        match since.map(|commit| keep_edited(&mut plan.files, commit)) {
            Some(Ok(())) => plan.files.retain(|file| !file.mutants.is_empty()),
            Some(Err(problem)) => (plan.files, plan.problems) = (Vec::new(), vec![problem]),
            None => plan
                .problems
                .extend(plan.files.is_empty().then(|| NOTHING_TO_MUTATE.to_owned())),
        }
        plan
    }
}

const NOTHING_TO_MUTATE: &str =
    "There is nothing to mutate: the tests load no code under test that has a statement to change.";
