//! The worker's limits on memory and stack. It reports a blown one by its exit code, since it may
//! have none of either left to say more.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

use super::exit::exit;
use crate::compile::Limit;
use crate::engines::process::Ending;

const MEMORY_MIB: isize = Limit::WORKER_MEMORY_MIB as isize;
const MOST_LEAKED_MIB: isize = 32;
pub const STACK_MIB: usize = 64;

pub const OUT_OF_MEMORY: i32 = 72;
pub const OUT_OF_STACK: i32 = 73;

pub fn blown_limit(ending: &Ending) -> Option<Limit> {
    match ending.status?.code() {
        Some(OUT_OF_MEMORY) => Some(Limit::Memory(Some(Limit::WORKER_MEMORY_MIB))),
        Some(OUT_OF_STACK) => Some(Limit::Stack),
        _ => ending
            .stderr
            .contains("has overflowed its stack")
            .then_some(Limit::Stack),
    }
}

/// Turns a stack overflow into [`Limit::Stack`], where it would otherwise abort and dump core.
#[cfg(forks)]
pub fn exit_on_stack_overflow() {
    extern "C" fn handle(_: libc::c_int) {
        exit(OUT_OF_STACK)
    }
    // It runs on the alternate stack that Rust gives each thread for its own overflow handler. Linux raises the
    // first of these for a guard page, and macOS either.
    for signal in [libc::SIGSEGV, libc::SIGBUS] {
        on_signal(signal, handle, libc::SA_ONSTACK);
    }
}

/// `handler` must call only what is async-signal-safe.
#[cfg(forks)]
pub fn on_signal(signal: libc::c_int, handler: extern "C" fn(libc::c_int), flags: libc::c_int) {
    // SAFETY: all zeros is a valid `sigaction`, with an empty mask.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler as libc::sighandler_t, flags);
        libc::sigaction(signal, &action, std::ptr::null_mut());
    }
}

/// Rust's own handler says on stderr what has happened.
#[cfg(not(forks))]
pub fn exit_on_stack_overflow() {}

/// An allocator that ends the process with [`Limit::Memory`] rather than pass the limit or fail.
pub struct Capped<A>(pub A);

static IS_FREEING: AtomicBool = AtomicBool::new(true);
static IN_USE: AtomicIsize = AtomicIsize::new(0);

/// For a forked copy, in which freeing memory would duplicate every page that it lies on.
#[cfg(forks)]
pub fn stop_freeing() {
    IS_FREEING.store(false, Relaxed);
}

/// Both engines leak each compile's scopes, through reference cycles.
pub fn has_leaked_too_much() -> bool {
    IN_USE.load(Relaxed) > MOST_LEAKED_MIB << 20
}

/// A load and a store are far cheaper than an atomic add. Only the compiling thread allocates much,
/// and the others do so while it waits, so next to nothing is lost to a race.
#[inline]
fn count(bytes: isize) {
    let in_use = IN_USE.load(Relaxed).saturating_add(bytes);
    IN_USE.store(in_use, Relaxed);
    if in_use > MEMORY_MIB << 20 {
        exit(OUT_OF_MEMORY);
    }
}

#[inline]
fn granted(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        exit(OUT_OF_MEMORY);
    }
    pointer
}

// SAFETY: calls go to the inner allocator with their arguments unchanged, and leaking is sound.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Capped<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        granted(unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        if IS_FREEING.load(Relaxed) {
            IN_USE.store(IN_USE.load(Relaxed) - layout.size() as isize, Relaxed);
            unsafe { self.0.dealloc(pointer, layout) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        count(new_size as isize - layout.size() as isize);
        granted(unsafe { self.0.realloc(pointer, layout, new_size) })
    }
}
