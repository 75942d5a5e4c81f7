//! The built-in compilers. They can abort the process, so only the worker runs them.

mod compilation;
mod grass;
mod grass_fs;
mod sasso;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

pub use compilation::{Fork, Host};

use crate::compile::{BuiltInEngine, CompileError, ErrorKind, Outcome, Request};
use compilation::Compilation;

pub fn compile(request: Request, host: Rc<dyn Host>) -> Outcome {
    let compilation = Rc::new(Compilation::new(request, host));
    let run = || {
        let entry = compilation
            .entry()
            .map_err(|message| CompileError::new(ErrorKind::Setup, message))?;
        match compilation.request.engine {
            Some(BuiltInEngine::Grass) => grass::compile(&compilation, entry),
            _ => sasso::compile(&compilation, entry),
        }
    };
    let result = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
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
    });
    compilation.finish(result)
}
