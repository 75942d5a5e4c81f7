//! The shortcuts. Each has a plain twin, and a row in `docs/benchmark.md`.

use super::Request;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shortcut {
    Fork,
    Alone,
    Unforked,
    Search,
    Prune,
    Locate,
    Select,
    Narrow,
    Bail,
    Serve,
    Lazy,
    Excerpt,
}

impl Shortcut {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Request {
    pub fn is_plain_way(&self) -> bool {
        self.plain_way == "1"
    }

    pub fn allows(&self, shortcut: Shortcut) -> bool {
        self.plain_way.is_empty() || !self.turns_off(&shortcut.name())
    }

    /// Giving up on a file's errors goes by the clock, so a twin cannot be held against a run that may.
    pub fn allows_giving_up(&self) -> bool {
        !self.turns_off("give-up")
    }

    fn turns_off(&self, name: &str) -> bool {
        self.is_plain_way() || self.plain_way.split(',').any(|it| it == name)
    }

    /// Notes for the trace that this compile takes the shortcut.
    pub fn taking(mut self, shortcuts: impl IntoIterator<Item = Shortcut>) -> Self {
        self.shortcuts.extend(shortcuts);
        self
    }

    /// Notes for the trace why this compile runs.
    pub fn to(self, purpose: &str) -> Self {
        Self {
            purpose: purpose.to_owned(),
            ..self
        }
    }

    /// For a compile whose warnings nobody reads.
    pub fn quiet(&self) -> Self {
        Self {
            verbose: false,
            ..self.clone()
        }
    }
}
