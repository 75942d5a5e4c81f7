//! The `markdown` reporter, for a comment on a pull request.
//!
//! Users' text is only ever written as code, where no HTML, link or mention takes effect.
//!
//! GitHub limits the size of a comment, so each report has a *share* of it in bytes. A document is a list of
//! *parts*. Each has a *topic*, such as failures, whose rank decides which parts are left out first.

use std::collections::BTreeSet;

use crate::report::command::{Block, CommentShare, Document, Style, Summary, Topic};
use crate::report::{count, cut, printable, visible, without_colour};

/// How many lines of an excerpt are shown, so that one excerpt cannot crowd out the others.
const MAX_EXCERPT_LINES: usize = 100;
/// The length from which GitHub's parser no longer takes a run of backticks for a fence.
const TOO_MANY_BACKTICKS: usize = 80;

/// Returns the summary's short document as Markdown, cut to its share of a comment.
pub fn write(summary: &dyn Summary) -> String {
    let document = summary.short_document(Style::Markdown);
    parts_that_fit(&document) + &coverage_section(&document.coverage_table)
}

/// A part of a document, as Markdown.
struct WrittenPart {
    topic: Topic,
    text: String,
}

/// Returns the parts of `document` that fit in its share of a comment, and a sentence on those that do not.
fn parts_that_fit(document: &Document) -> String {
    let mut parts = Vec::new();
    for part in &document.parts {
        parts.push(WrittenPart {
            topic: part.topic,
            text: part.blocks.iter().map(block_text).collect(),
        });
    }
    let omissions = clear_parts_that_do_not_fit(&mut parts, document.share.bytes());

    let all_text: String = parts.into_iter().map(|part| part.text).collect();
    let mut text = all_text.trim_end().to_owned();
    if !omissions.is_empty() {
        let list = omissions.join(", ");
        text += &format!("\n\nLeft out for length: {list}. The `json` reporter has all.");
    }
    // The blank line lets another report follow.
    text + "\n\n"
}

/// Empties the text of each part that does not fit in `bytes_left` bytes.
/// Returns what was left out, as one phrase for each topic, such as `3 failures`.
///
/// The most important topic gets its room first. Once a topic has lost a part, the less important ones get no room.
fn clear_parts_that_do_not_fit(parts: &mut [WrittenPart], mut bytes_left: usize) -> Vec<String> {
    // The set sorts the topics by rank, the most important first.
    let topics: BTreeSet<Topic> = parts.iter().map(|part| part.topic).collect();
    let mut omissions = Vec::new();
    for topic in topics {
        let are_earlier_topics_whole = omissions.is_empty();
        let mut omitted_count = 0;
        for part in parts.iter_mut().filter(|part| part.topic == topic) {
            if are_earlier_topics_whole && part.text.len() <= bytes_left {
                bytes_left -= part.text.len();
            } else {
                part.text.clear();
                omitted_count += 1;
            }
        }
        if omitted_count > 0 {
            omissions.push(count(omitted_count, topic.noun));
        }
    }
    omissions
}

/// Returns one block of a report, such as a heading or a paragraph, as Markdown with the line breaks that follow it.
fn block_text(block: &Block) -> String {
    match block {
        Block::Title(text) => format!("## {text}\n\n"),
        Block::Heading(text) => format!("### {text}\n\n"),
        Block::Paragraph(text) => format!("{text}\n\n"),
        Block::Verbatim(text) => format!("{}\n\n", code_block(&without_colour(text))),
        Block::Excerpt(text) => format!("{}\n\n", code_block(&shorten(text))),
        Block::Entry { title, body } if body.is_empty() => format!("#### {title}\n\n"),
        Block::Entry { title, body } => format!("#### {title}\n\n{}\n\n", code_block(body)),
        Block::ListItem(text) => format!("- {text}\n"),
        Block::EndOfList => "\n".to_owned(),
    }
}

/// Returns the first lines of `text`, each cut to a readable width, and `…` in place of the rest.
fn shorten(text: &str) -> String {
    let text = without_colour(text);
    let mut lines: Vec<String> = text.lines().take(MAX_EXCERPT_LINES).map(cut).collect();
    if text.lines().count() > MAX_EXCERPT_LINES {
        lines.push("…".to_owned());
    }
    lines.join("\n")
}

/// Returns the Markdown section for a coverage `table`, or an empty string if the table is empty.
/// Lines that do not fit in the section's share of a comment are replaced with `and 3 more lines`.
fn coverage_section(table: &str) -> String {
    /// The most that a code block adds to a line: four spaces and a line break.
    const BYTES_AROUND_LINE: usize = 5;

    let table = without_colour(table);
    let lines: Vec<&str> = table.trim_matches('\n').lines().collect();
    if lines.is_empty() {
        return String::new();
    }

    let mut shown_count = 0;
    let mut bytes = 0;
    for line in &lines {
        bytes += line.len() + BYTES_AROUND_LINE;
        if bytes > CommentShare::Coverage.bytes() {
            break;
        }
        shown_count += 1;
    }
    let mut shown = lines[..shown_count].join("\n");
    if shown_count < lines.len() {
        shown += &format!("\nand {}", count(lines.len() - shown_count, "more line"));
    }
    format!("## Coverage\n\n{}\n\n", code_block(&shown))
}

/// Returns `text` as code within a line, whatever backticks it holds: `a` gives `` `a` ``.
pub fn inline_code(text: &str) -> String {
    let text = visible(text);
    // Inline code ends at the next run of exactly as many backticks as opened it.
    let mut fence_length = 1;
    while backtick_run_lengths(&text).any(|length| length == fence_length) {
        fence_length += 1;
    }
    let fence = "`".repeat(fence_length);
    if text.contains('`') || text.is_empty() {
        // The spaces keep the fences apart from the text's own backticks, and from each other.
        format!("{fence} {text} {fence}")
    } else {
        format!("{fence}{text}{fence}")
    }
}

/// Returns `text` as a Markdown code block. Its fence is longer than any run of backticks in the text, so that the
/// text cannot end the block.
fn code_block(text: &str) -> String {
    const SHORTEST_FENCE: usize = 3;
    let text = printable(text);
    let longest_run = backtick_run_lengths(&text).max().unwrap_or(0);
    let fence_length = SHORTEST_FENCE.max(longest_run + 1);

    if fence_length >= TOO_MANY_BACKTICKS {
        // GitHub does not recognise so long a fence. An indented block needs none.
        let lines: Vec<String> = text.lines().map(|line| format!("    {line}")).collect();
        return lines.join("\n");
    }
    let fence = "`".repeat(fence_length);
    format!("{fence}text\n{text}\n{fence}")
}

/// Returns the length of each run of backticks in `text`. The result may also hold zeros, which mean nothing.
fn backtick_run_lengths(text: &str) -> impl Iterator<Item = usize> {
    text.split(|character| character != '`').map(str::len)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_topics_are_left_out_first_and_counted() {
        let mut document = Document::new(CommentShare::Coverage);
        let paragraph = |bytes| [Block::Paragraph("a".repeat(bytes))];
        document.add_about(Topic::new(2, "note"), paragraph(1));
        document.add_about(Topic::new(1, "failure"), paragraph(9_000));
        document.add_about(Topic::new(1, "failure"), paragraph(2));
        assert_eq!(
            parts_that_fit(&document),
            "aa\n\nLeft out for length: 1 failure, 1 note. The `json` reporter has all.\n\n"
        );
    }
}
