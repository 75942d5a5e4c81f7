//! Tells whether a call such as `floor($n)` or `math.div($a, $b)` is to a function of Sass's own.
//!
//! Mutation testing swaps only such a call for its counterpart, as `floor()` for `ceil()`.
//! A user's `floor()` need have no `ceil()` beside it, and their `div()` need not divide. Where we cannot tell
//! whose function it is, nothing is swapped.
//!
//! A name without a namespace is *global*. It means a user's function if one of that name is in scope:
//! one that the file defines, or that comes through `@import` or `@use … as *`.

use std::collections::BTreeSet;

use crate::coverage::Outline;
use crate::scan::{Statement, StatementKind};

/// The functions of `sass:math` that we swap and that are also global. `div` is only in the module.
const GLOBAL_FUNCTIONS: [&str; 4] = ["min", "max", "floor", "ceil"];

/// The functions that users define in a set of stylesheets.
#[derive(Default)]
pub struct UserFunctions {
    names: BTreeSet<String>,
    /// Whether one of the stylesheets could not be read, and so may define any name.
    has_unknown_stylesheet: bool,
    /// Whether one of the stylesheets has an `@import`. An imported file sees all the functions of
    /// the file that imports it, and nothing in its own text shows that.
    has_import: bool,
}

impl UserFunctions {
    /// Adds the functions that one stylesheet defines, at any depth.
    pub fn add_stylesheet(&mut self, text: &str, statements: &[Statement]) {
        for statement in statements {
            match statement.kind(text) {
                StatementKind::Function(function) => {
                    self.names.insert(function.name.to_owned());
                }
                // An `@import` lets files see each other's functions without a namespace, so we note that there is one.
                StatementKind::Import(_) => self.has_import = true,
                _ => {}
            }
        }
    }

    /// Notes a stylesheet whose text we do not have, such as one that an importer makes up.
    pub fn add_unknown_stylesheet(&mut self) {
        self.has_unknown_stylesheet = true;
    }

    /// Adds all that is known about another set of stylesheets.
    pub fn add_all(&mut self, others: &Self) {
        self.names.extend(others.names.iter().cloned());
        self.has_unknown_stylesheet |= others.has_unknown_stylesheet;
        self.has_import |= others.has_import;
    }

    /// Returns whether any of the stylesheets may define a function with this name.
    fn may_define(&self, name: &str) -> bool {
        self.has_unknown_stylesheet || self.names.contains(name)
    }
}

/// Whether a test loads a file. If one does, we have also seen all that the file loads in turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Loaded {
    ByATest,
    ByNoTest,
}

/// What the names of functions mean in one file.
pub struct FunctionScope<'a> {
    /// The namespaces under which the file uses `sass:math`. For `as *` it has `*`.
    math_namespaces: Vec<&'a str>,
    /// The functions that the file itself defines.
    in_file: UserFunctions,
    /// The functions of all the stylesheets of the run.
    in_all_files: &'a UserFunctions,
    /// Whether the file takes in another's functions as globals, by `@import` or `@use … as *`.
    loads_globals: bool,
    loaded: Loaded,
}

impl<'a> FunctionScope<'a> {
    /// Works out which functions are in scope in the file of `outline`, from its `@use` rules and its own definitions.
    ///
    /// `in_all_files` are the users' functions in all the stylesheets of the run. `loaded` says whether a test
    /// loads this file.
    pub fn of(outline: &'a Outline, in_all_files: &'a UserFunctions, loaded: Loaded) -> Self {
        let mut in_file = UserFunctions::default();
        in_file.add_stylesheet(&outline.text, &outline.scanned);

        // These are the names under which the file loads `sass:math`: `math`, an alias, or `*`.
        let mut math_namespaces = Vec::new();
        // Whether the file takes in other files' functions without a namespace, by `@import` or `@use … as *`.
        let mut loads_globals = in_file.has_import;
        for statement in &outline.scanned {
            let StatementKind::Use(rule) = statement.kind(&outline.text) else {
                continue;
            };
            let url = rule.url().unwrap_or_default();
            if url == "sass:math" {
                math_namespaces.push(rule.alias().unwrap_or("math"));
            } else if rule.alias() == Some("*") && !url.starts_with("sass:") {
                loads_globals = true;
            }
        }
        Self {
            math_namespaces,
            in_file,
            in_all_files,
            loads_globals,
            loaded,
        }
    }

    /// Returns whether a call of `full_name`, such as `math.floor` or `floor`, is sure to reach the
    /// function of that name in `sass:math`, or its global twin.
    pub fn is_math_function(&self, full_name: &str) -> bool {
        if let Some((namespace, _)) = full_name.rsplit_once('.') {
            return self.math_namespaces.contains(&namespace);
        }
        // Without a namespace, the function must be one of Sass's global ones, or come from `@use 'sass:math' as *`.
        let sass_offers_it =
            GLOBAL_FUNCTIONS.contains(&full_name) || self.math_namespaces.contains(&"*");
        sass_offers_it && !self.may_be_users_global(full_name)
    }

    /// Returns whether a user's function with this name may be in scope without a namespace.
    fn may_be_users_global(&self, name: &str) -> bool {
        if self.in_file.may_define(name) {
            return true;
        }
        if self.loads_globals && self.loaded == Loaded::ByNoTest {
            // The file loads other stylesheets without a namespace, and no compile has shown us which. They may define
            // anything.
            return true;
        }
        // The file sees other files' functions if it loads them without a namespace. It also does if another file
        // imports it, which any `@import` in the run might do.
        let may_see_other_files = self.loads_globals || self.in_all_files.has_import;
        may_see_other_files && self.in_all_files.may_define(name)
    }
}
