//! Limits how many asynchronous compiles run at once to the number of CPU cores, since each needs a process.
//!
//! A compile runs while it holds a [`CompilePermit`]. The others wait in a queue.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;

/// A compile that has not started yet.
type WaitingCompile = Box<dyn FnOnce(CompilePermit) + Send>;

/// The asynchronous compiles of this process.
struct Queue {
    permits_in_use: usize,
    /// The compiles that wait for a permit, the oldest first.
    waiting: VecDeque<WaitingCompile>,
}

/// Locks the one queue of this process.
fn lock_queue() -> MutexGuard<'static, Queue> {
    static QUEUE: Mutex<Queue> = Mutex::new(Queue {
        permits_in_use: 0,
        waiting: VecDeque::new(),
    });
    QUEUE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns how many cores this process may use.
pub fn core_count() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// Runs `compile` on a thread of its own, at once if a core is free, and else when its turn comes.
pub fn run_when_a_core_is_free(compile: impl FnOnce(CompilePermit) + Send + 'static) {
    let mut queue = lock_queue();
    if queue.permits_in_use >= core_count() {
        queue.waiting.push_back(Box::new(compile));
        return;
    }
    queue.permits_in_use += 1;
    // Unlock first: if no thread can be started, the permit is dropped at once, and that locks the queue.
    drop(queue);
    start_with_permit(Box::new(compile));
}

/// Starts `compile` on a new thread, with a permit that has already been counted.
/// If no thread can be started, the compile and its permit are dropped.
fn start_with_permit(compile: WaitingCompile) {
    let permit = CompilePermit {
        is_released: AtomicBool::new(false),
    };
    let _ = thread::Builder::new().spawn(move || compile(permit));
}

/// Which of the waiting compiles gets a permit that is released.
enum NextInLine {
    Oldest,
    Newest,
}

/// The right to run one compile. When it is dropped, the compile that has waited longest starts.
pub struct CompilePermit {
    is_released: AtomicBool,
}

impl CompilePermit {
    /// Gives up the permit while this compile waits for a user's importer, so that another compile can start.
    ///
    /// The importer may itself have started a compile, and be waiting for its result. That compile would be the
    /// newest in the queue, so the newest gets the permit.
    pub fn release_early(&self) {
        self.release(NextInLine::Newest);
    }

    /// Hands the permit to a waiting compile, or frees it if none waits. Only the first call has an effect.
    fn release(&self, next: NextInLine) {
        let was_released = self.is_released.swap(true, SeqCst);
        if was_released {
            return;
        }
        let mut queue = lock_queue();
        let next_compile = match next {
            NextInLine::Oldest => queue.waiting.pop_front(),
            NextInLine::Newest => queue.waiting.pop_back(),
        };
        let Some(compile) = next_compile else {
            queue.permits_in_use -= 1;
            return;
        };
        // The permit passes straight to the next compile, so `permits_in_use` stays the same.
        drop(queue);
        start_with_permit(compile);
    }
}

impl Drop for CompilePermit {
    fn drop(&mut self) {
        self.release(NextInLine::Oldest);
    }
}
