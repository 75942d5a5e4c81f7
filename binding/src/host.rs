//! The pipes of `lib/engines/host.js`, which must block while JavaScript runs a compile.

use std::io::{ErrorKind, Write};
use std::sync::mpsc::Receiver;
use std::sync::{LazyLock, Mutex, PoisonError};

use napi_derive::napi;
use sass_true_core::engines::process::read_lines;
use sass_true_core::engines::worker::exit;

/// The next line from the addon that started it. The first call greets that.
#[napi(catch_unwind)]
pub fn host_receive() -> String {
    static LINES: LazyLock<Mutex<Option<Receiver<String>>>> =
        LazyLock::new(|| Mutex::new(read_lines(exit).ok()));
    let lines = LINES.lock().unwrap_or_else(PoisonError::into_inner);
    lines
        .as_ref()
        .and_then(|lines| lines.recv().ok())
        .unwrap_or_else(|| exit(0))
}

/// Node makes the pipe non-blocking as soon as a package looks at `process.stdout`.
#[napi(catch_unwind)]
pub fn host_send(line: String) {
    let (line, mut stdout) = (line + "\n", std::io::stdout().lock());
    let mut rest = line.as_bytes();
    loop {
        let step = if rest.is_empty() {
            stdout.flush().map(|()| None)
        } else {
            stdout.write(rest).map(Some)
        };
        match step {
            Ok(Some(written)) => rest = &rest[written..],
            Ok(None) => return,
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
            {
                std::thread::sleep(std::time::Duration::from_micros(50));
            }
            Err(_) => exit(0),
        }
    }
}
