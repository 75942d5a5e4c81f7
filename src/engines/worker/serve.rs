//! The worker's loop: a request in, an outcome out.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::mpsc::Receiver;
use std::thread;

use serde::de::DeserializeOwned;

use super::exit::exit;
use super::fork::{self, leave_if_copy};
use super::limits::{
    OUT_OF_MEMORY, OUT_OF_STACK, STACK_MIB, exit_on_stack_overflow, has_leaked_too_much,
};
use crate::compile::{ImporterAnswer, ImporterCall};
use crate::engines::built_in::{self, Fork, Host};
use crate::engines::process::{Reply, Step, read_lines, write_line};

/// Compiles until standard input closes, which it does however Node ends.
pub fn serve() -> ! {
    exit_on_stack_overflow();
    // A panic is reported in the outcome, and printing a backtrace would only delay that.
    std::panic::set_hook(Box::new(|_| {}));
    let Ok(lines) = read_lines(exit) else {
        exit(OUT_OF_MEMORY)
    };
    match thread::Builder::new()
        .stack_size(STACK_MIB << 20)
        .spawn(move || compile_each(lines))
    {
        // `join` itself panics if the thread has vanished, as it does where Wine finds no stack left for a handler.
        Ok(compiler) => match catch_unwind(AssertUnwindSafe(|| compiler.join())) {
            Ok(ending) => exit(ending.map_or(1, |()| 0)),
            Err(_) => exit(OUT_OF_STACK),
        },
        Err(_) => exit(OUT_OF_MEMORY),
    }
}

fn compile_each(lines: Receiver<String>) {
    let pipe = Rc::new(Pipe { lines });
    let host: Rc<dyn Host> = pipe.clone();
    loop {
        let outcome = built_in::compile(pipe.receive(), &host);
        leave_if_copy(Some(&outcome));
        #[cfg(profiling)]
        write_profile();
        pipe.send(Step::Done(Box::new(outcome)));
    }
}

/// For `scripts/pgo.js`. LLVM would write it as the process ends, but this one is killed or calls `_exit`.
#[cfg(profiling)]
fn write_profile() {
    unsafe extern "C" {
        fn __llvm_profile_write_file() -> i32;
        fn __llvm_profile_reset_counters();
    }
    // SAFETY: both are part of the runtime that `-Cprofile-generate` links, and take no arguments.
    unsafe {
        __llvm_profile_write_file();
        __llvm_profile_reset_counters();
    }
}

struct Pipe {
    lines: Receiver<String>,
}

impl Pipe {
    fn send(&self, step: Step) {
        let is_spent = has_leaked_too_much();
        if write_line(io::stdout().lock(), &Reply { step, is_spent }).is_err() {
            exit(1);
        }
    }

    fn receive<T: DeserializeOwned>(&self) -> T {
        let value = self
            .lines
            .recv()
            .ok()
            .and_then(|line| serde_json::from_str(&line).ok());
        value.unwrap_or_else(|| exit(1))
    }
}

impl Host for Pipe {
    fn call_importer(&self, call: ImporterCall) -> ImporterAnswer {
        // A copy has no thread that reads the pipe.
        leave_if_copy(None);
        self.send(Step::Call(call));
        self.receive()
    }

    fn fork(&self) -> Fork {
        fork::fork()
    }
}
