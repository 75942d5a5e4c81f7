//! The state of one compile, which both engines' hooks share.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::namespaces::NamespaceFix;
use crate::compile::{CompileError, ImporterAnswer, ImporterCall, Message, Outcome, Plan, Request};
use crate::resolve::{Resolver, Source, clean_source};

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
    pub resolver: RefCell<Resolver>,
    host: Rc<dyn Host>,
    messages: RefCell<Vec<Message>>,
    blocks: RefCell<Vec<(u32, Outcome)>>,
    is_copy: Cell<bool>,
    fixes: Vec<NamespaceFix>,
}

impl Compilation {
    pub fn new(request: Rc<Request>, host: Rc<dyn Host>, fixes: Vec<NamespaceFix>) -> Self {
        let importer_host = Rc::clone(&host);
        let resolver = Resolver::new(&request, Box::new(move |call| importer_host.call_importer(call)));
        Self {
            request,
            resolver: RefCell::new(resolver),
            host,
            messages: RefCell::default(),
            blocks: RefCell::default(),
            is_copy: Cell::new(false),
            fixes,
        }
    }

    pub fn entry(&self) -> Result<Source, String> {
        let entry = &self.request.entry;
        let Some(text) = &entry.source else { return self.load(&entry.origin) };
        let source = Source { text: clean_source(text.clone()), syntax: entry.syntax.unwrap_or_default() };
        Ok(self.ready_to_parse(source))
    }

    pub fn load(&self, origin: &str) -> Result<Source, String> {
        Ok(self.ready_to_parse(self.resolver.borrow().load(origin)?))
    }

    fn ready_to_parse(&self, mut source: Source) -> Source {
        self.fixes.iter().for_each(|fix| fix.apply(&mut source.text));
        source
    }

    pub fn is_copy(&self) -> bool {
        self.is_copy.get()
    }

    pub fn log(&self, message: Message) {
        self.messages.borrow_mut().push(message);
    }

    /// Answers a question from the Sass library.
    pub fn answer(&self, question: &str) -> bool {
        let Some(plan) = &self.request.plan else {
            return false;
        };
        let block = question.strip_prefix(Plan::RUN_BLOCK).and_then(|id| id.parse().ok());
        let Some(id) = block.filter(|_| plan.fork && !self.is_copy.get()) else {
            return plan.yes.contains(question);
        };
        match self.host.fork() {
            Fork::Copy => {
                self.is_copy.set(true);
                // The original has these, and even walking them to drop them takes time.
                std::mem::forget((self.messages.take(), self.blocks.take()));
                true
            }
            Fork::Original(outcome) => {
                self.blocks.borrow_mut().extend(outcome.map(|outcome| (id, *outcome)));
                false
            }
        }
    }

    pub fn finish(&self, result: Result<String, CompileError>) -> Outcome {
        let (css, error) = match result {
            Ok(css) => (css, None),
            Err(error) => (String::new(), Some(error)),
        };
        let mut outcome = Outcome { error, messages: self.messages.take(), ..Outcome::default() };
        if !self.is_copy.get() {
            outcome.css = css;
            outcome.loaded = std::mem::take(&mut self.resolver.borrow_mut().loaded);
            outcome.blocks = self.blocks.take();
        }
        outcome
    }
}
