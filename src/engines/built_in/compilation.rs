//! The state of one compile, which both engines' hooks share.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use super::namespaces::NamespaceFix;
use crate::compile::{
    CompileError, ImporterAnswer, ImporterCall, Message, Outcome, Request, Route, SIGNAL_PREFIX,
    Syntax,
};
use crate::engines::resolve::{Resolver, Source, Stylesheet};

/// What the process around an engine does for it.
pub trait Host {
    fn call_importer(&self, call: ImporterCall) -> ImporterAnswer;
    /// Splits the process, so that a copy can run into an error while the original goes on.
    fn fork(&self) -> Fork;
}

pub enum Fork {
    /// This is the copy. The outcome of its compile goes to the original.
    Copy,
    /// This is the original, with the copy's outcome unless there could be no copy.
    Original(Option<Box<Outcome>>),
}

pub struct Compilation {
    pub request: Rc<Request>,
    pub source_map: Cell<Option<String>>,
    resolver: RefCell<Resolver>,
    host: Rc<dyn Host>,
    messages: RefCell<Vec<Message>>,
    /// Our own. They come last, where no `assert-warn` can take them.
    warnings: RefCell<Vec<Message>>,
    blocks: RefCell<Vec<(u32, Outcome)>>,
    /// How often each of coverage's probes has run since the last message.
    hits: RefCell<BTreeMap<u32, u64>>,
    is_copy: Cell<bool>,
    fixes: Vec<NamespaceFix>,
}

impl Compilation {
    pub fn new(request: Rc<Request>, host: Rc<dyn Host>, fixes: Vec<NamespaceFix>) -> Self {
        let resolver = Resolver::new(&request);
        Self {
            request,
            resolver: RefCell::new(resolver),
            source_map: Cell::default(),
            host,
            messages: RefCell::default(),
            warnings: RefCell::default(),
            blocks: RefCell::default(),
            hits: RefCell::default(),
            is_copy: Cell::new(false),
            fixes,
        }
    }

    pub fn entry(&self) -> Result<Source, String> {
        let call = &mut |call| self.host.call_importer(call);
        Ok(self.ready_to_parse(
            &self.request.entry.origin,
            self.resolver
                .borrow()
                .load_entry(&self.request.entry, call)?,
        ))
    }

    pub fn resolve(
        &self,
        url: &str,
        containing: &str,
        from_import: bool,
    ) -> Result<Option<Stylesheet>, String> {
        self.resolver
            .borrow_mut()
            .resolve(url, containing, from_import, &mut |call| {
                self.host.call_importer(call)
            })
    }

    pub fn load(&self, origin: &str) -> Result<Source, String> {
        if let Some(copy) = self.request.copies.get(origin) {
            return Ok(self.ready_to_parse(
                origin,
                Source {
                    text: copy.clone(),
                    syntax: Syntax::of_file(Path::new(origin)),
                },
            ));
        }
        Ok(self.ready_to_parse(
            origin,
            self.resolver
                .borrow()
                .load(origin, &mut |call| self.host.call_importer(call))?,
        ))
    }

    fn ready_to_parse(&self, origin: &str, mut source: Source) -> Source {
        let Request {
            route,
            library,
            warns_of_nested_members,
            ..
        } = &*self.request;
        if *warns_of_nested_members
            && matches!(route, Route::Sasso { .. })
            && !Path::new(origin).starts_with(&library.folder)
        {
            self.warnings
                .borrow_mut()
                .extend(super::nested_members::warnings(origin, &source));
        }
        self.fixes
            .iter()
            .for_each(|fix| fix.apply(&mut source.text));
        if self.request.checks_media_extends {
            super::media_extends::mark(&mut source);
        }
        source
    }

    pub fn is_copy(&self) -> bool {
        self.is_copy.get()
    }

    pub fn log(&self, message: Message) {
        self.log_hits();
        self.messages.borrow_mut().push(message);
    }

    fn log_hits(&self) {
        let hits = self.hits.take();
        if !hits.is_empty() {
            let pairs: String = hits
                .iter()
                .map(|(probe, count)| format!(" {probe}:{count}"))
                .collect();
            self.messages.borrow_mut().push(Message {
                text: format!("{SIGNAL_PREFIX}counts{pairs}"),
                ..Message::default()
            });
        }
    }

