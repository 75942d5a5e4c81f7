//! Reads files as a checkout would write them. One git serves them all, since starting it takes longer than a read.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use super::command::Git;

/// With one of these, a checkout writes other text than git stores. LFS is a filter.
const CONVERSIONS: [&str; 3] = ["filter", "ident", "working-tree-encoding"];

/// A git that answers one question after another.
struct Batch {
    git: Child,
    output: BufReader<ChildStdout>,
}

impl Batch {
    fn start(git: &Git, arguments: &[&str]) -> Option<Self> {
        let mut git = git
            .clone()
            .with("GIT_FLUSH", "1")
            .start(arguments, Stdio::null())
            .ok()?;
        Some(Self {
            output: BufReader::new(git.stdout.take()?),
            git,
        })
    }

    fn ask(&mut self, question: &str) -> Option<()> {
        self.git.stdin.as_ref()?.write_all(question.as_bytes()).ok()
    }

    fn until(&mut self, end: u8) -> Option<String> {
        let mut text = Vec::new();
        self.output.read_until(end, &mut text).ok()?;
        text.pop().and_then(|_| String::from_utf8(text).ok())
    }
}

/// Waiting closes its input, at which it ends.
impl Drop for Batch {
    fn drop(&mut self) {
        let _ = self.git.wait();
    }
}

pub struct Objects {
    git: Git,
    contents: Batch,
    attributes: Batch,
}

impl Objects {
    pub fn start(git: &Git, commit: &str) -> Option<Self> {
        // Before 2.40, git knows only today's attributes.
        let git = git.clone().with("GIT_ATTR_SOURCE", commit);
        let contents = Batch::start(&git, &["cat-file", "--batch"])?;
        let attributes = Batch::start(
            &git,
            &[&["check-attr", "--stdin", "-z"], &CONVERSIONS[..]].concat(),
        )?;
        Some(Self {
            git,
            contents,
            attributes,
        })
    }

    /// `name` is the file's path in its repository, and `None` for a link, which nothing converts.
    pub fn read(&mut self, id: &str, name: Option<&str>) -> Option<Vec<u8>> {
        match name {
            // In a batch, git would give the size that the file has before its filter.
            Some(name) if self.is_converted(name)? => self
                .git
                .run(
                    &["cat-file", "--filters", &format!("--path={name}"), id],
                    "",
                )
                .ok(),
            _ => self.stored(id),
        }
    }

    /// For each attribute, git answers with the path, the attribute and its value.
    fn is_converted(&mut self, name: &str) -> Option<bool> {
        self.attributes.ask(&format!("{name}\0"))?;
        let fields: Option<Vec<_>> = (0..CONVERSIONS.len() * 3)
            .map(|_| self.attributes.until(0))
            .collect();
        Some(
            fields?
                .chunks(3)
                .any(|it| !matches!(&*it[2], "unspecified" | "unset")),
        )
    }

    /// Git answers with a line that ends in the size, then the content and a newline.
    fn stored(&mut self, id: &str) -> Option<Vec<u8>> {
        self.contents.ask(&format!("{id}\n"))?;
        let mut content = vec![
            0;
            self.contents
                .until(b'\n')?
                .rsplit(' ')
                .next()?
                .parse::<usize>()
                .ok()?
                + 1
        ];
        self.contents.output.read_exact(&mut content).ok()?;
        content.pop();
        Some(content)
    }
}
