//! Tells which version bump a release's changes need, by the rules of npm's `^` ranges.

use std::fmt;

use nodejs_semver::Version;
use serde::Serialize;

use super::change::Level;

/// The part of a version that has to go up, named as for a version from 1.0.0 on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Bump {
    Patch,
    Minor,
    Major,
}

impl fmt::Display for Bump {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Patch => "patch",
            Self::Minor => "minor",
            Self::Major => "major",
        })
    }
}

impl Bump {
    /// Returns the bump that a release needs, given the level of each of its changes: major if any is breaking, minor
    /// if there is any other, and patch if there is none. A change whose effect is `Unsure` does not count.
    pub fn needed_for(levels: impl Iterator<Item = Level>) -> Self {
        // Levels are ordered from the most severe to the least.
        let most_severe = levels.filter(|level| *level != Level::Unsure).min();
        match most_severe {
            Some(Level::Breaking) => Self::Major,
            Some(_) => Self::Minor,
            None => Self::Patch,
        }
    }

    /// Returns the lowest version after `old` that makes this bump.
    ///
    /// Below 1.0.0, npm treats the first part that is not zero as the major one, so each bump moves to the right.
    pub fn applied_to(self, old: &Version) -> Version {
        let (major, minor, patch) = (old.major(), old.minor(), old.patch());
        let new = match self {
            // 1.2.3 becomes 2.0.0.
            Self::Major if major > 0 => (major + 1, 0, 0),
            // 0.2.3 becomes 0.3.0.
            Self::Major if minor > 0 => (major, minor + 1, 0),
            // 1.2.3 becomes 1.3.0.
            Self::Minor if major > 0 => (major, minor + 1, 0),
            // This is any patch, a minor bump of 0.2.3, or any bump of 0.0.3.
            _ => (major, minor, patch + 1),
        };
        Version::from(new)
    }
}

/// Returns whether `new` is a major bump from `old`, so that users of `^old` do not get it.
/// A prerelease of such a version counts.
pub fn is_major_bump(old: &Version, new: &Version) -> bool {
    Version::from((new.major(), new.minor(), new.patch())) >= Bump::Major.applied_to(old)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_part_that_is_not_zero_is_the_major_one() {
        let cases = [
            ("1.2.3", "2.0.0", true),
            ("1.2.3", "2.0.0-beta.1", true),
            ("1.2.3", "1.3.0", false),
            ("2.0.0", "1.0.0", false),
            ("0.2.3", "0.3.0", true),
            ("0.2.3", "1.0.0", true),
            ("0.2.3", "0.2.4", false),
            ("0.0.3", "0.0.4", true),
            ("0.0.3", "0.0.3", false),
        ];
        for (old, new, is_major) in cases {
            let [old, new] = [old, new].map(|version| Version::parse(version).unwrap());
            assert_eq!(is_major_bump(&old, &new), is_major, "{old} to {new}");
        }
    }
}
