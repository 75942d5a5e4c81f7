//! Runs several compiles of one test file at the same time.
//!
//! The *engine* is the Sass compiler that a request names. Each compile that is under way needs its own process of it.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use super::abilities;
use super::queue::core_count;
use crate::compile::Request;

/// Calls `compile` for each of `items`, on several threads if that is worthwhile for the engine of `request`.
///
/// Returns the results in the order of the items, or the first failure in that order. Once an item
/// has failed, no more are started.
pub fn map_in_parallel<Item: Sync, Output: Send, Failure: Send>(
    request: &Request,
    items: &[Item],
    compile: impl Fn(&Item) -> Result<Output, Failure> + Sync,
) -> Result<Vec<Output>, Failure> {
    let next_index = AtomicUsize::new(0);
    let threads = thread_count(request, items.len());
    let mut indexed_results = run_on_threads(threads, || {
        compile_until_none_left(items, &next_index, &compile)
    });
    indexed_results.sort_by_key(|(index, _)| *index);
    indexed_results
        .into_iter()
        .map(|(_, result)| result)
        .collect()
}

/// Does one thread's share of the work: takes the item at `next_index`, which all threads share, and calls `compile`
/// for it, until no item is left or one has failed. Returns each result together with the index of its item.
fn compile_until_none_left<Item, Output, Failure>(
    items: &[Item],
    next_index: &AtomicUsize,
    compile: impl Fn(&Item) -> Result<Output, Failure>,
) -> Vec<(usize, Result<Output, Failure>)> {
    let mut indexed_results = Vec::new();
    loop {
        let index = next_index.fetch_add(1, Relaxed);
        let Some(item) = items.get(index) else {
            return indexed_results;
        };
        let result = compile(item);
        if result.is_err() {
            // This stops every thread, since each will find that no item is left.
            next_index.store(items.len(), Relaxed);
        }
        indexed_results.push((index, result));
    }
}

/// Returns how many threads should share `compile_count` compiles: at least one, and at most one for each CPU core.
///
/// Each thread starts its own process of the engine, which pays off only if that process gets enough compiles.
fn thread_count(request: &Request, compile_count: usize) -> usize {
    let fewest_compiles_per_process = abilities(request).compiles_per_process;
    let worthwhile_threads = compile_count / fewest_compiles_per_process;
    if worthwhile_threads > 1 {
        worthwhile_threads.min(core_count())
    } else {
        1
    }
}

/// Runs `task` on up to `count` threads at once, and concatenates the lists that they return.
/// The calling thread is one of them, so only `count - 1` new threads are started.
fn run_on_threads<Output: Send>(
    count: usize,
    task: impl Fn() -> Vec<Output> + Sync,
) -> Vec<Output> {
    thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        let other_threads: Vec<_> = (1..count)
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, &task).ok())
            .collect();
        let mut outputs = task();
        for other_thread in other_threads {
            match other_thread.join() {
                Ok(its_outputs) => outputs.extend(its_outputs),
                Err(panic) => resume_unwind(panic),
            }
        }
        outputs
    })
}
