//! The state of one compile on a built-in Sass compiler, or *engine*: sasso or grass.
//!
//! Both engines call back into a [`Compilation`] to load stylesheets, to log messages and to answer
//! our Sass library. They take their hooks by shared reference, so its fields are cells.
//!
//! A stylesheet's *origin* is its absolute path, or else its URL. A *probe* is a statement that we add to count how
//! often some code runs, for coverage. The *plan* is a string of words that tells our Sass library what to run.
//! A *signal* is a logged message that is meant for the test runner, and not for the user.
//!
//! An `assert-error` block holds Sass that should fail. Since an error ends a compile, a forked child process runs
//! the block, while the parent skips it and goes on.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::mem;
use std::path::Path;
use std::rc::Rc;

use super::namespaces::NamespaceFix;
use super::question::{Question, may_have_compound_units};
use super::strictness::refuse_typos;
use super::{media_extends, nested_members};
use crate::compile::{
    CompileError, ImporterAnswer, ImporterCall, Message, Outcome, Request, Route, SIGNAL_PREFIX,
    Syntax,
};
use crate::engines::resolve::{ResolveError, Resolver, Source, Stylesheet};

/// What the process around an engine does for it.
pub trait Host {
    /// Puts a call to one of the user's JavaScript importers, and waits for the answer.
    fn call_importer(&self, call: ImporterCall) -> ImporterAnswer;
    /// Forks the process, so that the child can run into an error while the parent goes on.
    /// In the parent, it returns once the child has ended.
    fn fork(&self) -> Fork;
}

/// Which of the two processes has returned from [`Host::fork`].
pub enum Fork {
    /// This is the child. The outcome of its compile goes to the parent.
    Child,
    /// This is the parent. It has the child's outcome, or `None` if no child could be started.
    Parent(Option<Box<Outcome>>),
}

/// Why a stylesheet cannot be handed to the engine.
#[derive(Debug, Clone, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Resolve(#[from] ResolveError),
    /// It has a mistake that Dart Sass refuses, and that the engine could let pass.
    #[error("{}", .0.message)]
    Typo(Box<CompileError>),
}

/// One run of a built-in engine, with all that it has loaded and logged so far.
pub struct Compilation {
    pub request: Rc<Request>,
    /// The source map as JSON, once the engine has written one.
    pub source_map: Cell<Option<String>>,
    resolver: RefCell<Resolver>,
    host: Rc<dyn Host>,
    /// What the stylesheets and the engine have logged.
    messages: RefCell<Vec<Message>>,
    /// The warnings that we add. They go after all `messages`, where no `assert-warn` can take them for its own.
    our_warnings: RefCell<Vec<Message>>,
    /// For each `assert-error` block that has run in a forked child, its id and that child's outcome.
    forked_blocks: RefCell<Vec<(u32, Outcome)>>,
    /// How often each of coverage's probes has run since the last message, by the probe's id.
    probe_counts: RefCell<BTreeMap<u32, u64>>,
    /// The error for a mistyped stylesheet that we have refused to load.
    refused_typo: Cell<Option<Box<CompileError>>>,
    is_forked_child: Cell<bool>,
    namespace_fixes: Vec<NamespaceFix>,
}

impl Compilation {
    /// Returns the empty state for a compile of `request`. `host` calls the user's importers, and forks the process.
    /// `namespace_fixes` are edits of `@use` rules, to be made in every stylesheet that the compile loads.
    pub fn new(
        request: Rc<Request>,
        host: Rc<dyn Host>,
        namespace_fixes: Vec<NamespaceFix>,
    ) -> Self {
        Self {
            resolver: RefCell::new(Resolver::new(&request)),
            request,
            source_map: Cell::default(),
            host,
            messages: RefCell::default(),
            our_warnings: RefCell::default(),
            forked_blocks: RefCell::default(),
            probe_counts: RefCell::default(),
            refused_typo: Cell::default(),
            is_forked_child: Cell::new(false),
            namespace_fixes,
        }
    }

    /// Returns the stylesheet with which the compile starts, ready for the engine to parse.
    pub fn load_entry(&self) -> Result<Source, LoadError> {
        let entry = &self.request.entry;
        let mut ask_importer = |call| self.host.call_importer(call);
        let source = self
            .resolver
            .borrow()
            .load_entry(entry, &mut ask_importer)?;
        self.prepare_for_engine(&entry.origin, source)
    }

