//! Reads the content of files from git, as a checkout would write it. Git knows each stored content by an id, its
//! hash.
//!
//! Starting git takes longer than a read, so two git processes stay open and serve all files. Each reads requests
//! from its standard input, and prints a response to each.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use super::command::Git;

/// The attributes under which a checkout writes other content than git stores. LFS is a `filter`.
const CONVERTING_ATTRIBUTES: [&str; 3] = ["filter", "ident", "working-tree-encoding"];

/// A git process that answers one request after another.
struct BatchProcess {
    process: Child,
    output: BufReader<ChildStdout>,
}

impl BatchProcess {
    /// Starts a command that reads requests from its standard input. Returns `None` if git does not start.
    fn start(git: &Git, arguments: &[&str]) -> Option<Self> {
        // Otherwise git may hold an answer back in its buffer.
        let git = git.clone().with_variable("GIT_FLUSH", "1");
        let mut process = git.start(arguments, Stdio::null()).ok()?;
        let output = BufReader::new(process.stdout.take()?);
        Some(Self { process, output })
    }

    /// Writes `request` to git's standard input. Returns `None` if git has ended.
    fn send(&mut self, request: &str) -> Option<()> {
        let input = self.process.stdin.as_mut()?;
        input.write_all(request.as_bytes()).ok()
    }

    /// Reads git's output up to the next `terminator`, and returns it without that byte. Returns `None` if git has
    /// ended, or if the output is not UTF-8.
    fn read_until(&mut self, terminator: u8) -> Option<String> {
        let mut bytes = Vec::new();
        self.output.read_until(terminator, &mut bytes).ok()?;
        let _terminator = bytes.pop()?;
        String::from_utf8(bytes).ok()
    }
}

impl Drop for BatchProcess {
    /// Lets the git process end. `wait` first closes its standard input, which makes git exit.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}

/// Reads the files of one commit. Each method returns `None` if git fails.
pub struct ObjectReader {
    git: Git,
    /// `git cat-file`, which gives the content for an id.
    contents: BatchProcess,
    /// `git check-attr`, which gives the [`CONVERTING_ATTRIBUTES`] for a file's name.
    attributes: BatchProcess,
}

impl ObjectReader {
    /// Starts the two processes that read the files of `commit`. One gives a file's content. The other gives its
    /// attributes, which say whether a checkout converts it. Returns `None` if git does not start.
    pub fn start(git: &Git, commit: &str) -> Option<Self> {
        // This makes git use the commit's own `.gitattributes`. Before 2.41, git ignores it and uses today's.
        let git = git.clone().with_variable("GIT_ATTR_SOURCE", commit);
        let check_attributes = [["check-attr", "--stdin", "-z"], CONVERTING_ATTRIBUTES].concat();
        Some(Self {
            contents: BatchProcess::start(&git, &["cat-file", "--batch"])?,
            attributes: BatchProcess::start(&git, &check_attributes)?,
            git,
        })
    }

    /// Returns the content with this `id` as a checkout would write it, after any filter such as Git LFS. `name` is
    /// the file's path in its repository, which decides the filters. Returns `None` if git fails.
    pub fn read_as_checked_out(&mut self, id: &str, name: &str) -> Option<Vec<u8>> {
        if !self.is_converted(name)? {
            return self.read_as_stored(id);
        }
        // A filtered read needs a git process of its own. The shared one would announce the size from before the
        // filter, so we could not tell where the content ends.
        let arguments = ["cat-file", "--filters", &format!("--path={name}"), id];
        let no_input = "";
        self.git.run(&arguments, no_input).ok()
    }

    /// Returns the content with this `id` just as git stores it, with no filter applied. Returns `None` if git fails.
    pub fn read_as_stored(&mut self, id: &str) -> Option<Vec<u8>> {
        self.contents.send(&format!("{id}\n"))?;
        // The answer is the line `<id> blob <size>`, then the content, and then a line break.
        let header = self.contents.read_until(b'\n')?;
        let (_id_and_type, size) = header.rsplit_once(' ')?;
        let mut content = vec![0; size.parse().ok()?];
        self.contents.output.read_exact(&mut content).ok()?;
        self.contents.read_until(b'\n')?;
        Some(content)
    }

    /// Returns whether `.gitattributes` make a checkout convert the file at the path `name`, for instance through a
    /// filter. Returns `None` if git fails.
    fn is_converted(&mut self, name: &str) -> Option<bool> {
        // `self.attributes` is a running `git check-attr`, which looks up each of `CONVERTING_ATTRIBUTES` for a path.
        self.attributes.send(&format!("{name}\0"))?;
        let mut is_converted = false;
        // For each attribute, git answers with three fields that end in NUL: the file, the attribute and its value.
        for _ in CONVERTING_ATTRIBUTES {
            let _file_name = self.attributes.read_until(b'\0')?;
            let _attribute = self.attributes.read_until(b'\0')?;
            let value = self.attributes.read_until(b'\0')?;
            if value != "unspecified" && value != "unset" {
                is_converted = true;
            }
        }
        Some(is_converted)
    }
}
