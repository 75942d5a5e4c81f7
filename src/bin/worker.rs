//! The executable that ships beside the addon and runs the built-in engines.

use mimalloc::MiMalloc;
use sass_true_core::engines::worker::{Capped, serve};

/// The allocator that holds each compile to the memory limit.
#[global_allocator]
static ALLOCATOR: Capped<MiMalloc> = Capped { inner: MiMalloc };

/// Serves compiles until the addon closes our standard input.
fn main() {
    serve()
}
