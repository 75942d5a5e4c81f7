//! The worker's side: one thread compiles, one keeps the time, and the main one reads the pipe.

use std::io::{self, BufRead};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::fork::{self, exit_with_copy, leave_if_copy};
use super::limits::{Limit, STACK_MIB, exit_on_stack_overflow, has_leaked_too_much};
use super::{Reply, Step, write_line};
use crate::compile::{ImporterAnswer, ImporterCall, Request};
use crate::engine::{self, Fork, Host};

/// Compiles until standard input closes, which it does however Node ends.
pub fn serve() -> ! {
    exit_on_stack_overflow();
    // A panic is reported in the outcome, and printing a backtrace would only delay that.
    std::panic::set_hook(Box::new(|_| {}));
    let (send_line, lines) = channel();
    let (set_timer, timer) = channel();
    let compiler =
        thread::Builder::new().stack_size(STACK_MIB << 20).spawn(move || compile_each(lines, &set_timer));
    if compiler.is_err() || thread::Builder::new().spawn(move || keep_time(&timer)).is_err() {
        Limit::Memory.exit();
    }
    for line in io::stdin().lock().lines().map_while(Result::ok) {
        if send_line.send(line).is_err() {
            break;
        }
    }
    exit_with_copy(0)
}

/// Each compile sends its time limit as it starts, and anything as it ends.
fn keep_time(timer: &Receiver<Duration>) {
    while let Ok(limit) = timer.recv() {
        if timer.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            Limit::Time.exit();
        }
    }
    // The compiling thread has died, and nothing else would tell the addon.
    exit_with_copy(1)
}

fn compile_each(lines: Receiver<String>, set_timer: &Sender<Duration>) {
    let pipe = Rc::new(Pipe { lines });
    let host: Rc<dyn Host> = pipe.clone();
    loop {
        let request: Request = pipe.receive();
        let _ = set_timer.send(Duration::from_millis(request.timeout_ms));
        let outcome = engine::compile(request, &host);
        leave_if_copy(Some(&outcome));
        let _ = set_timer.send(Duration::ZERO);
        pipe.send(Step::Done(outcome));
    }
}

struct Pipe {
    lines: Receiver<String>,
}

impl Pipe {
    fn send(&self, step: Step) {
        let is_spent = has_leaked_too_much();
        if write_line(io::stdout().lock(), &Reply { step, is_spent }).is_err() {
            exit_with_copy(1);
        }
    }

    fn receive<T: DeserializeOwned>(&self) -> T {
        let value = self.lines.recv().ok().and_then(|line| serde_json::from_str(&line).ok());
        value.unwrap_or_else(|| exit_with_copy(1))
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
