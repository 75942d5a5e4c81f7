//! Delays Ctrl-C, and other requests to end the process, while a user's file is being written.
//! The request is not lost: it takes effect as soon as the file is whole.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Held by the thread that is writing. A process has one set of handlers, so threads take turns.
static WRITING: Mutex<()> = Mutex::new(());

/// Waits until no other thread is writing, and returns the guard that keeps them waiting.
fn wait_for_turn() -> MutexGuard<'static, ()> {
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work`. If a signal to end the process arrives meanwhile, it is held back until `work` is done.
///
/// Blocking the signals would not do, since any of Node's other threads could still receive them.
/// So we swap the signals' handlers for one that only takes a note, and raise the noted signal again afterwards.
#[cfg(unix)]
pub fn without_interrupts<T>(work: impl FnOnce() -> T) -> T {
    use std::sync::atomic::{AtomicI32, Ordering};

    const SIGNALS: [libc::c_int; 4] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT];
    /// The signal that came during the work, or zero.
    static DELAYED: AtomicI32 = AtomicI32::new(0);
    extern "C" fn take_note(signal: libc::c_int) {
        DELAYED.store(signal, Ordering::SeqCst);
    }

    // All threads share one set of handlers, so this lock lets only one thread swap them at a time.
    let _turn = wait_for_turn();
    let noting_action = action_that_calls(take_note);
    let usual_actions = SIGNALS.map(|signal| swap_action(signal, &noting_action));
    let outcome = work();
    for (signal, usual_action) in SIGNALS.into_iter().zip(&usual_actions) {
        swap_action(signal, usual_action);
    }

    let delayed_signal = DELAYED.swap(0, Ordering::SeqCst);
    if delayed_signal != 0 {
        // SAFETY: `raise` takes no pointer.
        unsafe { libc::raise(delayed_signal) };
    }
    outcome
}

/// Returns a `sigaction` that calls `handler` when a signal arrives.
/// With `SA_RESTART`, a system call that the signal has interrupted then goes on instead of failing.
#[cfg(unix)]
fn action_that_calls(handler: extern "C" fn(libc::c_int)) -> libc::sigaction {
    // SAFETY: all zeros is a valid `sigaction`, with an empty mask.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    action.sa_sigaction = handler as libc::sighandler_t;
    action.sa_flags = libc::SA_RESTART;
    action
}

/// Sets what the process does on a signal, and returns what it did before.
#[cfg(unix)]
fn swap_action(signal: libc::c_int, action: &libc::sigaction) -> libc::sigaction {
    // SAFETY: all zeros is a valid `sigaction`, and both pointers are valid for the call.
    unsafe {
        let mut previous = std::mem::zeroed();
        libc::sigaction(signal, action, &raw mut previous);
        previous
    }
}

/// Runs `work`. If the user presses Ctrl-C or closes the console meanwhile, the process ends only after `work`.
///
/// Windows calls the handlers of such an event on a new thread, the newest handler first. Our handler waits for
/// the lock that we hold during `work`. It then answers `NOT_HANDLED`, so that the usual handlers run.
#[cfg(windows)]
pub fn without_interrupts<T>(work: impl FnOnce() -> T) -> T {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn SetConsoleCtrlHandler(handler: extern "system" fn(u32) -> i32, add: i32) -> i32;
    }
    const ADD: i32 = 1;
    const REMOVE: i32 = 0;
    const NOT_HANDLED: i32 = 0;
    extern "system" fn wait_for_work(_event: u32) -> i32 {
        // This takes the lock only to wait until it is free.
        drop(wait_for_turn());
        NOT_HANDLED
    }

    // SAFETY: the handler is a plain function, which is valid until it is removed below.
    unsafe { SetConsoleCtrlHandler(wait_for_work, ADD) };
    let turn = wait_for_turn();
    let outcome = work();
    // Release the lock first. Removing our handler waits until it has returned, and it may be waiting for the lock.
    drop(turn);
    // SAFETY: as above.
    unsafe { SetConsoleCtrlHandler(wait_for_work, REMOVE) };
    outcome
}

#[cfg(all(test, unix))]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    #[test]
    fn an_interrupt_arrives_after_the_work() {
        static HAS_ARRIVED: AtomicBool = AtomicBool::new(false);
        extern "C" fn note_arrival(_signal: libc::c_int) {
            HAS_ARRIVED.store(true, Ordering::SeqCst);
        }
        let swap = |action: &libc::sigaction| {
            let _turn = wait_for_turn();
            swap_action(libc::SIGINT, action)
        };

        let usual_action = swap(&action_that_calls(note_arrival));
        let arrived_during_work = without_interrupts(|| {
            // SAFETY: `raise` takes no pointer.
            unsafe { libc::raise(libc::SIGINT) };
            HAS_ARRIVED.load(Ordering::SeqCst)
        });
        swap(&usual_action);
        assert!(!arrived_during_work);
        assert!(HAS_ARRIVED.load(Ordering::SeqCst));
    }
}
