//! A report for people as a list of blocks, such as headings and paragraphs, in no particular format.
//!
//! A comment on a pull request has a size limit. So blocks are added in *parts*, each with a `Topic` whose rank
//! decides which parts are left out first. A `Style` marks up words for a terminal or for Markdown.

use super::reporters::inline_code;
use crate::report::Colour;

/// How a reporter marks words inside a line. A mode is given one, and writes its blocks with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    /// For a terminal that shows colours.
    Coloured,
    Markdown,
}

impl Style {
    /// Returns whether text in this style may hold colour codes.
    pub fn has_colour(self) -> bool {
        self == Self::Coloured
    }

    /// Returns `text` in `colour`, or unchanged if this style has no colours.
    pub fn paint(self, colour: Colour, text: &str) -> String {
        colour.paint(text, self.has_colour())
    }

    /// Marks a line as good news: a tick before it, and green if this style has colours.
    pub fn passed(self, line: &str) -> String {
        self.paint(Colour::Green, &format!("✓ {line}"))
    }

    /// Marks a line as bad news: a cross before it, and red if this style has colours.
    pub fn failed(self, line: &str) -> String {
        self.paint(Colour::Red, &format!("✗ {line}"))
    }

    /// Marks a piece of the user's text, such as a name or a value, as code: `$a` gives `` `$a` ``.
    pub fn code(self, text: &str) -> String {
        match self {
            Self::Plain => format!("`{text}`"),
            Self::Coloured => self.paint(Colour::Yellow, text),
            Self::Markdown => inline_code(text),
        }
    }
}

/// One piece of a [`Document`].
///
/// `Verbatim`, `Excerpt` and the body of an `Entry` are shown as code, so they may hold any text of the
/// user's. Everywhere else such text must go through [`Style::code`], or Markdown would obey it.
pub enum Block {
    /// The document's title, which gives the verdict. A terminal leaves it out.
    Title(String),
    /// The heading of a section.
    Heading(String),
    Paragraph(String),
    /// Lines that keep their layout, such as a table.
    Verbatim(String),
    /// Lines that keep their layout, and may be cut short where room is limited.
    Excerpt(String),
    /// One finding: a title of one line, and lines that keep their layout under it.
    Entry {
        title: String,
        body: String,
    },
    /// One line of a list. The last item must be followed by `EndOfList`.
    ListItem(String),
    EndOfList,
}

/// What a part of a document is about, which decides how soon the part is left out when room is short.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Topic {
    /// The topics with the lowest ranks get their room first.
    pub rank: u8,
    /// What one part is called where omitted parts are counted, as in "Left out for length: 3 failures".
    pub noun: &'static str,
}

impl Topic {
    /// The topic of titles, headings and closing lines, which are the last to be left out.
    pub const ESSENTIAL: Self = Self::new(0, "line");

    /// Returns a topic with this rank, whose parts are called `noun`.
    pub const fn new(rank: u8, noun: &'static str) -> Self {
        Self { rank, noun }
    }
}

/// A report's share of a comment on a pull request.
#[derive(Clone, Copy)]
pub enum CommentShare {
    Diff,
    Tests,
    Coverage,
    Mutation,
}

impl CommentShare {
    /// Returns how many bytes the report may take. One comment is to hold all the reports, and GitHub
    /// takes 65,536 characters in a comment.
    pub fn bytes(self) -> usize {
        match self {
            Self::Diff => 30_000,
            Self::Tests => 14_000,
            Self::Coverage => 7_000,
            Self::Mutation => 13_000,
        }
    }
}

/// Blocks that are either all shown or all left out.
pub struct DocumentPart {
    pub topic: Topic,
    pub blocks: Vec<Block>,
}

/// A report for people.
pub struct Document {
    pub parts: Vec<DocumentPart>,
    /// The table of coverage, which follows the parts. It is empty if coverage was not measured.
    pub coverage_table: String,
    /// The room that the parts have in a comment on a pull request.
    pub share: CommentShare,
}

impl Document {
    /// Returns an empty document. `share` says how much of a pull request's comment this kind of report may fill.
    pub fn new(share: CommentShare) -> Self {
        Self {
            parts: Vec::new(),
            coverage_table: String::new(),
            share,
        }
    }

    /// Appends an essential block, such as a title. Such blocks are the last to be left out of a long report.
    pub fn add(&mut self, block: Block) {
        self.add_about(Topic::ESSENTIAL, [block]);
    }

    /// Appends blocks about `topic`. Where room is short, they are left out together.
    pub fn add_about(&mut self, topic: Topic, blocks: impl IntoIterator<Item = Block>) {
        let blocks = blocks.into_iter().collect();
        self.parts.push(DocumentPart { topic, blocks });
    }
}
