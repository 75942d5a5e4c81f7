//! Keeps Node within a cap on its address space, such as `ulimit -v` sets, on Linux with glibc.
//!
//! glibc gives each thread an *arena* to allocate from, and reserves 64 MB of addresses for each. With the threads
//! that our compiles and comparisons use, those alone can pass a cap of a gigabyte, and Node then aborts.

/// Makes all threads share one arena if the process has a cap on its address space. Node runs this as it loads the
/// addon. Without a cap it changes nothing, since threads allocate faster from arenas of their own.
#[napi_derive::module_init]
fn share_one_arena_under_a_cap() {
    let mut cap = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: `getrlimit` only writes to `cap`. If it fails, `cap` still says that there is none.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut cap) };
    if cap.rlim_cur != libc::RLIM_INFINITY {
        // SAFETY: this sets a number that glibc reads when a thread first allocates. It frees and moves nothing.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
