//! The built-in compilers. They can abort the process, so only the worker runs them.

mod compilation;
mod grass;
mod grass_fs;
mod media_extends;
mod namespaces;
mod nested_members;
mod sasso;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

pub use self::{grass::GRASS, sasso::SASSO};
pub use compilation::{Fork, Host};

use crate::compile::{CompileError, ErrorKind, Outcome, Request, Route};
use compilation::Compilation;
use namespaces::NamespaceFix;

pub fn compile(request: Request, host: &Rc<dyn Host>) -> Outcome {
    let request = Rc::new(request);
    let mut fixes = Vec::new();
    loop {
        let compilation = Rc::new(Compilation::new(
            Rc::clone(&request),
            Rc::clone(host),
            fixes.clone(),
        ));
        let result = run_engine(&compilation);
        let fix = result.as_ref().err().and_then(NamespaceFix::for_error);
        match fix.filter(|fix| !fixes.contains(fix)) {
            None => return compilation.finish(result),
            // A copy cannot start again. This kind of error makes the suite compile its block anew.
            Some(_) if compilation.is_copy() => {
                return CompileError::new(ErrorKind::Crash, "").into();
            }
            Some(fix) => fixes.push(fix),
        }
    }
}

fn run_engine(compilation: &Rc<Compilation>) -> Result<String, CompileError> {
    let run = || {
        let entry = compilation
            .entry()
            .map_err(|message| CompileError::new(ErrorKind::Setup, message))?;
        let css = match compilation.request.route {
            Route::Grass { .. } => grass::compile(compilation, entry)?,
            _ => sasso::compile(compilation, entry)?,
        };
        if compilation.request.checks_media_extends {
            media_extends::check(css)
        } else {
            Ok(css)
        }
    };
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(CompileError::new(
            ErrorKind::Crash,
            format!(
                "The Sass engine crashed: {}",
                text.unwrap_or("no reason given")
            ),
        ))
    })
}
