//! Builds the tree of test results: it puts each test in its module (a `describe` block), and each assertion in its
//! test.
//!
//! A *scope* is a module or a test, and it is *open* from its start to its end. Modules and tests are referred to by
//! their positions in their lists. An `id` is the number that our Sass library has given one.
//!
//! A test outside any module goes into a made-up module, and an assertion outside any test into a made-up test, so
//! that no failure is lost.

use std::collections::HashMap;

use super::marker::user_text;
use super::model::{Assertion, Module, Results, Test};

/// The name of the module for tests that stand in none.
const TOP_LEVEL: &str = "(top level)";
/// The name of the test for assertions that stand in none.
const OUTSIDE_A_TEST: &str = "(outside a test)";

/// A module or a test that has started and not ended yet.
#[derive(Clone, Copy)]
struct OpenScope {
    /// The position of the module, or of the test's module, among all modules.
    module: usize,
    /// For a test, its position in its module.
    test: Option<usize>,
    /// How many names the module's path has.
    module_depth: usize,
}

/// What a module is known by in the path of another.
#[derive(PartialEq, Eq, Hash)]
struct ModuleKey {
    parent: Option<usize>,
    name: String,
}

/// Collects modules, tests and assertions in the order in which the CSS reports them.
#[derive(Default)]
pub struct ResultsBuilder<'css> {
    results: Results<'css>,
    /// The open modules and tests, the outermost first.
    open_scopes: Vec<OpenScope>,
    /// The first module with each name under each parent.
    first_modules: HashMap<ModuleKey, usize>,
    /// The module for tests that stand in none, once there is such a test.
    top_level_module: Option<usize>,
    /// For each module that needs one, its test for the assertions that stand in none.
    catch_all_tests: HashMap<usize, usize>,
}

impl<'css> ResultsBuilder<'css> {
    /// Starts a module, and ends any open scope that cannot hold it.
    /// `path` names the module after its ancestors, as in `outer :: inner`.
    pub fn start_module(&mut self, path: &str, id: Option<u32>) {
        // `user_text` turns each name from its form in the CSS back into what the user wrote.
        let mut names: Vec<String> = path.split(" :: ").map(user_text).collect();
        let module_depth = names.len();
        // `split` always gives at least one name. The last is the module's own, and the rest are its ancestors'.
        let name = names.pop().unwrap_or_default();
        let mut parent = None;
        for ancestor in names {
            parent = Some(self.find_or_add_ancestor(parent, ancestor));
        }

        // A scope that is as deep as the new module, or deeper, must have ended.
        while self
            .open_scopes
            .last()
            .is_some_and(|scope| scope.module_depth >= module_depth)
        {
            self.open_scopes.pop();
        }
        let module = self.add_module(Module {
            name,
            parent,
            id,
            tests: Some(Vec::new()),
        });
        self.open_scopes.push(OpenScope {
            module,
            test: None,
            module_depth,
        });
    }

    /// Adds a test to the innermost open module, and opens a scope for it, which receives the next assertions.
    pub fn start_test(&mut self, name: String, id: Option<u32>) {
        let scope = self.innermost_scope();
        let test = Some(self.add_test(scope.module, name, id));
        self.open_scopes.push(OpenScope { test, ..scope });
    }

    /// Ends the innermost open test or module.
    pub fn end_scope(&mut self) {
        self.open_scopes.pop();
    }

    /// Adds an assertion to the innermost open test, or else to its module's `(outside a test)`.
    pub fn add_assertion(&mut self, assertion: Assertion<'css>) {
        let scope = self.innermost_scope();
        let test = match scope.test {
            Some(test) => test,
            None => self.find_or_add_catch_all_test(scope.module),
        };
        self.tests_of(scope.module)[test].assertions.push(assertion);
    }

    /// Returns all that has been collected.
    pub fn finish(self) -> Results<'css> {
        self.results
    }

    /// Returns the innermost open test or module. If none is open, it returns the made-up module `(top level)`, which
    /// it adds on first use.
    fn innermost_scope(&mut self) -> OpenScope {
        match self.open_scopes.last() {
            Some(&scope) => scope,
            None => OpenScope {
                module: self.top_level_module(),
                test: None,
                module_depth: 0,
            },
        }
    }

    /// Returns the position of the module `(top level)`, and adds it if this is its first use.
    fn top_level_module(&mut self) -> usize {
        if let Some(module) = self.top_level_module {
            return module;
        }
        let module = self.add_module(Module {
            name: TOP_LEVEL.to_owned(),
            parent: None,
            id: None,
            tests: Some(Vec::new()),
        });
        self.top_level_module = Some(module);
        module
    }

    /// Returns the position of the test `(outside a test)` in `module`, and adds it on its first use.
    fn find_or_add_catch_all_test(&mut self, module: usize) -> usize {
        if let Some(&test) = self.catch_all_tests.get(&module) {
            return test;
        }
        let test = self.add_test(module, OUTSIDE_A_TEST.to_owned(), None);
        self.catch_all_tests.insert(module, test);
        test
    }

    /// Returns the position of the first module called `name` under `parent`, which is `None` at the top level.
    ///
    /// If there is none, it adds one. That module is known only from the path of a descendant, such as `outer` from
    /// `outer :: inner`, so it has no id and no list of tests.
    fn find_or_add_ancestor(&mut self, parent: Option<usize>, name: String) -> usize {
        let key = ModuleKey { parent, name };
        if let Some(&module) = self.first_modules.get(&key) {
            return module;
        }
        self.add_module(Module {
            name: key.name,
            parent,
            id: None,
            tests: None,
        })
    }

    /// Adds a module, and returns its position.
    fn add_module(&mut self, module: Module<'css>) -> usize {
        let position = self.results.modules.len();
        let key = ModuleKey {
            parent: module.parent,
            name: module.name.clone(),
        };
        // Siblings may share a name. A lookup by name finds the first of them.
        self.first_modules.entry(key).or_insert(position);
        self.results.modules.push(module);
        position
    }

    /// Adds a test with no assertions to `module`, and returns its position there.
    fn add_test(&mut self, module: usize, name: String, id: Option<u32>) -> usize {
        let tests = self.tests_of(module);
        tests.push(Test {
            name,
            id,
            // Most tests have one assertion.
            assertions: Vec::with_capacity(1),
        });
        tests.len() - 1
    }

    /// Returns the list of tests of the module at this position, and creates the list if it has none.
    fn tests_of(&mut self, module: usize) -> &mut Vec<Test<'css>> {
        self.results.modules[module].tests.get_or_insert_default()
    }
}
