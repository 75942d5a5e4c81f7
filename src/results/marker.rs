//! Recognises *markers*: the CSS comments in which a Sass test library reports its modules, tests and assertions,
//! such as `/* Test: adds */`. The library is either ours or that of the package sass-true ("True").
//! `docs/architecture.md` lists the markers.
//!
//! Under our runner, our library ends each marker with a *seal*: a `␛`, which a number may follow. That tells a
//! marker from a user's comment with the same words. A *part* is one block of an `assert`, such as its `output` or
//! its `expect`.

use crate::css::{Node, NodeKind};

/// Starts an escape in users' text, and the seal at the end of a comment.
const ESCAPE: char = '␛';

/// One of the blocks that an `assert` can have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AssertPart {
    Output,
    Expected,
    Contained,
    ContainsString,
    NotContained,
    NotContainsString,
}

impl AssertPart {
    /// Returns the part that a marker with exactly this text starts.
    fn from_start_word(word: &str) -> Option<Self> {
        match word {
            "OUTPUT" => Some(Self::Output),
            "EXPECTED" => Some(Self::Expected),
            "CONTAINED" => Some(Self::Contained),
            "CONTAINS_STRING" => Some(Self::ContainsString),
            "NOT_CONTAINED" => Some(Self::NotContained),
            "NOT_CONTAINS_STRING" => Some(Self::NotContainsString),
            _ => None,
        }
    }

    /// Returns the text of the marker that ends this part.
    pub fn end_word(self) -> &'static str {
        match self {
            Self::Output => "END_OUTPUT",
            Self::Expected => "END_EXPECTED",
            Self::Contained => "END_CONTAINED",
            Self::ContainsString => "END_CONTAINS_STRING",
            Self::NotContained => "END_NOT_CONTAINED",
            Self::NotContainsString => "END_NOT_CONTAINS_STRING",
        }
    }
}

/// What a marker says. The texts in it are still escaped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MarkerKind<'css> {
    /// `# Module: outer :: inner` starts a module.
    Module(&'css str),
    /// `Test: name` starts a test.
    Test(&'css str),
    /// A comment of two spaces ends the innermost test or module.
    EndScope,
    /// `✔ description` is an assertion of values that has passed.
    Passed(&'css str),
    /// `✖ FAILED: [kind] description` is one that has failed.
    Failed(&'css str),
    /// `- Name: value` is a detail of the failure before it.
    Field(&'css str),
    /// `ASSERT: description` starts an assertion of CSS.
    Assert(&'css str),
    EndAssert,
    StartPart(AssertPart),
    EndPart(AssertPart),
}

impl<'css> MarkerKind<'css> {
    /// Reads the text of a comment, without its seal. Returns `None` if it is no marker.
    fn read(comment: &'css str) -> Option<Self> {
        // A comment of just two spaces ends the current module or test.
        if comment == "  " {
            return Some(Self::EndScope);
        }
        // Returns what follows `label` and one space, or `None` if the comment does not start with `label`.
        let text_after = |label: &str| {
            let rest = comment.trim_start().strip_prefix(label)?;
            Some(rest.strip_prefix(' ').unwrap_or(rest))
        };
        let trimmed = comment.trim();
        // The first character tells which marker the comment can be, which saves trying each in turn.
        let kind = match trimmed.chars().next()? {
            '#' => Self::Module(text_after("# Module:")?),
            'T' => Self::Test(text_after("Test:")?),
            '✔' => Self::Passed(text_after("✔")?),
            '✖' => Self::Failed(text_after("✖ FAILED:")?),
            '-' => Self::Field(trimmed.strip_prefix("- ")?),
            'A' => Self::Assert(text_after("ASSERT:")?),
            _ => match trimmed.strip_prefix("END_") {
                Some("ASSERT") => Self::EndAssert,
                Some(part) => Self::EndPart(AssertPart::from_start_word(part)?),
                None => Self::StartPart(AssertPart::from_start_word(trimmed)?),
            },
        };
        Some(kind)
    }
}

/// How sure it is that a library wrote a comment, and not the code under test. The surest is greatest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Confidence {
    /// It has the right words, spaced in some other way.
    Loose,
    /// It is indented as the libraries indent an assertion.
    Indented,
    /// It ends with a seal.
    Sealed,
}

/// A comment that reads as a part of the results.
#[derive(Debug, Clone, Copy)]
pub struct Marker<'css> {
    pub kind: MarkerKind<'css>,
    pub confidence: Confidence,
    /// The number in its seal, by which our library refers to the module, test or assertion.
    pub id: Option<u32>,
}

impl<'css> Marker<'css> {
    /// Returns the marker that `node` is, or `None` for any other comment and for other CSS.
    pub fn of(node: &Node<'css>) -> Option<Self> {
        let comment = CommentBody::of(node)?;
        let kind = MarkerKind::read(comment.text)?;
        // `confidence` is how sure we are that a library wrote the comment, and not the user. A seal proves it. Three
        // leading spaces make it likely, since both libraries indent the marker of an assertion that way.
        let confidence = if comment.seal.is_some() {
            Confidence::Sealed
        } else if comment.text.starts_with("   ") {
            Confidence::Indented
        } else {
            Confidence::Loose
        };
        // The number in the seal, if there is one, identifies the module, the test or the assertion.
        let id = comment.seal.and_then(|digits| digits.parse().ok());
        Some(Self {
            kind,
            confidence,
            id,
        })
    }
}

/// What stands between the `/*` and the `*/` of a comment.
pub struct CommentBody<'css> {
    /// All of it but the seal.
    pub text: &'css str,
    /// The digits of the seal, which may be none, if the comment is sealed.
    pub seal: Option<&'css str>,
}

impl<'css> CommentBody<'css> {
    /// Splits a comment into its text and its seal: `/* Test: a ␛12*/` gives ` Test: a ` and `12`. Returns `None` if
    /// `node` is not a comment.
    pub fn of(node: &Node<'css>) -> Option<Self> {
        if node.kind != NodeKind::Comment {
            return None;
        }
        let body = &node.text["/*".len()..node.text.len() - "*/".len()];
        let before_digits = body.trim_end_matches(|character: char| character.is_ascii_digit());
        let Some(text) = before_digits.strip_suffix(ESCAPE) else {
            return Some(Self {
                text: body,
                seal: None,
            });
        };
        let seal = Some(&body[before_digits.len()..]);
        Some(Self { text, seal })
    }
}

/// Restores what our library has escaped to fit a user's text into a comment. For example, `␛n` becomes
/// a line break. This undoes `escape()` of `sass/internal/_text.scss`.
pub fn unescape(text: &str) -> String {
    // The first piece is plain text. Each later piece follows a `␛`, and its first letter says what was escaped.
    let mut pieces = text.split(ESCAPE);
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for after_escape in pieces {
        let original = match after_escape.bytes().next() {
            Some(b'e') => "␛",
            Some(b's') => "/",
            Some(b'n') => "\n",
            Some(b'c') => "::",
            _ => {
                // True's own library escapes nothing, so this `␛` is the user's.
                out.extend(["␛", after_escape]);
                continue;
            }
        };
        out.extend([original, &after_escape[1..]]);
    }
    out
}

/// Returns a test's name or an assertion's description as the user wrote it, with the library's escapes undone.
/// Trailing spaces are dropped, as the package sass-true drops them.
pub fn user_text(text: &str) -> String {
    unescape(text.trim_end())
}
