//! Puts each module, test and assertion under its owner, and gives an owner to those without one.

use std::collections::HashMap;

use super::marker::user_text;
use super::model::{Assertion, Module, Results, Test};

const TOP_LEVEL: &str = "(top level)";
const OUTSIDE_A_TEST: &str = "(outside a test)";

#[derive(Clone, Copy)]
struct Scope {
    module: usize,
    test: Option<usize>,
    /// The length of the module's path.
    level: usize,
}

#[derive(Default)]
pub struct Tree<'css> {
    results: Results<'css>,
    open: Vec<Scope>,
    first_by_name: HashMap<(Option<usize>, String), usize>,
    top_level: Option<usize>,
    outside_tests: HashMap<usize, usize>,
}

impl<'css> Tree<'css> {
    /// `path` names the module and its ancestors: `outer :: inner`.
    pub fn start_module(&mut self, path: &str, id: Option<u32>) {
        let mut names: Vec<String> = path.split(" :: ").map(user_text).collect();
        let level = names.len();
        let name = names.pop().unwrap_or_default();
        let mut parent = None;
        for ancestor in names {
            let key = (parent, ancestor);
            let known = self.first_by_name.get(&key).copied();
            parent = Some(known.unwrap_or_else(|| self.add_module(parent, key.1, None)));
        }
        while self.open.pop_if(|scope| scope.level >= level).is_some() {}
        let module = self.add_module(parent, name, Some(Vec::new()));
        self.results.modules[module].id = id;
        self.open.push(Scope {
            module,
            test: None,
            level,
        });
    }

    pub fn start_test(&mut self, name: String, id: Option<u32>) {
        let scope = self.scope();
        let test = Some(self.add_test(scope.module, name, id));
        self.open.push(Scope { test, ..scope });
    }

    pub fn end_scope(&mut self) {
        self.open.pop();
    }

    pub fn add_assertion(&mut self, assertion: Assertion<'css>) {
        let Scope { module, test, .. } = self.scope();
        let test = test
            .or_else(|| self.outside_tests.get(&module).copied())
            .unwrap_or_else(|| {
                let test = self.add_test(module, OUTSIDE_A_TEST.to_owned(), None);
                self.outside_tests.insert(module, test);
                test
            });
        self.tests_of(module)[test].assertions.push(assertion);
    }

    pub fn finish(self) -> Results<'css> {
        self.results
    }

    fn scope(&mut self) -> Scope {
        if let Some(&scope) = self.open.last() {
            return scope;
        }
        let module = match self.top_level {
            Some(module) => module,
            None => self.add_module(None, TOP_LEVEL.to_owned(), Some(Vec::new())),
        };
        self.top_level = Some(module);
        Scope {
            module,
            test: None,
            level: 0,
        }
    }

    fn add_module(
        &mut self,
        parent: Option<usize>,
        name: String,
        tests: Option<Vec<Test<'css>>>,
    ) -> usize {
        let index = self.results.modules.len();
        self.first_by_name
            .entry((parent, name.clone()))
            .or_insert(index);
        self.results.modules.push(Module {
            name,
            parent,
            id: None,
            tests,
        });
        index
    }

    fn add_test(&mut self, module: usize, name: String, id: Option<u32>) -> usize {
        let tests = self.tests_of(module);
        tests.push(Test {
            name,
            id,
            assertions: Vec::with_capacity(1),
        });
        tests.len() - 1
    }

    fn tests_of(&mut self, module: usize) -> &mut Vec<Test<'css>> {
        self.results.modules[module].tests.get_or_insert_default()
    }
}
