//! Runs a compile on one of the built-in Sass compilers, or *engines*: sasso and grass.
//!
//! They can abort the process, so they run only in a separate worker process. The `host` is that worker, which
//! calls the user's importers for them. The *entry* is the stylesheet with which a compile starts.

mod compilation;
mod grass;
mod grass_fs;
mod media_extends;
mod namespaces;
mod nested_members;
mod position;
mod question;
mod sasso;
mod sasso_messages;
mod strictness;
mod typos;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

pub use self::{grass::GRASS, sasso::SASSO};
pub use compilation::{Fork, Host};

use crate::compile::{CompileError, ErrorKind, Outcome, Request, Route};
use compilation::{Compilation, LoadError};
use namespaces::NamespaceFix;

/// Compiles `request` on the built-in engine that it names.
///
/// Both engines wrongly reject a rule such as `@use 'pkg:name'`. After that error, the compile starts again with
/// a [`NamespaceFix`], which adds `as name` to the rule. That repeats until no new fix is needed.
pub fn compile(request: Request, host: &Rc<dyn Host>) -> Outcome {
    let request = Rc::new(request);
    let mut fixes = Vec::new();
    loop {
        let compilation = Rc::new(Compilation::new(
            Rc::clone(&request),
            Rc::clone(host),
            fixes.clone(),
        ));
        let result = run_engine_catching_panic(&compilation);
        let needed_fix = match &result {
            Ok(_) => None,
            Err(error) => NamespaceFix::for_error(error),
        };
        let new_fix = match needed_fix {
            Some(fix) if !fixes.contains(&fix) => fix,
            // The compile has succeeded, or has failed in a way that no new fix can mend.
            _ => return compilation.finish(result),
        };
        if compilation.is_forked_child() {
            // This process was forked to run one `assert-error` block, and cannot start again.
            // Reporting a crash makes the test runner give that block a compile of its own.
            return CompileError::new(ErrorKind::Crash, "").into();
        }
        fixes.push(new_fix);
    }
}

/// Runs the engine, and turns a panic in it into an error.
fn run_engine_catching_panic(compilation: &Rc<Compilation>) -> Result<String, CompileError> {
    match catch_unwind(AssertUnwindSafe(|| run_engine(compilation))) {
        Ok(result) => result,
        Err(panic) => {
            let message = format!("The Sass engine crashed: {}", panic_message(&*panic));
            Err(CompileError::new(ErrorKind::Crash, message))
        }
    }
}

/// Loads the entry, and compiles it to CSS on sasso or grass.
fn run_engine(compilation: &Rc<Compilation>) -> Result<String, CompileError> {
    let entry = match compilation.load_entry() {
        Ok(entry) => entry,
        // A typo is a mistake that Dart Sass refuses and these engines could let pass, so we check for it ourselves.
        Err(LoadError::Typo(error)) => return Err(*error),
        Err(LoadError::Resolve(error)) => {
            return Err(CompileError::new(ErrorKind::Setup, error.to_string()));
        }
    };
    let result = match compilation.request.route {
        Route::Grass { .. } => grass::compile(compilation, entry),
        _ => sasso::compile(compilation, entry),
    };
    // If we have refused a loaded stylesheet for a typo, that explains the failure better than the engine's error.
    let css = result.map_err(|error| compilation.prefer_typo_error(error))?;
    // Dart Sass refuses an `@extend` across media queries. For these engines we make that check ourselves.
    if compilation.request.checks_media_extends {
        media_extends::refuse_extend_across_media(&css)?;
    }
    Ok(css)
}

/// Returns the text with which a panic was raised.
fn panic_message(payload: &(dyn Any + Send)) -> &str {
    // `panic!` carries a `String` if its message is formatted, and a `&str` if it is a literal.
    if let Some(text) = payload.downcast_ref::<String>() {
        text
    } else if let Some(text) = payload.downcast_ref::<&str>() {
        text
    } else {
        "no reason given"
    }
}
