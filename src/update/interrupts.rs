//! Delays Ctrl-C, and other requests to end the process, while a user's file is being written.
//! The request is not lost: it takes effect as soon as the file is whole.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Held by the thread that is writing. A process has one set of handlers, so threads take turns.
static WRITING: Mutex<()> = Mutex::new(());

/// Waits until no other thread is writing, and returns the guard that keeps them waiting.
fn wait_for_turn() -> MutexGuard<'static, ()> {
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work`, and delivers a signal that would end the process only once that is done.
///
/// Blocking the signals would not do, since any of Node's other threads could still receive them.
/// So their handlers are swapped for one that only takes a note.
#[cfg(unix)]
pub fn without_interrupts<T>(work: impl FnOnce() -> T) -> T {
    use std::sync::atomic::{AtomicI32, Ordering};

    const SIGNALS: [libc::c_int; 4] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT];
    /// The signal that came during the work, or zero.
    static DELAYED: AtomicI32 = AtomicI32::new(0);
    extern "C" fn take_note(signal: libc::c_int) {
        DELAYED.store(signal, Ordering::SeqCst);
    }

    let _turn = wait_for_turn();
    let delaying = action_that_calls(take_note);
    let usual_actions = SIGNALS.map(|signal| swap_action(signal, &delaying));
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

/// Returns the action that has a signal call `handler`, and then resumes any interrupted system call.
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

/// Runs `work`, and lets Ctrl-C or the closing of the console end the process only once that is done.
///
/// Windows calls the handlers on a new thread, the newest handler first. Ours waits for the work,
/// and then passes the event on.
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
        drop(wait_for_turn());
        NOT_HANDLED
    }

    // SAFETY: the handler is a plain function, which is valid until it is removed below.
    unsafe { SetConsoleCtrlHandler(wait_for_work, ADD) };
    let turn = wait_for_turn();
    let outcome = work();
    // Removing a handler waits for one that is running, so that must be let through first.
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
