//! The built-in compilers, sasso and grass. They can abort the process, so only the worker runs them.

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

/// Compiles `request` on the built-in engine that its route names.
///
/// If the engine rejects the default namespace of a `@use`, the compile starts again with that
/// rule mended. See [`NamespaceFix`].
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
        let Some(new_fix) = needed_fix.filter(|fix| !fixes.contains(fix)) else {
            return compilation.finish(result);
        };
        if compilation.is_forked_child() {
            // A forked child cannot start again. After a crash, the suite gives its block a compile of its own.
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
        Err(LoadError::Typo(error)) => return Err(*error),
        Err(LoadError::Resolve(error)) => {
            return Err(CompileError::new(ErrorKind::Setup, error.to_string()));
        }
    };
    let result = match compilation.request.route {
        Route::Grass { .. } => grass::compile(compilation, entry),
        _ => sasso::compile(compilation, entry),
    };
    let css = result.map_err(|error| compilation.with_place_of_typo(error))?;
    if compilation.request.checks_media_extends {
        media_extends::refuse_extend_across_media(&css)?;
    }
    Ok(css)
}

/// Returns the text with which a panic was raised.
fn panic_message(payload: &(dyn Any + Send)) -> &str {
    if let Some(text) = payload.downcast_ref::<String>() {
        text
    } else if let Some(text) = payload.downcast_ref::<&str>() {
        text
    } else {
        "no reason given"
    }
}
