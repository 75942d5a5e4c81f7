//! Records how a library calls its own public functions and mixins (its *members*), for `--init` to make tests from.
//!
//! The *entry*, which is the stylesheet that loads the library, is compiled with *probes*: inserted `@debug`
//! statements that print the arguments of each call. A few of the calls of each member are kept.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::arguments::{CallWriter, WrittenCall};
use super::choose::choose_calls;
use super::draft::{CodeStyle, TodoReason};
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
    pub habits: CodeStyle,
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

/// Records the calls of the project's public members that are made when the entry of `request` is compiled.
///
/// The entry is compiled twice: as it is, to learn which files it loads, and then with probes in those files.
pub fn record(
    request: &Request,
    compiler: &SideCompiler,
    caller: &dyn Caller,
) -> Result<Recording, RecordError> {
    // `--init` has to learn where each assertion stands, which takes a Sass compiler whose warnings have stack traces.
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
    // The probes go into copies of the files, so the user's own stay as they are.
    let probed_request = request_with_probes(request, &library, &members);
    let outcome = crate::copies::compile(&probed_request, caller);
    if let Some(error) = outcome.error {
        return Err(RecordError::ProbesFail {
            entry,
            message: error.message,
        });
    }

    let observations = read_observations(&outcome.messages, members.len());
    Ok(Recorder::new(&library, &members, &observations).recording())
}

/// Returns `request` with the edits that make each of `members` print its calls.
fn request_with_probes(request: &Request, library: &Library, members: &[PublicMember]) -> Request {
    Request {
        edits: insert_probes(library, members),
        // The probes call the deprecated global `type-of()`, which the user's settings must not make an error.
        deprecations: Deprecations::default(),
        verbose: false,
        ..request.clone()
    }
}

/// Turns what the probes have reported into the calls of each source file.
struct Recorder<'a> {
    library: &'a Library,
    members: &'a [PublicMember<'a>],
    observations: &'a Observations,
    variables: Variables<'a>,
    /// For each file of the library, whether it has style rules.
    has_rules_by_file: Vec<bool>,
    /// The canonical names of the members that may give another result in each compile.
    random_names: BTreeSet<String>,
}

impl<'a> Recorder<'a> {
    /// Prepares to turn `observations`, which the probes in `members` have printed, into calls for tests.
    ///
    /// It works out once what every file's tests need: the library's variables, which files write CSS of their own,
    /// and which members may give another result in each compile.
    fn new(
        library: &'a Library,
        members: &'a [PublicMember<'a>],
        observations: &'a Observations,
    ) -> Self {
        let file_indices = 0..library.files.len();
        Self {
            library,
            members,
            observations,
            variables: Variables::new(library, &observations.globals),
            has_rules_by_file: file_indices.map(|file| library.has_rules(file)).collect(),
            random_names: names_that_depend_on_chance(library),
        }
    }

    /// Returns each file of the library that has public members, with the chosen calls of those members.
    fn recording(&self) -> Recording {
        let files: BTreeSet<usize> = self.members.iter().map(|member| member.file).collect();
        let sources = files
            .into_iter()
            .map(|file| self.recorded_source(file))
            .collect();
        Recording { sources }
    }

    /// Returns all that is needed to write the tests of one file of the library: the calls of its members, its
    /// code style, and how a test file can load it.
    fn recorded_source(&self, file_index: usize) -> RecordedSource {
        let file = &self.library.files[file_index];
        let entry = &self.library.files[Library::ENTRY];
        let code_style = CodeStyle::of(&file.outline, &entry.outline);
        let loading = Loading::of(self.library, file_index);
        let writer = CallWriter {
            library: self.library,
            variables: &self.variables,
            loading: &loading,
            style: &code_style.writing_style(),
            has_rules_by_file: &self.has_rules_by_file,
        };
        let mut members = Vec::new();
        for (member_index, member) in self.members.iter().enumerate() {
            if member.file == file_index {
                members.push(self.recorded_member(member_index, &writer));
            }
        }
        // A file that is loaded with `@import` has no namespace, so its mixins may hide test mixins such as `it`.
        let is_loaded_with_import = loading.namespace.is_none();
        RecordedSource {
            path: file.path.clone(),
            members,
            hides_test_mixin: is_loaded_with_import && self.defines_test_mixin(),
            habits: code_style,
            ways_to_load: loading.ways,
            namespace: loading.namespace,
        }
    }

    /// Returns the member at `member_index`, with the calls that are to become its tests.
    ///
    /// Its `todo_reason` is the explanation to give if it ends up without any test.
    fn recorded_member(&self, member_index: usize, writer: &CallWriter) -> RecordedMember {
        let member = &self.members[member_index];
        let name = member.callable.name;
        let observed_calls = &self.observations.calls[member_index];
        let (calls, todo_reason) = if observed_calls.is_empty() {
            (Vec::new(), TodoReason::NeverCalled)
        } else if self.random_names.contains(&canonical_name(name)) {
            // Its result depends on chance, so no test could expect a fixed one.
            (Vec::new(), TodoReason::Unsteady)
        } else {
            // Only calls whose arguments can be written as Sass source are kept. There may be none.
            let writable_calls = writer.write_calls(member, observed_calls.iter());
            let chosen_calls = choose_calls(writable_calls);
            (chosen_calls, TodoReason::UnwritableArguments)
        };
        RecordedMember {
            kind: member.kind,
            name: name.to_owned(),
            block_argument_count: member.block_argument_count(self.library),
            calls,
            todo_reason,
        }
    }

    /// Returns whether the user's library defines a mixin with the name of a test mixin, such as `describe` or `it`.
    /// Importing the library would then hide that test mixin.
    fn defines_test_mixin(&self) -> bool {
        for statement in self.library.files.iter().flat_map(|file| file.top_level()) {
            if let StatementKind::Mixin(mixin) = statement
                && TEST_MIXINS.contains(&canonical_name(mixin.name).as_str())
            {
                return true;
            }
        }
        false
    }
}
