//! A shell that kills a process when Node ends, however that happens. Linux's own parent-death signal
//! follows a thread and not the process, and macOS has none.

use std::process::{Child, Command, Stdio};

pub struct Guard(Child);

impl Guard {
    /// `None` where there is no shell.
    pub fn over(child: &Child) -> Option<Self> {
        let mut shell = cfg!(unix).then(|| Command::new("/bin/sh"))?;
        // Nothing is written to its input, so `read` returns only when our end of that closes.
        shell.args(["-c", r#"read line; kill -9 "$0""#, &child.id().to_string()]).env_clear();
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok().map(Self)
    }
}

/// Calls it off.
impl Drop for Guard {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}