    /// Answers the Sass library, which asks for the plan, whether `==` holds for some values, or whether to run a
    /// block in a fork. It may also send a signal this way, and a probe its number.
    pub fn answer(&self, question: &str) -> &str {
        if let Ok(probe) = question.parse() {
            *self.hits.borrow_mut().entry(probe).or_default() += 1;
            return "";
        }
        if question.starts_with(SIGNAL_PREFIX) {
            self.log(Message {
                text: question.to_owned(),
                ..Message::default()
            });
            return "";
        }
        if let Some(values) = question.strip_prefix("units ") {
            return if may_have_compound_units(values, &self.request.route) {
                "compound"
            } else {
                "simple"
            };
        }
        match question
            .strip_prefix("fork ")
            .and_then(|id| id.parse().ok())
        {
            Some(id) if !self.is_copy.get() && !self.has_bailed() && self.becomes_copy(id) => "yes",
            Some(_) => "no",
            None => self.request.plan.as_deref().unwrap_or_default(),
        }
    }

    /// A copy whose block raises no error runs to the file's end. One such block is enough to kill a mutant.
    fn has_bailed(&self) -> bool {
        self.request
            .plan
            .as_ref()
            .is_some_and(|it| it.contains(" bail "))
            && self
                .blocks
                .borrow()
                .last()
                .is_some_and(|(_, it)| it.error.is_none())
    }

    fn becomes_copy(&self, id: u32) -> bool {
        match self.host.fork() {
            Fork::Copy => {
                self.is_copy.set(true);
                // The original has these, and even walking them to drop them takes time.
                let loaded = std::mem::take(&mut self.resolver.borrow_mut().loaded);
                std::mem::forget((self.messages.take(), self.blocks.take(), loaded));
                true
            }
            Fork::Original(outcome) => {
                self.blocks
                    .borrow_mut()
                    .extend(outcome.map(|outcome| (id, *outcome)));
                false
            }
        }
    }

    pub fn finish(&self, result: Result<String, CompileError>) -> Outcome {
        self.log_hits();
        let (css, error) = match result {
            Ok(css) => (css, None),
            Err(error) => (String::new(), Some(error)),
        };
        let loaded = std::mem::take(&mut self.resolver.borrow_mut().loaded);
        let mut outcome = Outcome {
            error,
            messages: self.messages.take(),
            loaded,
            ..Outcome::default()
        };
        if !self.is_copy.get() {
            outcome.css = css;
            // After an error they would count as the open test's, and come again with the next pass.
            outcome.messages.extend(
                self.warnings
                    .take()
                    .into_iter()
                    .filter(|_| outcome.error.is_none()),
            );
            outcome.source_map = self.source_map.take();
            outcome.blocks = self.blocks.take();
        }
        outcome
    }
}

/// Of values as the engine prints them. sasso writes each further unit as in `calc(8px * 1px / 1em)`.
fn may_have_compound_units(printed: &str, route: &Route) -> bool {
    if matches!(route, Route::Grass { .. }) {
        return printed.contains(['*', '/', '^']);
    }
    printed.as_bytes().windows(4).any(|it| {
        matches!(it, [b'*' | b'/', b' ', b'1', unit] if !unit.is_ascii_digit() && !b".,) ".contains(unit))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::ErrorKind;

    /// Only its first block raises an error.
    #[derive(Default)]
    struct Blocks(Cell<u32>);

    impl Host for Blocks {
        fn call_importer(&self, _: ImporterCall) -> ImporterAnswer {
            unreachable!("nothing is loaded")
        }

        fn fork(&self) -> Fork {
            let is_first = self.0.replace(self.0.get() + 1) == 0;
            let error = is_first.then(|| CompileError::new(ErrorKind::Crash, "raised"));
            Fork::Original(Some(Box::new(Outcome {
                error,
                ..Outcome::default()
            })))
        }
    }

    fn forked_blocks(plan: &str) -> Vec<u32> {
        let request = Rc::new(Request {
            plan: Some(plan.to_owned()),
            ..Request::default()
        });
        let compilation = Compilation::new(request, Rc::new(Blocks::default()), Vec::new());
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
    fn only_a_compile_that_bails_stops_forking_after_a_block_with_no_error() {
        assert_eq!(forked_blocks(" fork bail "), [1, 2]);
        assert_eq!(forked_blocks(" fork "), [1, 2, 3, 4]);
    }
}
