//! Forks the *worker*, the process that runs the built-in Sass compilers, in the middle of a compile.
//!
//! An `assert-error` block holds Sass that should fail, and an error ends a compile. So a child process runs the block
//! and reports the outcome, while the parent goes on after it. That spares compiling the file again for each block.
//! Where there is no `fork`, the file is compiled again.

#[cfg(forks)]
pub use with_fork::{fork, report_and_exit_if_child};
#[cfg(not(forks))]
pub use without_fork::{fork, report_and_exit_if_child};

#[cfg(forks)]
mod with_fork {
    use std::io::{PipeReader, PipeWriter, Read};
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

    use crate::compile::Outcome;
    use crate::engines::built_in::Fork;
    use crate::engines::process::write_line;
    use crate::engines::worker::allocator::stop_freeing;
    use crate::engines::worker::exit::{FORKED_CHILD, exit};
    use crate::engines::worker::signals::set_handler;

    /// The pipe on which a child sends its outcome. It is set only in a child.
    static PIPE_TO_PARENT: OnceLock<PipeWriter> = OnceLock::new();

    /// The process id of the worker that has forked.
    static PARENT_ID: AtomicI32 = AtomicI32::new(0);

    /// Forks the worker. The child returns at once. The parent returns when the child has ended, with its outcome.
    /// If no child can be started, the parent gets `Fork::Parent(None)`.
    pub fn fork() -> Fork {
        let Ok((from_child, to_parent)) = std::io::pipe() else {
            return Fork::Parent(None);
        };
        // The child checks this id to notice if its parent dies.
        PARENT_ID.store(std::process::id() as i32, SeqCst);
        // SAFETY: the worker's other threads are asleep, and the child takes no lock of theirs: it
        // uses neither standard input and output nor the channel of input lines.
        match unsafe { libc::fork() } {
            // The fork has failed.
            -1 => Fork::Parent(None),
            0 => {
                set_up_child(to_parent);
                Fork::Child
            }
            child_id => {
                // If the worker exits meanwhile, it kills the child with this id.
                FORKED_CHILD.store(child_id, SeqCst);
                // The pipe closes with the child only if we hold no writing end ourselves.
                drop(to_parent);
                Fork::Parent(wait_for_outcome(child_id, from_child))
            }
        }
    }

    /// Prepares a new child to run its block, and to report on the pipe `to_parent`.
    fn set_up_child(to_parent: PipeWriter) {
        // Node reads the worker's output until it closes. If the child held it open, Node would not notice
        // that the parent has died.
        // SAFETY: the child never uses standard output.
        unsafe { libc::close(libc::STDOUT_FILENO) };
        exit_when_parent_dies();
        // Freeing memory would write to pages that are shared with the parent, and make the system copy them.
        stop_freeing();
        PIPE_TO_PARENT.get_or_init(|| to_parent);
    }

    /// Waits for the child to end, and returns the outcome that it has sent.
    ///
    /// Returns `None` if the child has sent no outcome, as when it runs out of memory. That may not be the block's
    /// fault, since a child never frees memory. So the block is later tried again in a compile of its own.
    fn wait_for_outcome(child_id: libc::pid_t, mut from_child: PipeReader) -> Option<Box<Outcome>> {
        let mut json = Vec::new();
        // A failed read leaves incomplete JSON, which gives `None` below.
        let _ = from_child.read_to_end(&mut json);
        // The worker kills `FORKED_CHILD` when it exits. After `waitpid` another process may get this id, so
        // we store 0, which means no child.
        FORKED_CHILD.store(0, SeqCst);
        // SAFETY: the id is that of our child, and a null pointer declines its status.
        unsafe { libc::waitpid(child_id, std::ptr::null_mut(), 0) };
        serde_json::from_slice(&json).ok()
    }

    /// Makes this child end within a second of its parent's death.
    ///
    /// A worker that runs out of time is killed, and its child may be in an endless loop. macOS has
    /// no signal for a parent's death, and a child must start no thread, so a timer's signal checks.
    fn exit_when_parent_dies() {
        extern "C" fn check_parent(_signal: libc::c_int) {
            // An orphan gets another parent.
            // SAFETY: `getppid` is async-signal-safe, as is `exit`.
            if unsafe { libc::getppid() } != PARENT_ID.load(SeqCst) {
                exit(1);
            }
            let seconds_to_next_check = 1;
            // SAFETY: `alarm` is async-signal-safe too.
            unsafe { libc::alarm(seconds_to_next_check) };
        }
        set_handler(libc::SIGALRM, check_parent, libc::SA_RESTART);
        // The first check sets the timer, and each later one sets it again.
        check_parent(libc::SIGALRM);
    }

    /// In a forked child, sends `outcome` to the parent and exits. In the parent, does nothing.
    /// If the child sends `None`, its block counts as not tried.
    pub fn report_and_exit_if_child(outcome: Option<&Outcome>) {
        if let Some(pipe) = PIPE_TO_PARENT.get() {
            // If the write fails, the parent gets no outcome, which also counts as not tried.
            let _ = write_line(pipe, &outcome);
            exit(0);
        }
    }
}

#[cfg(not(forks))]
mod without_fork {
    use crate::compile::Outcome;
    use crate::engines::built_in::Fork;

    /// Says that no child could be started, since this platform cannot fork.
    pub fn fork() -> Fork {
        Fork::Parent(None)
    }

    /// Does nothing, since no process is a forked child on this platform.
    pub fn report_and_exit_if_child(_: Option<&Outcome>) {}
}
