//! Fits users' lines into a message: cut round what matters, with the changed part marked.

use super::colour::Colour;
use super::text::{count, cut_round, printable};

/// With a prefix and a runner's indentation, a line of this width stays under 120 columns.
const WIDTH: usize = 100;
const LONGEST_WORD: usize = 15;

pub fn cut(line: &str) -> String {
    cut_round(&visible(line), 0, WIDTH).0
}

/// Keeps the end of a path, which says the most.
pub fn cut_start(path: &str) -> String {
    let path = visible(path);
    cut_round(&path, path.chars().count(), WIDTH).0
}

/// The hint gets a line of its own where the two would not fit 80 columns.
pub fn with_hint(heading: &str, hint: Option<&str>) -> String {
    let Some(hint) = hint.map(printable) else {
        return heading.to_owned();
    };
    let is_short = heading.chars().count() + hint.chars().count() <= 72;
    format!("{heading}{}-- {hint}", if is_short { " " } else { "\n" })
}

/// The first `most` lines, indented, and how many more there are.
pub fn first_lines(text: &str, most: usize) -> String {
    let mut shown: String = text
        .lines()
        .take(most)
        .map(|line| format!("  {}\n", cut(line)))
        .collect();
    if let more @ 1.. = text.lines().count().saturating_sub(most) {
        shown.push_str(&format!("  … {}\n", count(more, "more line")));
    }
    shown
}

/// Spells out, as Sass would, the characters that show as nothing or as a plain space.
pub fn visible(line: &str) -> String {
    let spell = |character: char| match character {
        '\u{a0}'
        | '\u{ad}'
        | '\u{300}'..='\u{36f}'
        | '\u{2000}'..='\u{200f}'
        | '\u{2028}'..='\u{202f}'
        | '\u{205f}'..='\u{206f}'
        | '\u{feff}'
        | '\n' => format!("\\{:x} ", u32::from(character)),
        _ => character.to_string(),
    };
    printable(line).chars().map(spell).collect()
}

/// `line`, cut round the first place where it differs from `other`. The words that differ are marked.
pub fn against(line: &str, other: &str, colour: bool) -> String {
    let (line, other): (Vec<char>, Vec<char>) = (
        visible(line).chars().collect(),
        visible(other).chars().collect(),
    );
    let same_start = line
        .iter()
        .zip(&other)
        .take_while(|(one, other)| one == other)
        .count();
    let same_end = line[same_start..]
        .iter()
        .rev()
        .zip(other[same_start..].iter().rev())
        .take_while(|(one, other)| one == other)
        .count();
    let is_word =
        |character: &&char| character.is_alphanumeric() || matches!(character, '#' | '.' | '%');
    let start = same_start
        - line[..same_start]
            .iter()
            .rev()
            .take_while(is_word)
            .take(LONGEST_WORD)
            .count();
    let end = line.len() - same_end
        + line[line.len() - same_end..]
            .iter()
            .take_while(is_word)
            .count();

    let (shown, focus) = cut_round(&line.iter().collect::<String>(), same_start, WIDTH);
    let moved = |index: usize| (index + focus).saturating_sub(same_start);
    let part = |from: usize, to: usize| shown.chars().take(to).skip(from).collect::<String>();
    let is_all_new = line[..start].iter().all(|character| *character == ' ') && end == line.len();
    let marked = Colour::Inverse.paint(&part(moved(start), moved(end)), colour && !is_all_new);
    format!(
        "{}{marked}{}",
        part(0, moved(start)),
        part(moved(end), usize::MAX)
    )
}

pub fn expected_line(text: &str, colour: bool) -> String {
    Colour::Green.paint(format!("- {text}").trim_end(), colour) + "\n"
}

pub fn received_line(text: &str, colour: bool) -> String {
    Colour::Red.paint(format!("+ {text}").trim_end(), colour) + "\n"
}

pub fn legend(colour: bool) -> String {
    expected_line("Expected", colour) + &received_line("Received", colour) + "\n"
}
