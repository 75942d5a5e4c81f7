//! The limits on one compile. The worker reports a blown one by its exit code, since it may have
//! no stack or memory left to say more.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

const MEMORY_MIB: isize = 512;
const MOST_LEAKED_MIB: isize = 32;
pub const STACK_MIB: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Time = 71,
    Memory = 72,
    Stack = 73,
}

impl Limit {
    pub fn from_exit_code(code: i32) -> Option<Self> {
        const WINDOWS_STACK_OVERFLOW: i32 = 0xC000_00FD_u32 as i32;
        let code = if code == WINDOWS_STACK_OVERFLOW { Self::Stack as i32 } else { code };
        [Self::Time, Self::Memory, Self::Stack].into_iter().find(|&limit| limit as i32 == code)
    }

    pub fn message(self, timeout_ms: u64) -> String {
        match self {
            Self::Time => format!(
                "Sass timed out: it ran past the time limit of {timeout_ms} ms. Look for an endless loop, or raise `timeout`."
            ),
            Self::Memory => format!(
                "Sass ran out of memory (the limit is {MEMORY_MIB} MiB). Look for a value or an output that grows without end."
            ),
            Self::Stack => format!(
                "Sass recursion or nesting is too deep (the stack limit is {STACK_MIB} MiB). Look for a function or mixin that calls itself without end."
            ),
        }
    }

    pub fn exit(self) -> ! {
        super::fork::exit_with_copy(self as i32)
    }
}

/// Turns a stack overflow into [`Limit::Stack`], where it would otherwise abort and dump core.
#[cfg(unix)]
pub fn exit_on_stack_overflow() {
    extern "C" fn handle(_: libc::c_int) {
        Limit::Stack.exit()
    }
    // SAFETY: the handler calls only `kill` and `_exit`, which are async-signal-safe. It runs on
    // the alternate stack that Rust gives each thread for its own overflow handler.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handle as *const () as libc::sighandler_t;
        action.sa_flags = libc::SA_ONSTACK;
        for signal in [libc::SIGSEGV, libc::SIGBUS] {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

/// Windows has an exit code of its own for a stack overflow.
#[cfg(not(unix))]
pub fn exit_on_stack_overflow() {}

/// An allocator that ends the process with [`Limit::Memory`] rather than pass the limit or fail.
pub struct Capped<A>(pub A);

static IS_FREEING: AtomicBool = AtomicBool::new(true);
static IN_USE: AtomicIsize = AtomicIsize::new(0);

/// For a forked copy, in which freeing memory would duplicate every page that it lies on.
#[cfg(unix)]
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
        Limit::Memory.exit();
    }
}

#[inline]
fn granted(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        Limit::Memory.exit();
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
