//! Keeps async compiles to one for each core, since each under way needs a process.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;

type Work = Box<dyn FnOnce(CompileSlot) + Send>;

struct Queue {
    running: usize,
    waiting: VecDeque<Work>,
}

static QUEUE: Mutex<Queue> = Mutex::new(Queue {
    running: 0,
    waiting: VecDeque::new(),
});

fn queue() -> MutexGuard<'static, Queue> {
    QUEUE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// Runs `work` on a thread of its own, once a core is free. If there can be no thread, drops it.
pub fn when_a_slot_is_free(work: impl FnOnce(CompileSlot) + Send + 'static) {
    let mut queue = queue();
    if queue.running >= cores() {
        return queue.waiting.push_back(Box::new(work));
    }
    queue.running += 1;
    drop(queue);
    start(Box::new(work));
}

fn start(work: Work) {
    let slot = CompileSlot {
        is_over: AtomicBool::new(false),
    };
    let _ = thread::Builder::new().spawn(move || work(slot));
}

pub struct CompileSlot {
    is_over: AtomicBool,
}

impl CompileSlot {
    /// For a compile that is kept waiting by its importer. That may itself be waiting for a compile,
    /// so the newest goes first.
    pub fn give_way(&self) {
        self.pass_to(VecDeque::pop_back);
    }

    fn pass_to(&self, pick: fn(&mut VecDeque<Work>) -> Option<Work>) {
        if self.is_over.swap(true, SeqCst) {
            return;
        }
        let mut queue = queue();
        let Some(work) = pick(&mut queue.waiting) else {
            queue.running -= 1;
            return;
        };
        drop(queue);
        start(work);
    }
}

impl Drop for CompileSlot {
    fn drop(&mut self) {
        self.pass_to(VecDeque::pop_front);
    }
}
