//! The compiles of one file.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::plan::{Plan, Selection};
use super::pruning::{Pruning, has_misplaced_stubs};
use super::sharing::{Sheet, scan_shared_state};
use super::signals::has_nested_tests;
use crate::compile::{Edits, Outcome, Request, SIGNAL_PREFIX, Shortcut};
use crate::engines::route::Compile;

/// Why a file has no results: an outcome with an error.
pub type Stop = Box<Outcome>;

/// What the compiles of a file learn of it, and share even if they are of different copies.
#[derive(Default)]
pub struct FileFacts {
    /// Whether the library has failed to load a file on demand.
    is_eager: AtomicBool,
    /// Where an outer test is left out, the numbers of its inner ones go to others.
    has_nested_tests: AtomicBool,
    /// Why its tests cannot run apart, and else whether the entry is nearly all that it loads.
    independence: OnceLock<Result<bool, String>>,
    pruning: OnceLock<Pruning>,
}

pub struct Compiles<'a> {
    pub request: &'a Request,
    compile: &'a Compile<'a>,
    pub facts: Arc<FileFacts>,
    /// What any pass has loaded, since a test that is left out of the last one depends on files too.
    loaded: Mutex<Vec<String>>,
}

impl<'a> Compiles<'a> {
    pub fn new(request: &'a Request, compile: &'a Compile<'a>, facts: Arc<FileFacts>) -> Self {
        Self {
            request,
            compile,
            facts,
            loaded: Mutex::default(),
        }
    }

    /// The same file, from other copies.
    pub fn through<'b>(&self, request: &'b Request, compile: &'b Compile<'b>) -> Compiles<'b> {
        Compiles {
            loaded: self.loaded().into(),
            ..Compiles::new(request, compile, Arc::clone(&self.facts))
        }
    }

    /// An error of the stylesheet's is part of the outcome. Any other stops the file.
    pub fn compile(&self, plan: &Plan) -> Result<Outcome, Stop> {
        let mut edits = self.request.edits.clone();
        let is_pruned = !plan.selection.is_all()
            && self
                .facts
                .pruning
                .get()
                .is_some_and(|it| it.cut(&plan.selection, &mut edits));
        let pruned = is_pruned.then(|| self.compile_edited(plan, edits, Some(Shortcut::Prune)));
        let whole = || self.compile_edited(plan, self.request.edits.clone(), None);
        let outcome = pruned
            .filter(|it| !has_misplaced_stubs(it))
            .unwrap_or_else(whole);
        self.facts
            .has_nested_tests
            .fetch_or(has_nested_tests(&outcome), Relaxed);
        let in_forks = outcome.blocks.iter().flat_map(|(_, block)| &block.loaded);
        self.loaded
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(outcome.loaded.iter().chain(in_forks).cloned());
        if outcome.is_judged() {
            Ok(outcome)
        } else {
            Err(Box::new(outcome))
        }
    }

    fn compile_edited(&self, plan: &Plan, edits: Edits, pruning: Option<Shortcut>) -> Outcome {
        let is_lazy = self.request.allows(Shortcut::Lazy) && !self.facts.is_eager.load(Relaxed);
        let flagged = [
            (plan.forks, Shortcut::Fork),
            (plan.bails, Shortcut::Bail),
            (is_lazy, Shortcut::Lazy),
        ];
        let shortcuts = flagged
            .into_iter()
            .filter(|it| it.0)
            .map(|it| it.1)
            .chain(plan.shortcut)
            .chain(pruning);
        let request = Request {
            plan: Some(plan.words(is_lazy)),
            checks_media_extends: plan.checks_media_extends,
            warns_of_nested_members: plan.warns_of_nested_members,
            source_map: plan.locates,
            edits,
            ..self.request.clone()
        };
        let request = request
            .taking(shortcuts)
            .to(&format!("{}{}", self.request.purpose, plan.purpose));
        let outcome = (self.compile)(&request);
        if is_lazy && found_another_library(&outcome) {
            self.facts.is_eager.store(true, Relaxed);
            return self.compile_edited(plan, request.edits, pruning);
        }
        outcome
    }

    /// For a pass that repeats one that had no error.
    pub fn compile_again(&self, plan: &Plan) -> Result<Outcome, Stop> {
        let outcome = self.compile(plan)?;
        if outcome.error.is_some() {
            Err(Box::new(outcome))
        } else {
            Ok(outcome)
        }
    }

    pub fn loaded(&self) -> Vec<String> {
        let all = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let mut seen = HashSet::new();
        all.iter()
            .filter(|origin| seen.insert(*origin))
            .cloned()
            .collect()
    }

    /// It is known once a compile has reached the file's end.
    pub fn loaded_sheets(&self) -> Result<Vec<Sheet>, String> {
        self.unnested()
            .and_then(|()| scan_shared_state(self.request, &self.loaded()))
    }

    fn unnested(&self) -> Result<(), String> {
        if self.facts.has_nested_tests.load(Relaxed) {
            Err("a test stands inside another".to_owned())
        } else {
            Ok(())
        }
    }

    /// Unless an error says why not, the `shortcut` may run any test without the others. Gives whether that leaves
    /// little to compile.
    pub fn check_independence(&self, shortcut: Shortcut) -> Result<bool, String> {
        let find = || {
            let sheets = self.loaded_sheets()?;
            let write = sheets
                .iter()
                .find_map(|it| Some(it.place_of(*it.side_effects.first()?, self.request)));
            let others: usize = sheets[1..].iter().map(|it| it.text.len()).sum();
            write.map_or(Ok(others * 10 < sheets[0].text.len()), |it| {
                Err(format!("{it} can leave state for later tests"))
            })
        };
        let allowed = if self.request.allows(shortcut) {
            self.unnested()
        } else {
            Err("it is switched off".to_owned())
        };
        let answer = allowed.and_then(|()| self.facts.independence.get_or_init(find).clone());
        answer.map_err(|why| format!(", not {}: {why}", shortcut.name()))
    }

    /// From now on, the tests that a plan leaves out are cut out. It costs one compile.
    pub fn start_pruning(&self) {
        let plan = Plan {
            selection: Selection::of([0]),
            ..Plan::to("number the tests")
        };
        let sheets = || {
            self.loaded_sheets()
                .ok()
                .filter(|_| self.request.allows(Shortcut::Prune))
                .unwrap_or_default()
        };
        self.facts.pruning.get_or_init(|| {
            Pruning::find(sheets(), |stubs| self.compile_edited(&plan, stubs, None))
        });
    }
}

/// On demand, the library's files are found by their names. Where it has been loaded through a link or by an
/// importer of the user's, those lead to a second copy.
fn found_another_library(outcome: &Outcome) -> bool {
    let says_so = |it: &Outcome| {
        it.error.as_ref().is_some_and(|error| {
            error
                .message
                .contains(&format!("{SIGNAL_PREFIX} found another copy"))
        })
    };
    says_so(outcome) || outcome.blocks.iter().any(|(_, block)| says_so(block))
}