    /// Finds the stylesheet that `url` means, or returns `None` if there is none. The URL stands in the stylesheet at
    /// `containing_origin`. `from_import` says whether its rule is an `@import`, and not a `@use` or a `@forward`.
    pub fn resolve(
        &self,
        url: &str,
        containing_origin: &str,
        from_import: bool,
    ) -> Result<Option<Stylesheet>, ResolveError> {
        let mut ask_importer = |call| self.host.call_importer(call);
        self.resolver
            .borrow_mut()
            .resolve(url, containing_origin, from_import, &mut ask_importer)
    }

    /// Returns the stylesheet at `origin`, ready for the engine to parse.
    /// If the request has a modified copy of it, as for coverage or mutation testing, that copy is used.
    pub fn load(&self, origin: &str) -> Result<Source, LoadError> {
        let mut ask_importer = |call| self.host.call_importer(call);
        let source = match self.request.copies.get(origin) {
            Some(text) => Source {
                text: text.clone(),
                syntax: Syntax::of_file(Path::new(origin)),
            },
            None => self.resolver.borrow().load(origin, &mut ask_importer)?,
        };
        self.prepare_for_engine(origin, source)
    }

    /// Makes up for the ways in which the engines differ from Dart Sass, in a stylesheet that is about to be parsed.
    fn prepare_for_engine(&self, origin: &str, mut source: Source) -> Result<Source, LoadError> {
        let is_our_library = Path::new(origin).starts_with(&self.request.library.folder);
        if !is_our_library {
            self.check_users_stylesheet(origin, &source)?;
        }
        // The engines reject the default namespace of `@use 'pkg:kit'`, so a fix adds `as kit` to such a rule.
        for fix in &self.namespace_fixes {
            fix.apply(&mut source.text);
        }
        // Dart Sass refuses an `@extend` across media queries. Marking each `@extend` lets us find such a one.
        if self.request.checks_media_extends {
            media_extends::mark_extends(&mut source);
        }
        Ok(source)
    }

    /// Looks in a stylesheet for what Dart Sass would refuse and a built-in engine would accept.
    ///
    /// A typo that could hide a test is an error, which is also stored in `refused_typo`. A mixin or a function that is
    /// defined inside an `@include` adds to `our_warnings`.
    fn check_users_stylesheet(&self, origin: &str, source: &Source) -> Result<(), LoadError> {
        if let Err(error) = refuse_typos(origin, source) {
            self.refused_typo.set(Some(error.clone()));
            return Err(LoadError::Typo(error));
        }
        let is_sasso = matches!(self.request.route, Route::Sasso { .. });
        if is_sasso && self.request.warns_of_nested_members {
            let warnings = nested_members::warnings(origin, source);
            self.our_warnings.borrow_mut().extend(warnings);
        }
        Ok(())
    }

    /// Returns the error to report for a failed compile, which is normally `engine_error`.
    ///
    /// If the compile failed because we refused to load a stylesheet with a typo, our own error about the typo is
    /// returned instead. It gets the engine's stack trace, which leads to the rule that loads that stylesheet.
    pub fn prefer_typo_error(&self, engine_error: CompileError) -> CompileError {
        let Some(mut typo) = self.refused_typo.take() else {
            return engine_error;
        };
        typo.trace.push_str(&engine_error.trace);
        *typo
    }

    /// Returns whether this process was forked to run one `assert-error` block.
    pub fn is_forked_child(&self) -> bool {
        self.is_forked_child.get()
    }

    /// Records a message. The probes that ran before it are logged first, so that they count for the right test.
    pub fn log(&self, message: Message) {
        self.log_probe_counts();
        self.messages.borrow_mut().push(message);
    }

    /// Logs how often each probe has run since the last message, and resets those counts.
    /// The signal `counts 3:1 7:20` says that probe 3 has run once, and probe 7 twenty times.
    fn log_probe_counts(&self) {
        let probe_counts = self.probe_counts.take();
        if probe_counts.is_empty() {
            return;
        }
        let pairs: String = probe_counts
            .iter()
            .map(|(probe, count)| format!(" {probe}:{count}"))
            .collect();
        self.messages.borrow_mut().push(Message {
            text: format!("{SIGNAL_PREFIX}counts{pairs}"),
            ..Message::default()
        });
    }

    /// Handles one call of the custom Sass function `sass-true-rs-ask($question)`, and returns the string for Sass.
    /// A call that only reports something gets an empty string. [`Question`] lists what may be asked.
    pub fn answer(&self, question: &str) -> &str {
        match Question::parse(question) {
            Question::ProbeRan(probe) => {
                *self.probe_counts.borrow_mut().entry(probe).or_default() += 1;
                ""
            }
            Question::Signal(text) => {
                self.log(Message {
                    text: text.to_owned(),
                    ..Message::default()
                });
                ""
            }
            // Whether some printed values may hold a number with several units, such as `px*px`.
            Question::HasCompoundUnits(values) => {
                if may_have_compound_units(values, &self.request.route) {
                    "compound"
                } else {
                    "simple"
                }
            }
            // Forks at an `assert-error` block. The child is told `yes`, and the parent `no`.
            Question::ShouldRunBlock(id) => self.fork_for_block(id),
            Question::Plan => self.request.plan.as_deref().unwrap_or_default(),
        }
    }

