//! Standard input and output for a child Node process that runs the `sass` package. See `lib/engines/host.js`.
//!
//! The *parent* is the test runner's process, which has started this one and exchanges lines of JSON with it.
//! The functions block, since that package's compiles and their calls to importers are synchronous.

use std::io::{ErrorKind, Write};
use std::sync::mpsc::Receiver;
use std::sync::{LazyLock, Mutex, PoisonError};

use napi_derive::napi;
use sass_true_core::engines::process::read_lines;
use sass_true_core::engines::worker::exit;

/// Waits for the next line from the parent, and returns it. If the parent has gone, this process exits.
/// The first call starts reading standard input, and tells the parent that this process is ready.
#[napi(catch_unwind)]
pub fn host_receive() -> String {
    // This holds `None` if the reading could not be started.
    static INPUT_LINES: LazyLock<Mutex<Option<Receiver<String>>>> =
        LazyLock::new(|| Mutex::new(read_lines(exit).ok()));
    let input_lines = INPUT_LINES.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(receiver) = input_lines.as_ref() else {
        exit(0)
    };
    match receiver.recv() {
        Ok(line) => line,
        Err(_disconnected) => exit(0),
    }
}

/// Sends a line to the parent on standard output. If the parent has gone, this process exits.
#[napi(catch_unwind)]
pub fn host_send(line: String) {
    let line = line + "\n";
    let mut stdout = std::io::stdout().lock();
    let mut unsent = line.as_bytes();
    while !unsent.is_empty() {
        let written = retry_while_pipe_is_full(|| stdout.write(unsent));
        unsent = &unsent[written..];
    }
    retry_while_pipe_is_full(|| stdout.flush());
}

/// Repeats a write until the pipe has room for it, and exits the process if the pipe is broken.
/// Node makes the pipe non-blocking as soon as any package looks at `process.stdout`.
fn retry_while_pipe_is_full<T>(mut write: impl FnMut() -> std::io::Result<T>) -> T {
    loop {
        match write() {
            Ok(result) => return result,
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
            {
                std::thread::sleep(std::time::Duration::from_micros(50));
            }
            Err(_) => exit(0),
        }
    }
}
