//! Tries an `assert-error` block in a copy of the worker, which spares compiling the file again.
//! Where there is no `fork`, the suite compiles again instead.

#[cfg(not(forks))]
pub use elsewhere::*;
#[cfg(forks)]
pub use unix::*;

#[cfg(forks)]
mod unix {
    use std::io::{PipeWriter, Read};
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

    use crate::compile::Outcome;
    use crate::engines::built_in::Fork;
    use crate::engines::process::write_line;
    use crate::engines::worker::exit::{COPY, exit};
    use crate::engines::worker::limits::{on_signal, stop_freeing};

    /// Set in a copy only.
    static TO_ORIGINAL: OnceLock<PipeWriter> = OnceLock::new();

    static ORIGINAL: AtomicI32 = AtomicI32::new(0);

    pub fn fork() -> Fork {
        let Ok((mut reader, writer)) = std::io::pipe() else {
            return Fork::Parent(None);
        };
        ORIGINAL.store(std::process::id() as i32, SeqCst);
        // SAFETY: the worker's other threads are asleep, and the copy takes no lock of theirs: it
        // uses neither standard input and output nor the channel.
        match unsafe { libc::fork() } {
            -1 => Fork::Parent(None),
            0 => {
                // SAFETY: a plain system call. With its output closed, a copy cannot keep the addon
                // waiting once the original is gone.
                unsafe { libc::close(libc::STDOUT_FILENO) };
                end_with_original();
                stop_freeing();
                TO_ORIGINAL.get_or_init(|| writer);
                Fork::Child
            }
            copy => {
                COPY.store(copy, SeqCst);
                drop(writer);
                let mut reply = Vec::new();
                let _ = reader.read_to_end(&mut reply);
                COPY.store(0, SeqCst);
                // SAFETY: `copy` is our child, and the status may be null.
                unsafe { libc::waitpid(copy, std::ptr::null_mut(), 0) };
                // A copy that blew a limit says nothing. It frees no memory, so only compiling
                // again can tell whether the block is at fault.
                Fork::Parent(serde_json::from_slice(&reply).ok())
            }
        }
    }

    /// A worker that runs out of time is killed, and its copy may be looping. macOS has no signal for a parent's
    /// death, and a copy must start no thread, so a timer looks.
    fn end_with_original() {
        extern "C" fn look(_: libc::c_int) {
            // SAFETY: `getppid` is async-signal-safe, as is `exit`.
            if unsafe { libc::getppid() } != ORIGINAL.load(SeqCst) {
                exit(1);
            }
            // SAFETY: so is `alarm`.
            unsafe { libc::alarm(1) };
        }
        on_signal(libc::SIGALRM, look, libc::SA_RESTART);
        look(libc::SIGALRM);
    }

    /// In a copy, hands `outcome` to the original and exits. With none, the block is left untried.
    pub fn leave_if_copy(outcome: Option<&Outcome>) {
        if let Some(pipe) = TO_ORIGINAL.get() {
            let _ = write_line(pipe, &outcome);
            exit(0);
        }
    }
}

#[cfg(not(forks))]
mod elsewhere {
    use crate::compile::Outcome;
    use crate::engines::built_in::Fork;

    pub fn fork() -> Fork {
        Fork::Parent(None)
    }

    pub fn leave_if_copy(_: Option<&Outcome>) {}
}