    /// Forks the process at the `assert-error` block `id`, and tells the library whether to run the block.
    /// The child gets `yes`. The parent waits, keeps the child's outcome, and gets `no`.
    fn fork_for_block(&self, id: u32) -> &'static str {
        // A child runs only its own block, and never forks again.
        if self.is_forked_child() || self.should_stop_forking() {
            return "no";
        }
        match self.host.fork() {
            Fork::Child => {
                self.become_forked_child();
                "yes"
            }
            Fork::Parent(Some(outcome)) => {
                self.forked_blocks.borrow_mut().push((id, *outcome));
                "no"
            }
            // The fork has given no outcome. The test runner will later run this block in a compile of its own.
            Fork::Parent(None) => "no",
        }
    }

    /// Returns whether to stop forking at `assert-error` blocks, because too many of the forks have raised no error.
    /// Such a fork is slow, since no error stops it before the end of the file.
    fn should_stop_forking(&self) -> bool {
        let Some(limit) = self.request.max_errorless_forks else {
            return false;
        };
        let forks = self.forked_blocks.borrow();
        let errorless = forks.iter().filter(|(_id, fork)| fork.error.is_none());
        errorless.count() >= limit
    }

    /// Empties the records that the parent keeps, so that the child reports only what follows the fork.
    fn become_forked_child(&self) {
        self.is_forked_child.set(true);
        // We leak the old lists on purpose. Freeing them would take time, and the child exits soon anyway.
        mem::forget(self.messages.take());
        mem::forget(self.forked_blocks.take());
        mem::forget(mem::take(&mut self.resolver.borrow_mut().loaded));
    }

    /// Returns the outcome of the compile: the engine's `result`, which is CSS or an error, together with the messages,
    /// the loaded files and the forked blocks' outcomes. Those records are moved out of `self`.
    pub fn finish(&self, result: Result<String, CompileError>) -> Outcome {
        self.log_probe_counts();
        let mut outcome = Outcome {
            messages: self.messages.take(),
            loaded: mem::take(&mut self.resolver.borrow_mut().loaded),
            ..Outcome::default()
        };
        if self.is_forked_child() {
            // The parent has no use for the child's CSS.
            outcome.error = result.err();
            return outcome;
        }
        match result {
            Ok(css) => {
                outcome.css = css;
                outcome.messages.extend(self.our_warnings.take());
            }
            // After an error we drop the warnings that we raised ourselves, since they would be blamed on the failed
            // test. The next compile raises them again.
            Err(error) => outcome.error = Some(error),
        }
        outcome.source_map = self.source_map.take();
        outcome.blocks = self.forked_blocks.take();
        outcome
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::ErrorKind;

    /// A host that pretends to fork. Only its first child raises an error.
    #[derive(Default)]
    struct FakeHost {
        has_forked: Cell<bool>,
    }

    impl Host for FakeHost {
        fn call_importer(&self, _: ImporterCall) -> ImporterAnswer {
            unreachable!("nothing is loaded")
        }

        fn fork(&self) -> Fork {
            let outcome = if self.has_forked.get() {
                Outcome::default()
            } else {
                CompileError::new(ErrorKind::Crash, "raised").into()
            };
            self.has_forked.set(true);
            Fork::Parent(Some(Box::new(outcome)))
        }
    }

    /// Asks to run the blocks 1 to 4 under this limit, and returns those for which the host has forked.
    fn forked_blocks(max_errorless_forks: Option<usize>) -> Vec<u32> {
        let request = Rc::new(Request {
            max_errorless_forks,
            ..Request::default()
        });
        let compilation = Compilation::new(request, Rc::new(FakeHost::default()), Vec::new());
        for id in 1..=4 {
            compilation.answer(&format!("fork {id}"));
        }
        compilation
            .finish(Ok(String::new()))
            .blocks
            .into_iter()
            .map(|(id, _)| id)
            .collect()
    }

    #[test]
    fn forking_stops_after_as_many_blocks_with_no_error_as_the_request_allows() {
        assert_eq!(forked_blocks(Some(1)), [1, 2]);
        assert_eq!(forked_blocks(Some(2)), [1, 2, 3]);
        assert_eq!(forked_blocks(None), [1, 2, 3, 4]);
    }
}
