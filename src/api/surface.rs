//! What one entry file of a library offers to its users, as plain data. We call that its *surface*.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use super::change::quoted;

/// The three kinds of member that a Sass module has. Each kind has names of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MemberKind {
    Variable,
    Function,
    Mixin,
}

impl fmt::Display for MemberKind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Variable => "variable",
            Self::Function => "function",
            Self::Mixin => "mixin",
        })
    }
}

/// Identifies a member within a module.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct MemberId {
    pub kind: MemberKind,
    /// The name without a `$`, and with `-` for each `_`.
    pub name: String,
}

impl MemberId {
    /// Returns the id of a member from its name as it is written, with or without a `$`.
    pub fn new(kind: MemberKind, written_name: &str) -> Self {
        let name = crate::scan::canonical_name(written_name.trim_start_matches('$'));
        Self { kind, name }
    }

    /// Returns the name as users write it, with a `$` for a variable.
    pub fn written_name(&self) -> String {
        match self.kind {
            MemberKind::Variable => format!("${}", self.name),
            MemberKind::Function | MemberKind::Mixin => self.name.clone(),
        }
    }
}

impl fmt::Display for MemberId {
    /// Writes the member as a sentence names it, such as "variable `$gap`".
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} {}", self.kind, quoted(&self.written_name()))
    }
}

/// A line of one of the library's files.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SourceLine {
    /// The file's path from the folder of the run, with forward slashes.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
}

impl SourceLine {
    /// Returns the place as a message has it: `file:line` between backticks.
    pub fn quoted(&self) -> String {
        quoted(&self.to_string())
    }
}

impl fmt::Display for SourceLine {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.file, self.line)
    }
}

/// One parameter of a function or a mixin.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct DeclaredParameter {
    /// The name with its `$`, and with `-` for each `_`.
    pub name: String,
    /// The expression of its default, as it is written.
    pub default: Option<String>,
}

/// How a function or a mixin can be called.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    /// The parameters before any rest parameter, in order.
    pub parameters: Vec<DeclaredParameter>,
    /// The name of its rest parameter, such as `$args` for `$args...`.
    pub rest: Option<String>,
    /// Whether its body calls `meta.keywords()`, so that its rest parameter may take arguments by name.
    pub reads_keywords: bool,
    /// Whether it is a mixin with a `@content`.
    pub takes_block: bool,
}

/// Why a user's value for a variable does not take effect.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Obstacle {
    /// The variable has no `!default` that the user's value could reach.
    NoDefaultFlag,
    /// The assignment here gives it another value afterwards.
    Overwritten(SourceLine),
    /// The `@forward … with` here sets it, without `!default`.
    FixedByForward(SourceLine),
    /// The `@forward` here has a prefix and a `show` or a `hide`, which Sass applies to a setting without its prefix.
    FilteredByForward(SourceLine),
    /// The `@use` here loads its module before the user's values arrive.
    LoadedEarlier(SourceLine),
}

/// What the library's source says about one member.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Declaration {
    pub place: SourceLine,
    /// Its name in the file that declares it, without the prefix of any `@forward`.
    pub local_name: String,
    /// Whether its SassDoc says `@access private`.
    pub is_documented_private: bool,
    pub is_deprecated: bool,
    /// A hash of its value's expression or of its body, by which we recognise it under a new name.
    pub fingerprint: u64,
    /// Whether it is a variable whose value Sass draws anew in each compile, with `random()` or `unique-id()`.
    pub is_random: bool,
    /// For a function or a mixin, how it can be called.
    pub signature: Option<Signature>,
    /// Whether it is a variable that Sass lets `@use … with` name. An obstacle may still keep the value from taking effect.
    pub is_accepted_by_with: bool,
    /// For a variable, what keeps `@use … with` from setting it. `None` if that works.
    pub obstacle_to_with: Option<Obstacle>,
    /// For a variable, what keeps a value set before `@import` from taking effect. `None` if that works.
    pub obstacle_to_import: Option<Obstacle>,
    /// For a variable, an assignment that may or may not replace a user's value, such as one inside an `@if`.
    pub possible_overwrite: Option<SourceLine>,
}

/// The value that a variable has when no user sets it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct DefaultValue {
    /// What `meta.type-of()` gives, such as `number`.
    pub sass_type: String,
    /// What `meta.inspect()` gives.
    pub printed: String,
}

/// One member that the Sass engine has found in the entry.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Member {
    pub id: MemberId,
    /// Only a variable has one.
    pub value: Option<DefaultValue>,
    /// `None` if we have not found the statement that declares it.
    pub declaration: Option<Declaration>,
}

/// A `@forward` or an `@import` through which a file's members reach the entry.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LoadRule {
    pub place: SourceLine,
    /// The rule without its clauses, such as `@forward 'grid'`.
    pub text: String,
}

/// A member that a `show` or a `hide` keeps from reaching the entry.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct HiddenMember {
    /// The member, by its name in the file that declares it.
    pub local_id: MemberId,
    pub rule: LoadRule,
}

/// Why the members of a file are not known. Each variant has a message for the user.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum LoadFailure {
    /// Sass raises an error when the file is loaded.
    SassError(String),
    /// The compile ran out of time or memory, or the engine failed. That says nothing of the file.
    NoAnswer(String),
}

/// All that one file offers to those who load it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Surface {
    /// If there is one, the surface has no `members`.
    pub failure: Option<LoadFailure>,
    /// Whether loading it writes any CSS other than comments.
    pub writes_css: bool,
    pub members: Vec<Member>,
    pub hidden: Vec<HiddenMember>,
    /// For each file whose members reach the entry, the first rule that passes them on.
    pub load_rules: BTreeMap<String, LoadRule>,
    /// The `sass:` modules that it forwards. Their members have no declaration.
    pub forwarded_built_ins: BTreeSet<String>,
    /// A hash of the text of every file that it loads. `None` if one of them could not be found or scanned.
    pub source_digest: Option<u64>,
}

/// The surface of an entry, for both ways in which users can load it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct EntrySurface {
    /// What `@use` gives.
    pub used: Surface,
    /// What `@import` gives, if an import-only file such as `_index.import.scss` stands beside the entry.
    pub import_only: Option<Surface>,
}
