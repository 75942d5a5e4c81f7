//! The `pretty` reporter, which is the default: text for a terminal.

use super::ReportSettings;
use crate::report::command::{Block, Style, Summary};
use crate::report::indent;

/// Returns the summary's full document as paragraphs with blank lines between them.
/// Its table of coverage, which may be empty, comes last.
pub fn write(summary: &dyn Summary, settings: &ReportSettings) -> String {
    let style = if settings.colour {
        Style::Coloured
    } else {
        Style::Plain
    };
    let document = summary.full_document(style);

    let blocks = document.parts.iter().flat_map(|part| &part.blocks);
    let mut text: String = blocks.map(block_text).collect();
    if text.ends_with("\n\n") {
        // No paragraph follows the last one, so it needs no blank line.
        text.pop();
    }
    text + &document.coverage_table
}

/// Returns one block as it is shown in a terminal, with the line breaks that follow it.
fn block_text(block: &Block) -> String {
    match block {
        // A terminal shows no title.
        Block::Title(_) => String::new(),
        Block::Heading(text)
        | Block::Paragraph(text)
        | Block::Verbatim(text)
        | Block::Excerpt(text) => format!("{text}\n\n"),
        Block::Entry { title, body } if body.is_empty() => format!("{title}\n\n"),
        Block::Entry { title, body } => format!("{title}\n{}\n\n", indent(body, "  ")),
        Block::ListItem(text) => format!("{text}\n"),
        Block::EndOfList => "\n".to_owned(),
    }
}
