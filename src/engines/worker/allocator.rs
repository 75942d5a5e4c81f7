//! A global allocator that enforces the memory limit of the *worker*, the process that runs the built-in Sass compilers.

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

use super::exit::{OUT_OF_MEMORY, exit};
use crate::compile::Limit;

const MEBIBYTE: isize = 1024 * 1024;
/// How much memory the worker may have allocated at a time.
const MAX_BYTES_IN_USE: isize = Limit::WORKER_MEMORY_MIB as isize * MEBIBYTE;
/// How much memory the worker may hold after a compile, before it asks to be replaced.
const MAX_LEAKED_BYTES: isize = 32 * MEBIBYTE;

/// How many bytes are allocated now.
///
/// It is updated by a load and a store, which are far cheaper than an atomic add. Only the compiling
/// thread allocates much, and the others do so while it waits, so next to nothing is lost to a race.
static BYTES_IN_USE: AtomicIsize = AtomicIsize::new(0);
/// Whether memory is really freed. See `stop_freeing`.
static IS_FREEING: AtomicBool = AtomicBool::new(true);

/// An allocator that ends the process with [`OUT_OF_MEMORY`] rather than pass the limit or fail.
pub struct Capped<A> {
    /// The allocator that does the work.
    pub inner: A,
}

/// Makes the allocator leak all memory from now on.
/// This is for a forked child, in which freeing memory would make the system copy every page that it lies on.
#[cfg(forks)]
pub fn stop_freeing() {
    IS_FREEING.store(false, Relaxed);
}

/// Returns whether the worker holds so much memory after a compile that it should be replaced.
/// Both engines leak each compile's scopes, through reference cycles.
pub fn has_leaked_too_much() -> bool {
    BYTES_IN_USE.load(Relaxed) > MAX_LEAKED_BYTES
}

/// Counts `bytes` more as in use, or fewer if it is negative. Ends the process if that passes the limit.
#[inline]
fn count_or_exit(bytes: isize) {
    // A load and a store are far cheaper than an atomic add. Only one thread allocates much, so a race loses little.
    let in_use = BYTES_IN_USE.load(Relaxed).saturating_add(bytes);
    BYTES_IN_USE.store(in_use, Relaxed);
    if in_use > MAX_BYTES_IN_USE {
        exit(OUT_OF_MEMORY);
    }
}

/// Returns the pointer that the inner allocator has given, or ends the process if it has given none.
#[inline]
fn exit_if_null(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        exit(OUT_OF_MEMORY);
    }
    pointer
}

// SAFETY: calls go to the inner allocator with their arguments unchanged, and leaking is sound.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Capped<A> {
    /// Allocates memory, if the limit allows it.
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count_or_exit(layout.size() as isize);
        exit_if_null(unsafe { self.inner.alloc(layout) })
    }

    /// Frees memory, and takes it off the count of bytes in use.
    ///
    /// A forked child process switches `IS_FREEING` off and leaks instead. It shares its pages with its parent, and
    /// freeing would make the system copy them.
    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        if IS_FREEING.load(Relaxed) {
            let in_use = BYTES_IN_USE.load(Relaxed) - layout.size() as isize;
            BYTES_IN_USE.store(in_use, Relaxed);
            unsafe { self.inner.dealloc(pointer, layout) }
        }
    }

    /// Grows or shrinks an allocation, if the limit allows it.
    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        count_or_exit(new_size as isize - layout.size() as isize);
        exit_if_null(unsafe { self.inner.realloc(pointer, layout, new_size) })
    }
}
