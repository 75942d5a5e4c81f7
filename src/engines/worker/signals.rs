//! The signal handlers of the *worker*, the process that runs the built-in Sass compilers.
//! A platform without `fork` has none.

/// Makes a stack overflow end the worker with its own exit code, where it would otherwise abort and dump core.
#[cfg(forks)]
pub fn exit_on_stack_overflow() {
    use super::exit::{OUT_OF_STACK, exit};

    extern "C" fn on_overflow(_signal: libc::c_int) {
        exit(OUT_OF_STACK)
    }
    // An overflow raises `SIGSEGV` on Linux, and either signal on macOS. The normal stack is full by then, so
    // `SA_ONSTACK` runs the handler on the spare stack that Rust sets up for each thread.
    for signal in [libc::SIGSEGV, libc::SIGBUS] {
        set_handler(signal, on_overflow, libc::SA_ONSTACK);
    }
}

/// Does nothing on this platform, where Rust's own handler reports an overflow on standard error.
#[cfg(not(forks))]
pub fn exit_on_stack_overflow() {}

/// Makes `handler` run on `signal`, with these `sigaction` flags. It must call only what is async-signal-safe.
#[cfg(forks)]
pub fn set_handler(signal: libc::c_int, handler: extern "C" fn(libc::c_int), flags: libc::c_int) {
    // SAFETY: all zeros is a valid `sigaction`, with an empty mask.
    let mut action: libc::sigaction = unsafe { std::mem::zeroed() };
    action.sa_sigaction = handler as libc::sighandler_t;
    action.sa_flags = flags;
    // SAFETY: `action` is valid, and a null pointer declines the old action.
    unsafe { libc::sigaction(signal, &action, std::ptr::null_mut()) };
}
