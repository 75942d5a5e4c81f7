//! The comments of True's protocol. `docs/architecture.md` lists them.

use crate::css::{Node, NodeKind};

/// Starts an escape in users' text, and the seal at the end of a comment.
const ESCAPE: char = '␛';

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AssertPart {
    Output,
    Expected,
    Contained,
    ContainsString,
}

impl AssertPart {
    const ALL: [Self; 4] = [
        Self::Output,
        Self::Expected,
        Self::Contained,
        Self::ContainsString,
    ];

    pub fn end_word(self) -> &'static str {
        match self {
            Self::Output => "END_OUTPUT",
            Self::Expected => "END_EXPECTED",
            Self::Contained => "END_CONTAINED",
            Self::ContainsString => "END_CONTAINS_STRING",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Word<'css> {
    Module(&'css str),
    Test(&'css str),
    /// Ends the innermost test or module.
    End,
    Passed(&'css str),
    Failed(&'css str),
    Field(&'css str),
    Assert(&'css str),
    EndAssert,
    Start(AssertPart),
    Finish(AssertPart),
}

/// How sure it is that a library wrote the comment, and not the code under test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    /// The right words, spaced in some other way.
    Loose,
    /// Indented as the libraries indent an assertion.
    Indented,
    /// Ends with the seal that our library adds under our runner.
    Sealed,
}

#[derive(Debug, Clone, Copy)]
pub struct Marker<'css> {
    pub word: Word<'css>,
    pub trust: Trust,
    pub id: Option<u32>,
}

impl<'css> Marker<'css> {
    pub fn of(node: &Node<'css>) -> Option<Self> {
        let (body, seal) = comment_body(node)?;
        let text = body.trim();
        let after = |prefix: &str| {
            let rest = body.trim_start().strip_prefix(prefix)?;
            Some(rest.strip_prefix(' ').unwrap_or(rest))
        };
        let word = match text.chars().next() {
            None if body == "  " => Word::End,
            None => return None,
            Some('#') => Word::Module(after("# Module:")?),
            Some('T') => Word::Test(after("Test:")?),
            Some('✔') => Word::Passed(after("✔")?),
            Some('✖') => Word::Failed(after("✖ FAILED:")?),
            Some('-') => Word::Field(text.strip_prefix("- ")?),
            Some('A') => Word::Assert(after("ASSERT:")?),
            Some(_) if text == "END_ASSERT" => Word::EndAssert,
            Some(_) => AssertPart::ALL
                .into_iter()
                .find_map(|block| match block.end_word() {
                    end if end == text => Some(Word::Finish(block)),
                    end if end["END_".len()..] == *text => Some(Word::Start(block)),
                    _ => None,
                })?,
        };
        let trust = match seal {
            Some(_) => Trust::Sealed,
            None if body.starts_with("   ") => Trust::Indented,
            None => Trust::Loose,
        };
        Some(Self {
            word,
            trust,
            id: seal.and_then(|digits| digits.parse().ok()),
        })
    }
}

/// The text between `/*` and `*/`, and the digits of its seal if it has one.
pub fn comment_body<'css>(node: &Node<'css>) -> Option<(&'css str, Option<&'css str>)> {
    if node.kind != NodeKind::Comment {
        return None;
    }
    let body = &node.text[2..node.text.len() - 2];
    let before_digits = body.trim_end_matches(|character: char| character.is_ascii_digit());
    Some(match before_digits.strip_suffix(ESCAPE) {
        Some(unsealed) => (unsealed, Some(&body[before_digits.len()..])),
        None => (body, None),
    })
}

/// Undoes `escape()` of `sass/internal/_text.scss`.
pub fn unescape(text: &str) -> String {
    let mut pieces = text.split(ESCAPE);
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let original = match piece.bytes().next() {
            Some(b'e') => "␛",
            Some(b's') => "/",
            Some(b'n') => "\n",
            Some(b'c') => "::",
            _ => {
                out.extend(["␛", piece]);
                continue;
            }
        };
        out.extend([original, &piece[1..]]);
    }
    out
}

/// A name or description as the user wrote it. sass-true drops trailing spaces, so we do too.
pub fn user_text(text: &str) -> String {
    unescape(text.trim_end())
}
