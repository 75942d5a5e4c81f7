//! The functions that JavaScript calls in the addon. They wrap the *core*, the crate that knows nothing of Node.
//!
//! Data crosses as one JSON string each way, which is faster than building objects here, and lets JavaScript
//! make them in its caller's realm. Only `lib/native/core.js` calls these functions.
//!
//! No JavaScript handle is kept between calls, because Jest shares the addon between test files.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod address_space;
pub mod host;
pub mod run;

use std::io::IsTerminal;
use std::path::Path;

use napi::bindgen_prelude::Function;
use napi::{Error, Result};
use napi_derive::napi;
use sass_true_core::calls::{self, CallError, Json};
use sass_true_core::patterns::normalize;
use sass_true_core::project::Project;
use sass_true_core::report::{self, command};

/// Turns the result of a function of the core into a string of JSON, or into an error for JavaScript to throw.
fn json_or_exception(result: std::result::Result<Json, CallError>) -> Result<String> {
    match result {
        Ok(json) => Ok(Box::<str>::from(json).into_string()),
        Err(error) => Err(Error::from_reason(error.to_string())),
    }
}

/// Calls the core's function `name`, and returns its result as JSON. `arguments` is a JSON list.
#[napi(catch_unwind)]
pub fn call(name: String, arguments: String) -> Result<String> {
    json_or_exception(calls::answer_call(&name, &arguments))
}

/// Calls the core's function `name` on the project in the folder `root`, and returns its result as JSON.
///
/// `arguments` is a JSON list. `named_config` is the configuration file that the user has named, if any.
/// `read_config` is a JavaScript function that evaluates a configuration file to JSON, and must not throw.
#[napi(catch_unwind)]
pub fn ask_project(
    name: String,
    arguments: String,
    root: String,
    named_config: Option<String>,
    read_config: Function<String, String>,
) -> Result<String> {
    let load_config = |file: &Path| {
        let json = read_config.call(file.to_string_lossy().into_owned()).ok()?;
        calls::read(&json).ok()
    };
    let root = normalize(Path::new(&root));
    let named_config = named_config.as_deref().map(Path::new);
    let project = Project::new(&root, named_config, &load_config);
    json_or_exception(calls::answer_question(&name, &arguments, &project))
}

/// Reads the test results out of CSS, and returns them as JSON in the public shape of `index.d.ts`.
/// It does not go through [`call`], because the CSS is too long to be worth quoting as JSON.
#[napi(catch_unwind)]
pub fn parse(css: String, context_lines: u32) -> Result<String> {
    report::parse_to_json(&css, context_lines as usize)
        .map_err(|error| Error::from_reason(error.to_string()))
}

/// Returns whether whoever reads our standard output has closed it.
#[napi(catch_unwind)]
pub fn stdout_is_closed() -> bool {
    command::stdout_is_closed()
}

/// Returns whether standard output is a terminal.
/// Asking Node would make it set up `process.stdout`, which takes longer than a small suite.
#[napi(catch_unwind)]
pub fn stdout_is_terminal() -> bool {
    std::io::stdout().is_terminal()
}
