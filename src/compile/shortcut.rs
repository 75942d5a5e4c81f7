//! Lists the *shortcuts*, which are optimisations that save Sass compiles or make them smaller, and lets each be
//! switched off.
//!
//! No shortcut may change a result. To check that, our tests also run the *plain way*, without them. The environment
//! variable `SASS_TRUE_RS_PLAIN_WAY`, which a request holds as `plain_way`, is `1` to switch all of them off, or a
//! list of names such as `fork,prune`.
//!
//! The *trace* is the debug log that lists each compile with its purpose and its shortcuts.

use super::Request;

/// One shortcut. Each has a row in `docs/benchmark.md`, with its conditions and its gain.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shortcut {
    /// The engine's process forks at each `assert-error` block, and does not compile again.
    Fork,
    /// An `assert-error` block runs without the other tests.
    Alone,
    /// In a large file, a block runs without the other tests although the engine could fork.
    Unforked,
    /// Once a few tests have raised errors, small compiles look for the rest.
    Search,
    /// The tests that a compile leaves out are cut from the source.
    Prune,
    /// Only the failed tests compile again, to find their lines.
    Locate,
    /// A mutant runs only the tests that reach it, and the earlier ones that leave state behind.
    Select,
    /// A mutant also leaves out the later tests, as long as those that reach it leave no state behind.
    Narrow,
    /// A mutant's run ends at its first failure.
    Bail,
    /// Edited copies of stylesheets come from memory, and not from a temporary folder.
    Serve,
    /// Our Sass library loads its code for failures only when it needs it.
    Lazy,
    /// Only a mutant's top-level statement is parsed, to tell whether the mutant is valid Sass.
    Excerpt,
}

impl Shortcut {
    /// Returns its name in the trace and in `SASS_TRUE_RS_PLAIN_WAY`, such as `fork`.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Request {
    /// Returns whether every shortcut is switched off.
    pub fn is_plain_way(&self) -> bool {
        self.plain_way == "1"
    }

    /// Returns whether `shortcut` is switched on, as it is in any ordinary run.
    pub fn allows(&self, shortcut: Shortcut) -> bool {
        // `plain_way` lists the shortcuts to switch off. It is usually empty, which saves allocating the name below.
        if self.plain_way.is_empty() {
            return true;
        }
        !self.switches_off(&shortcut.name())
    }

    /// Returns whether the last tests of a file may be left unrun once very many have raised an error.
    ///
    /// That point depends on which shortcuts are on. So it can be switched off too, under the name `give-up`, to make
    /// runs with and without shortcuts comparable.
    pub fn allows_giving_up(&self) -> bool {
        !self.switches_off("give-up")
    }

    /// Returns whether `SASS_TRUE_RS_PLAIN_WAY` switches off the shortcut called `name`.
    fn switches_off(&self, name: &str) -> bool {
        self.is_plain_way() || self.plain_way.split(',').any(|listed| listed == name)
    }

    /// Returns this request with a note for the trace that its compile takes `shortcuts`.
    pub fn with_traced_shortcuts(mut self, shortcuts: impl IntoIterator<Item = Shortcut>) -> Self {
        self.shortcuts.extend(shortcuts);
        self
    }

    /// Returns this request with a note for the trace of why it runs, as in `request.with_purpose("parse a mutant")`.
    pub fn with_purpose(self, purpose: &str) -> Self {
        Self {
            purpose: purpose.to_owned(),
            ..self
        }
    }

    /// Returns a copy of this request that lets Sass drop repeated warnings, for a compile whose warnings nobody reads.
    pub fn quiet(&self) -> Self {
        Self {
            verbose: false,
            ..self.clone()
        }
    }
}
