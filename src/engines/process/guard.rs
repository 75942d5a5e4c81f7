//! Starts a child process, and sees that it is killed when Node ends, however that happens.
//!
//! A *guard* does that killing from outside Node, so it works even if Node itself is killed.

use std::io;
use std::process::{Child, Command};
use std::sync::{Mutex, PoisonError};

pub use platform::Guard;

/// Starts a process that opens no window, and inherits no other process's pipes.
pub fn spawn(command: &mut Command) -> io::Result<Child> {
    // On Windows, a console program that a windowed one starts would open a window.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(
        command,
        windows_sys::Win32::System::Threading::CREATE_NO_WINDOW,
    );
    // On macOS, creating a pipe and marking it close-on-exec are two steps. A process that another thread starts
    // between them would inherit the pipe, and keep it open for ever. So only one thread may spawn at a time.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _lock = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    command.spawn()
}

/// On Unix, the guard is a waiting shell. Linux's own signal for a parent's death follows a thread
/// and not the process, and macOS has none.
#[cfg(unix)]
mod platform {
    use std::process::{Child, Command, Stdio};

    /// The shell's script, which gets the id of the process to kill as `$0`.
    ///
    /// We write nothing to its input, so `read` returns only when Node's end closes that pipe.
    /// Ctrl-C reaches the whole process group, and must not end the shell first.
    const KILL_WHEN_INPUT_CLOSES: &str = r#"trap '' INT; read line; kill -9 "$0""#;

    /// Kills a process if Node ends while the guard exists.
    pub struct Guard {
        shell: Child,
    }

    impl Guard {
        /// Starts guarding `child`. Returns `None` on a system without `/bin/sh`.
        pub fn over(child: &Child) -> Option<Self> {
            let mut command = Command::new("/bin/sh");
            command
                // The shell waits until its input closes, which happens when Node ends. It then kills the process whose
                // id it is given here.
                .args(["-c", KILL_WHEN_INPUT_CLOSES, &child.id().to_string()])
                .env_clear()
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            let shell = super::spawn(&mut command).ok()?;
            Some(Self { shell })
        }
    }

    impl Drop for Guard {
        /// Kills the shell before its input closes, so that it leaves the guarded process alone.
        fn drop(&mut self) {
            let _ = self.shell.kill();
            let _ = self.shell.wait();
        }
    }
}

/// On Windows, the guard is a job object. The system ends a job's processes when its last handle closes.
#[cfg(windows)]
mod platform {
    use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
    use std::process::Child;

    use windows_sys::Win32::System::JobObjects::{
        AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
        JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
        SetInformationJobObject,
    };

    /// Kills a process when Node ends, or when the guard is dropped.
    pub struct Guard {
        _job: OwnedHandle,
    }

    impl Guard {
        /// Starts guarding `child`. Returns `None` if Windows refuses to put it into a job.
        pub fn over(child: &Child) -> Option<Self> {
            let job = create_job_that_kills_on_close()?;
            // SAFETY: both handles are open.
            let is_assigned =
                unsafe { AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle()) }
                    != 0;
            if is_assigned {
                Some(Self { _job: job })
            } else {
                None
            }
        }
    }

    /// Creates a Windows job object, which is a group of processes. Windows kills them when the returned handle closes,
    /// as it does when Node ends. Returns `None` if Windows refuses.
    fn create_job_that_kills_on_close() -> Option<OwnedHandle> {
        // SAFETY: both arguments may be null, for a job with default security and no name.
        let raw_job = unsafe { CreateJobObjectW(std::ptr::null(), std::ptr::null()) };
        if raw_job.is_null() {
            return None;
        }
        // SAFETY: the handle is new, and nothing else owns it.
        let job = unsafe { OwnedHandle::from_raw_handle(raw_job) };

        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        // SAFETY: the job is open, and the pointer and the size are those of `limits`.
        let is_set = unsafe {
            SetInformationJobObject(
                raw_job,
                JobObjectExtendedLimitInformation,
                (&raw const limits).cast(),
                size_of_val(&limits) as u32,
            )
        } != 0;
        if is_set { Some(job) } else { None }
    }
}
