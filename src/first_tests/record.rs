//! Compiles one entry with probes, and keeps a few calls of each public member.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::arguments::{CallWriter, WrittenCall};
use super::choose::choose_calls;
use super::draft::{Habits, TodoReason};
use super::library::Library;
use super::loading::{LoadRule, Loading};
use super::members::{PublicMember, names_that_depend_on_chance, public_members};
use super::probes::{Observations, insert_probes, read_observations};
use super::variables::Variables;
use crate::api::MemberKind;
use crate::compile::{Deprecations, Request};
use crate::diff::side::SideCompiler;
use crate::engines::route::{Caller, abilities};
use crate::patterns::relative;
use crate::scan::{StatementKind, canonical_name};

/// The mixins of the test library that the tests include. A library that is imported may have its own of these names.
const TEST_MIXINS: [&str; 7] = [
    "describe",
    "it",
    "it-todo",
    "assert",
    "assert-equal",
    "output",
    "expect",
];

/// What the compile of one entry has shown of its library.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Recording {
    /// Each source file that has public members. JavaScript hands these back unread.
    #[cfg_attr(test, ts(type = "unknown[]"))]
    pub sources: Vec<RecordedSource>,
}

/// A source file, with the calls of its public members.
#[derive(Clone, Serialize, Deserialize)]
pub struct RecordedSource {
    pub path: PathBuf,
    pub habits: Habits,
    /// See [`Loading`] for this field and the next.
    pub ways_to_load: Vec<Vec<LoadRule>>,
    pub namespace: Option<String>,
    /// Whether importing it hides a mixin of the test library, which then needs its namespace.
    pub hides_test_mixin: bool,
    pub members: Vec<RecordedMember>,
}

/// A public member, with the calls that are to become its tests.
#[derive(Clone, Serialize, Deserialize)]
pub struct RecordedMember {
    pub kind: MemberKind,
    pub name: String,
    /// How many arguments it passes to its content block, if it takes one.
    pub block_argument_count: Option<usize>,
    pub calls: Vec<WrittenCall>,
    /// Why it has no test, should none of `calls` give one.
    pub todo_reason: TodoReason,
}

/// Why the calls of an entry could not be recorded.
#[derive(Debug, thiserror::Error)]
pub enum RecordError {
    #[error("{entry} does not compile, so no tests were written.\n\n{message}")]
    DoesNotCompile { entry: String, message: String },
    #[error(
        "{entry} compiles, but its calls could not be recorded, so no tests were written.\n\n{message}"
    )]
    ProbesFail { entry: String, message: String },
    #[error(
        "--init cannot run on {0}, which does not say where an assertion stands. Name another engine with --engine."
    )]
    UnfitEngine(String),
}

/// Records the calls that the entry of `request` makes of the project's public members.
pub fn record(
    request: &Request,
    compiler: &SideCompiler,
    caller: &dyn Caller,
) -> Result<Recording, RecordError> {
    if !abilities(request).traces_warnings {
        return Err(RecordError::UnfitEngine(request.engine_label.clone()));
    }
    let entry = relative(&request.cwd, request.entry.origin.as_ref());
    let compiled = compiler.compile(request);
    if let Some(message) = compiled.error_message {
        return Err(RecordError::DoesNotCompile { entry, message });
    }

    let library = Library::read(request, &compiled.outcome.loaded, caller);
    let members = public_members(&library, request, caller);
    if members.is_empty() {
        return Ok(Recording {
            sources: Vec::new(),
        });
    }
    let probed_request = Request {
        edits: insert_probes(&library, &members),
        // The probes call the global `type-of()`, which must not be an error.
        deprecations: Deprecations::default(),
        verbose: false,
        ..request.clone()
    };
    let outcome = crate::copies::compile(&probed_request, caller);
    if let Some(error) = outcome.error {
        return Err(RecordError::ProbesFail {
            entry,
            message: error.message,
        });
    }

    let observations = read_observations(&outcome.messages, members.len());
    let recorder = Recorder {
        library: &library,
        members: &members,
        observations: &observations,
        variables: Variables::new(&library, &observations.globals),
        has_rules: (0..library.files.len())
            .map(|file| library.has_rules(file))
            .collect(),
        random_names: names_that_depend_on_chance(&library),
    };
    let files: BTreeSet<usize> = members.iter().map(|member| member.file).collect();
    Ok(Recording {
        sources: files
            .into_iter()
            .map(|file| recorder.source(file))
            .collect(),
    })
}

/// Turns what the probes have reported into the calls of each source file.
struct Recorder<'a> {
    library: &'a Library,
    members: &'a [PublicMember<'a>],
    observations: &'a Observations,
    variables: Variables<'a>,
    /// For each file of the library, whether it has style rules.
    has_rules: Vec<bool>,
    /// The canonical names of the members that may give another result in each compile.
    random_names: BTreeSet<String>,
}

impl Recorder<'_> {
    /// Returns the library's file `index` with the calls of its members.
    fn source(&self, index: usize) -> RecordedSource {
        let file = &self.library.files[index];
        let habits = Habits::of(&file.outline, &self.library.files[Library::ENTRY].outline);
        let loading = Loading::of(self.library, index);
        let writer = CallWriter {
            library: self.library,
            variables: &self.variables,
            loading: &loading,
            style: &habits.writing_style(),
            has_rules: &self.has_rules,
        };
        let numbers = (0..self.members.len()).filter(|&number| self.members[number].file == index);
        RecordedSource {
            path: file.path.clone(),
            members: numbers.map(|number| self.member(number, &writer)).collect(),
            hides_test_mixin: loading.namespace.is_none() && self.defines_test_mixin(),
            habits,
            ways_to_load: loading.ways,
            namespace: loading.namespace,
        }
    }

    /// Returns the member with this number, and the calls that are to become its tests.
    fn member(&self, number: usize, writer: &CallWriter) -> RecordedMember {
        let member = &self.members[number];
        let observed_calls = &self.observations.calls[number];
        let mut recorded = RecordedMember {
            kind: member.kind,
            name: member.callable.name.to_owned(),
            block_argument_count: member.block_argument_count(self.library),
            calls: Vec::new(),
            todo_reason: TodoReason::NeverCalled,
        };
        if observed_calls.is_empty() {
            return recorded;
        }
        if self.random_names.contains(&canonical_name(&recorded.name)) {
            recorded.todo_reason = TodoReason::Unsteady;
        } else {
            recorded.todo_reason = TodoReason::UnwritableArguments;
            recorded.calls = choose_calls(writer.write_calls(member, observed_calls.iter()));
        }
        recorded
    }

    /// Returns whether the library has a mixin with the name of one that the tests include.
    fn defines_test_mixin(&self) -> bool {
        let mut statements = self.library.files.iter().flat_map(|file| file.top_level());
        statements.any(|kind| {
            matches!(kind, StatementKind::Mixin(mixin) if TEST_MIXINS.contains(&canonical_name(mixin.name).as_str()))
        })
    }
}
