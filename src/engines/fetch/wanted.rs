//! The version or the range that a user asks for, as in `sass@^1.80`.

use std::fmt;

use nodejs_semver::{Range, Version};

/// Which version of a package is asked for.
pub enum Wanted {
    /// One version, such as `1.79.0`.
    Exactly(Version),
    /// The newest version in a range, such as `^1.80` or `2`.
    Newest(Range),
}

impl Wanted {
    /// Reads a version or a range in npm's syntax.
    /// Returns `None` for anything else that npm would take, such as a tag, a path or a URL.
    pub fn parse(text: &str) -> Option<Self> {
        // The parser of ranges passes over the words that it does not know, so each word is checked first.
        let has_only_range_words = text.split([' ', '|']).all(is_range_word);
        // This rules out an empty text, and one with only operators, such as `>=`.
        let has_number_or_wildcard =
            text.contains(|character| matches!(character, '0'..='9' | 'x' | 'X' | '*'));
        if !has_only_range_words || !has_number_or_wildcard {
            return None;
        }
        // The parser of versions is lenient too, so a version counts only if it prints as it was written.
        if let Ok(version) = Version::parse(text)
            && version.to_string() == text.trim_start_matches(['=', 'v'])
        {
            return Some(Self::Exactly(version));
        }
        Range::parse(text).ok().map(Self::Newest)
    }

    /// Returns whether a range is asked for, whose meaning changes as new versions come out.
    pub fn is_range(&self) -> bool {
        matches!(self, Self::Newest(_))
    }

    /// Returns whether `version` is the version asked for, or is in the range.
    pub fn fits(&self, version: &Version) -> bool {
        match self {
            Self::Exactly(exact) => exact == version,
            Self::Newest(range) => range.satisfies(version),
        }
    }

    /// Returns the newest of `versions` that fits.
    pub fn newest_of(&self, versions: impl Iterator<Item = Version>) -> Option<Version> {
        versions.filter(|version| self.fits(version)).max()
    }
}

impl fmt::Display for Wanted {
    /// Writes the version or the range in npm's syntax.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Exactly(version) => write!(out, "{version}"),
            Self::Newest(range) => write!(out, "{range}"),
        }
    }
}

/// Returns whether `word` can stand in a range, as `^1.80`, `1.x`, `2.0.0-rc.1`, `>=` and `-` can.
fn is_range_word(word: &str) -> bool {
    let version = word.trim_start_matches(['<', '>', '=', '~', '^', 'v']);
    // The label is a prerelease or a build, such as `rc.1` in `2.0.0-rc.1`.
    let (numbers, label) = version.split_once(['-', '+']).unwrap_or((version, ""));
    let is_only_operator = numbers.is_empty() && label.is_empty();
    if is_only_operator {
        return true;
    }
    let is_number_or_wildcard =
        |part: &str| matches!(part, "x" | "X" | "*") || part.parse::<u32>().is_ok();
    let is_label_character =
        |character: char| character.is_ascii_alphanumeric() || ".-+".contains(character);
    let has_at_most_major_minor_patch = numbers.split('.').count() <= 3;
    has_at_most_major_minor_patch
        && numbers.split('.').all(is_number_or_wildcard)
        && label.chars().all(is_label_character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_versions_and_ranges_are_taken() {
        let known = || {
            ["1.79.0", "1.79.6", "1.80.0", "2.0.0", "3.0.0-rc.1"]
                .map(|text| Version::parse(text).unwrap())
        };
        let newest = |text| {
            Wanted::parse(text)
                .map(|wanted| wanted.newest_of(known().into_iter()).unwrap().to_string())
        };
        for (text, version) in [
            ("1.79", "1.79.6"),
            ("v1.79.0", "1.79.0"),
            ("^1.79.0", "1.80.0"),
            (">=1.70 <1.80", "1.79.6"),
            ("1.70 - 1.79 || 1.x", "1.80.0"),
            ("*", "2.0.0"),
            ("3.0.0-rc.1", "3.0.0-rc.1"),
        ] {
            assert_eq!(newest(text).as_deref(), Some(version), "{text}");
        }
        for text in [
            "",
            " ",
            "latest",
            "npm:left-pad@1",
            "file:..",
            "../1",
            "1.tgz",
            "a/b",
            "1 && x",
            "1; x",
            "1 --g",
            "$(1)",
        ] {
            assert!(Wanted::parse(text).is_none(), "{text}");
        }
    }
}
