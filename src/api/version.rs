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
    /// Returns the bump that changes of these levels need. What is unsure does not count.
    pub fn needed_for(levels: impl Iterator<Item = Level>) -> Self {
        match levels.filter(|level| *level != Level::Unsure).min() {
            Some(Level::Breaking) => Self::Major,
            Some(_) => Self::Minor,
            None => Self::Patch,
        }
    }

    /// Returns the lowest version after `old` that makes this bump.
    ///
    /// Below 1.0.0, npm takes the first part that is not zero for the major one.
    pub fn applied_to(self, old: &Version) -> Version {
        let (major, minor, patch) = (old.major(), old.minor(), old.patch());
        Version::from(match (self, major, minor) {
            (Self::Major, 1.., _) => (major + 1, 0, 0),
            (Self::Major, 0, 1..) | (Self::Minor, 1.., _) => (major, minor + 1, 0),
            _ => (major, minor, patch + 1),
        })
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
