//! All that JavaScript can ask of the core, with one file for each part of the product.
//!
//! A call crosses as a name and a JSON list of arguments, which no compiler checks. So
//! `lib/native/generated.d.ts` is made from the tables in these files, and `tsc` holds each caller to it.
//!
//! There are three sorts of table:
//!
//! - `Calls` need nothing but their arguments.
//! - `Questions` are about a project, and may have JavaScript evaluate a configuration file.
//! - `Tasks` compile Sass. They run on a thread of their own, and send JavaScript an [`Event`] at a time.

/// Declares a table of calls as a unit struct with a function `answer`.
///
/// The parameters after the table's name are in scope in every call's body, and a body may use `?`.
macro_rules! table {
    (
        $Table:ident($($context:ident: $Context:ty),*);
        $($(#[doc = $doc:literal])* $name:ident($($argument:ident: $Argument:ty),*) -> $Answer:ty $body:block)*
    ) => {
        pub struct $Table;

        impl $Table {
            /// Runs the call `name`, and returns its answer as JSON. Returns `None` if this table has no such call.
            ///
            /// The macro writes one match arm for each call. An arm reads the JSON list `arguments` into the call's own
            /// parameters, and then runs the call's body.
            pub fn answer(
                name: &str,
                arguments: &str,
                $($context: $Context),*
            ) -> Result<Option<super::Json>, super::CallError> {
                match name {
                    $(stringify!($name) => {
                        let ($($argument,)*): ($($Argument,)*) = super::read(arguments)?;
                        let answer: $Answer = $body;
                        Ok(Some(serde_json::value::to_raw_value(&answer)?))
                    })*
                    _ => Ok(None),
                }
            }

            /// Adds this table to the generated TypeScript types. The macro writes one signature for each call, from
            /// the call's doc comment, name, parameters and answer type.
            #[cfg(test)]
            pub(super) fn declare(types: &mut super::types::Types) {
                let signatures = [$(super::types::Signature {
                    comment: concat!($($doc),*),
                    name: stringify!($name),
                    parameters: vec![$(types.parameter::<$Argument>(stringify!($argument))),*],
                    answer_type: types.name::<$Answer>(),
                }),*];
                types.add_table(stringify!($Table), &signatures);
            }
        }
    };
}

mod api;
mod diff;
mod engines;
mod event;
mod first_tests;
mod measuring;
mod project;
mod report;
mod suite;
#[cfg(test)]
mod types;
mod update;

use crate::compile::Request;
use crate::engines::route::Caller;
use crate::project::Project;
pub use event::Event;

/// A value that has already been written as JSON.
pub type Json = Box<serde_json::value::RawValue>;

/// Why a call has failed. JavaScript gets its text as the message of an `Error`.
pub type CallError = Box<dyn std::error::Error>;

/// The addon was asked for a call that none of its tables has.
#[derive(Debug, thiserror::Error)]
#[error("sass-true-rs has no call `{0}`. Its binary may be of another version.")]
struct UnknownCall(String);

/// Finds the function `name` in the `Calls` tables, calls it with `arguments` (a JSON list), and returns its result.
pub fn answer_call(name: &str, arguments: &str) -> Result<Json, CallError> {
    let tables = [
        engines::Calls::answer,
        project::Calls::answer,
        report::Calls::answer,
        update::Calls::answer,
        measuring::Calls::answer,
        diff::Calls::answer,
        api::Calls::answer,
        first_tests::Calls::answer,
    ];
    for answer_from_table in tables {
        if let Some(answer) = answer_from_table(name, arguments)? {
            return Ok(answer);
        }
    }
    Err(UnknownCall(name.to_owned()).into())
}

/// Finds the function `name` in the `Questions` tables, calls it on `project` with `arguments` (a JSON list),
/// and returns its result.
pub fn answer_question(name: &str, arguments: &str, project: &Project) -> Result<Json, CallError> {
    let tables = [
        project::Questions::answer,
        measuring::Questions::answer,
        diff::Questions::answer,
    ];
    for answer_from_table in tables {
        if let Some(answer) = answer_from_table(name, arguments, project)? {
            return Ok(answer);
        }
    }
    Err(UnknownCall(name.to_owned()).into())
}

/// Finds the function `name` in the `Tasks` tables, calls it with `arguments` (a JSON list), and returns its result.
/// `request` says what to compile, and `caller` leads back to JavaScript, as for the user's importers.
pub fn run_task(
    name: &str,
    arguments: &str,
    request: &Request,
    caller: &dyn Caller,
) -> Result<Json, CallError> {
    let tables = [
        suite::Tasks::answer,
        project::Tasks::answer,
        measuring::Tasks::answer,
        diff::Tasks::answer,
        api::Tasks::answer,
        first_tests::Tasks::answer,
    ];
    for answer_from_table in tables {
        if let Some(answer) = answer_from_table(name, arguments, request, caller)? {
            return Ok(answer);
        }
    }
    Err(UnknownCall(name.to_owned()).into())
}

/// Reads a value that JavaScript has sent as JSON, such as the list of a call's arguments.
pub fn read<T: serde::de::DeserializeOwned>(json: &str) -> serde_json::Result<T> {
    // A call with no arguments reads them as `()`, which serde accepts only from `null`.
    let json = if json == "[]" { "null" } else { json };
    serde_json::from_str(json)
}
