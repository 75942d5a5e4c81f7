//! Starts a process, and kills it when Node ends, however that happens.

use std::io;
use std::process::{Child, Command};
use std::sync::{Mutex, PoisonError};

pub use platform::Guard;

/// Starts a process that has no window and no pipe but its own.
pub fn spawn(command: &mut Command) -> io::Result<Child> {
    // On Windows, a console program that a windowed one starts would open a window.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::creation_flags(
        command,
        windows_sys::Win32::System::Threading::CREATE_NO_WINDOW,
    );
    // macOS makes a pipe and marks it as private in two steps. A process that started between them would
    // hold another's input open for ever.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _alone = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    command.spawn()
}

/// A waiting shell does it. Linux's own parent-death signal follows a thread and not the process, and macOS
/// has none.
#[cfg(unix)]
mod platform {
    use std::process::{Child, Command, Stdio};

    pub struct Guard(Child);

    impl Guard {
        /// `None` where there is no shell.
        pub fn over(child: &Child) -> Option<Self> {
            let mut shell = Command::new("/bin/sh");
            // Nothing is written to its input, so `read` returns only when our end of that closes. Ctrl-C
            // reaches the whole group, and must not end the shell first.
            shell
                .args([
                    "-c",
                    r#"trap '' INT; read line; kill -9 "$0""#,
                    &child.id().to_string(),
                ])
                .env_clear();
            super::spawn(
                shell
                    .stdin(Stdio::piped())
                    .stdout(Stdio::null())
                    .stderr(Stdio::null()),
            )
            .ok()
            .map(Self)
        }
    }

    /// Calls it off.
    impl Drop for Guard {
        fn drop(&mut self) {
            let _ = (self.0.kill(), self.0.wait());
        }
    }
}

/// Windows ends a job's processes when the last handle to the job closes.
#[cfg(windows)]
mod platform {
    use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
    use std::process::Child;

    use windows_sys::Win32::System::JobObjects::{
        AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
        JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
        SetInformationJobObject,
    };

    pub struct Guard {
        _job: OwnedHandle,
    }

    impl Guard {
        pub fn over(child: &Child) -> Option<Self> {
            let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
            limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
            let (pointer, size) = ((&raw const limits).cast(), size_of_val(&limits) as u32);
            // SAFETY: the job's handle is new and checked, the child's is open, and `size` is that of `limits`.
            unsafe {
                let job = CreateJobObjectW(std::ptr::null(), std::ptr::null());
                let owned = (!job.is_null()).then(|| OwnedHandle::from_raw_handle(job))?;
                let is_set =
                    SetInformationJobObject(job, JobObjectExtendedLimitInformation, pointer, size)
                        != 0;
                (is_set && AssignProcessToJobObject(job, child.as_raw_handle()) != 0)
                    .then_some(Self { _job: owned })
            }
        }
    }
}
