//! The worker's main loop, which reads each request from standard input and writes its outcome to standard output.
//!
//! The worker is the process in which the built-in engines run, and the *addon* is our code in Node that has started
//! it. During a compile the worker may fork, so that a *child* runs one `assert-error` block and reports its outcome.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::mpsc::Receiver;
use std::thread::{self, JoinHandle};

use serde::de::DeserializeOwned;

use super::allocator::has_leaked_too_much;
use super::exit::{OUT_OF_MEMORY, OUT_OF_STACK, exit};
use super::fork::{self, report_and_exit_if_child};
use super::signals::exit_on_stack_overflow;
use crate::compile::{ImporterAnswer, ImporterCall, Request};
use crate::engines::built_in::{self, Fork, Host};
use crate::engines::process::{Reply, Step, read_lines, write_line};

/// The stack size of the thread that compiles. It sets how deep Sass may recurse.
const COMPILER_STACK_BYTES: usize = 64 * 1024 * 1024;

/// The worker's exit code after a panic, or once it cannot talk to the addon.
const FAILURE: i32 = 1;

/// Runs the worker: compiles each request until standard input closes, which it does however Node ends.
pub fn serve() -> ! {
    exit_on_stack_overflow();
    // A panic is reported in the outcome, and printing a backtrace would only delay that.
    std::panic::set_hook(Box::new(|_| {}));
    match start_compiler_thread() {
        Ok(compiler) => exit(wait_for_exit_code(compiler)),
        // What keeps a thread from starting is a lack of memory for its stack.
        Err(_) => exit(OUT_OF_MEMORY),
    }
}

/// Starts the thread that compiles the addon's requests, and returns its handle.
fn start_compiler_thread() -> io::Result<JoinHandle<()>> {
    // This sends our greeting to the addon, and starts a thread that reads standard input. That thread calls `exit`
    // when the input closes.
    let input_lines = read_lines(exit)?;
    thread::Builder::new()
        .stack_size(COMPILER_STACK_BYTES)
        .spawn(move || compile_each_request(input_lines))
}

/// Waits for the compiling thread to end, and returns the code with which the worker should exit.
fn wait_for_exit_code(compiler: JoinHandle<()>) -> i32 {
    // Under Wine, a thread that overflows its stack can vanish without running our handler. `join` itself then panics.
    let Ok(thread_result) = catch_unwind(AssertUnwindSafe(|| compiler.join())) else {
        return OUT_OF_STACK;
    };
    match thread_result {
        Ok(()) => 0,
        Err(_panic) => FAILURE,
    }
}

/// Compiles one request after another, and sends each outcome to the addon. It ends only with the process.
fn compile_each_request(input_lines: Receiver<String>) {
    let addon = Rc::new(AddonConnection { input_lines });
    // The compiler uses the same connection as its `Host`, through which it calls the user's importers.
    let host: Rc<dyn Host> = addon.clone();
    loop {
        let request: Request = addon.receive();
        let outcome = built_in::compile(request, &host);
        // A child that was forked during the compile also returns from it. The child reports its outcome and exits
        // here, so only the worker itself goes on.
        report_and_exit_if_child(Some(&outcome));
        #[cfg(profiling)]
        write_profile();
        addon.send(Step::Done(Box::new(outcome)));
    }
}

/// Writes the counters of a build for profile-guided optimisation (`scripts/pgo.js`), and resets them.
/// LLVM would write them as the process ends, but the worker is killed or calls `_exit`.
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

/// The worker's end of its pipes to the addon. If either pipe fails, the worker exits.
struct AddonConnection {
    input_lines: Receiver<String>,
}

impl AddonConnection {
    /// Sends the addon one `step` of a compile, which is a call to an importer or the final outcome. The reply also
    /// says whether this worker is *spent*: it has leaked so much memory that the addon should replace it.
    fn send(&self, step: Step) {
        let reply = Reply {
            step,
            is_spent: has_leaked_too_much(),
        };
        if write_line(io::stdout().lock(), &reply).is_err() {
            // The addon has closed its pipe, so nobody is left to serve.
            exit(FAILURE);
        }
    }

    /// Waits for the addon's next line, and reads it as JSON. The worker exits if the input has closed or is
    /// unreadable, since it then has nobody to serve.
    fn receive<T: DeserializeOwned>(&self) -> T {
        let Ok(line) = self.input_lines.recv() else {
            exit(FAILURE)
        };
        serde_json::from_str(&line).unwrap_or_else(|_| exit(FAILURE))
    }
}

impl Host for AddonConnection {
    /// Has the addon call one of the user's JavaScript importers, and waits for the answer.
    ///
    /// A forked child cannot do that, because the thread that reads the addon's answers exists only in the parent.
    /// The child then exits without an outcome, and its `assert-error` block later gets a compile of its own.
    fn call_importer(&self, call: ImporterCall) -> ImporterAnswer {
        // In a forked child this never returns. In the worker itself it does nothing.
        let no_outcome = None;
        report_and_exit_if_child(no_outcome);

        self.send(Step::Call(call));
        self.receive()
    }

    fn fork(&self) -> Fork {
        fork::fork()
    }
}
