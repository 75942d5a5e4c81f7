//! Ends the *worker*, the process that runs the built-in Sass compilers, and explains its exit codes.
//!
//! The worker reports that it has run out of memory or stack by its exit code, since it may have none of
//! either left to say more.

#[cfg(not(forks))]
pub use std::process::exit;
#[cfg(forks)]
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

use crate::compile::Limit;
use crate::engines::process::Ending;

/// The exit code of a worker that has passed its memory limit.
pub const OUT_OF_MEMORY: i32 = 72;
/// The exit code of a worker whose stack has overflowed.
pub const OUT_OF_STACK: i32 = 73;

/// The process id of the forked child that the worker is waiting for, or zero if there is none.
#[cfg(forks)]
pub static FORKED_CHILD: AtomicI32 = AtomicI32::new(0);

/// Ends the process at once, after killing any forked child. It is safe to call in a signal handler.
#[cfg(forks)]
pub fn exit(code: i32) -> ! {
    // This is the child's process id, or zero if there is no child.
    let child = FORKED_CHILD.load(SeqCst);
    if child > 0 {
        // SAFETY: a stored id belongs to a child that has not been waited for, so no other process has it.
        unsafe { libc::kill(child, libc::SIGKILL) };
    }
    // SAFETY: `_exit` runs no handlers or destructors, so it may be called in any state.
    unsafe { libc::_exit(code) }
}

/// Returns the limit on memory or stack that a worker has exceeded, judging by its exit code and its stderr.
/// Returns `None` if it ended for another reason, or if its exit status is unknown.
pub fn exceeded_limit(ending: &Ending) -> Option<Limit> {
    match ending.status?.code() {
        Some(OUT_OF_MEMORY) => Some(Limit::Memory(Some(Limit::WORKER_MEMORY_MIB))),
        Some(OUT_OF_STACK) => Some(Limit::Stack),
        // On a platform where we install no handler for stack overflows, Rust's own handler prints this and aborts.
        _ if ending.stderr.contains("has overflowed its stack") => Some(Limit::Stack),
        _ => None,
    }
}
