//! Looks up a subpath in the `exports` of a `package.json`, with Sass's conditions.
//!
//! The steps are those of "Resolution Algorithm Specification" in Node's manual on ES modules.
//! A *subpath* is a key such as `./themes/dark`, and a *target* is the value that `exports` has for it.
//! If the key is a pattern such as `./themes/*`, then `wildcard_text` is the text that its `*` has matched.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use super::Disk;
use super::error::ResolveError;
use super::files::FileSearch;
use crate::patterns::normalize;

/// The conditions that hold when a stylesheet is loaded.
const CONDITIONS: [&str; 3] = ["sass", "style", "default"];

/// Whose rules for `exports` to follow. The two differ in when they go on to a later condition.
#[derive(Clone, Copy)]
pub enum Rules<'disk> {
    /// Node and bundlers take the first condition that holds. If its target is `null`, the subpath is hidden.
    Bundler,
    /// Dart Sass goes on after a `null`, and after a pattern that leads to no file on this disk.
    DartSass(&'disk dyn Disk),
}

/// The `exports` of one package.
pub struct Exports<'package> {
    /// The folder that holds the `package.json`.
    pub root: &'package Path,
    /// The value of its `exports` key, which is `null` if it has none.
    pub value: &'package Value,
    pub rules: Rules<'package>,
}

/// What one value inside `exports` says about a subpath.
enum Target {
    File(PathBuf),
    /// It forbids the subpath.
    Hidden,
    /// It says nothing, so a later choice may decide.
    NoMatch,
}

/// A key with a `*`, such as `./themes/*.scss`, that fits a subpath.
struct PatternMatch<'exports> {
    /// The key's value.
    target: &'exports Value,
    /// The part of the subpath for which the `*` stands.
    wildcard_text: &'exports str,
    /// How long the key is before its `*`.
    prefix_length: usize,
    key_length: usize,
}

impl Exports<'_> {
    /// Returns the file that is exported as `subpath`, which is `.` or starts with `./`.
    /// This is Node's `PACKAGE_EXPORTS_RESOLVE`.
    pub fn resolve(&self, subpath: &str) -> FileSearch {
        let target = match self.subpath_map()? {
            Some(map) => self.resolve_in_map(map, subpath)?,
            // Without subpaths, the whole value is the target of the package's root.
            None if subpath == "." => self.resolve_target(self.value, None)?,
            None => Target::NoMatch,
        };
        match target {
            Target::File(path) => Ok(Some(path)),
            Target::Hidden | Target::NoMatch => Ok(None),
        }
    }

    /// Returns `exports` as a map if its keys are subpaths. Returns `None` if they are conditions,
    /// or if it is no object.
    fn subpath_map(&self) -> Result<Option<&Map<String, Value>>, ResolveError> {
        let Some(map) = self.value.as_object() else {
            return Ok(None);
        };
        // A subpath such as `./a` starts with a dot, and a condition such as `sass` does not. Mixing them is an error.
        let subpath_count = map.keys().filter(|key| key.starts_with('.')).count();
        if subpath_count == 0 {
            return Ok(None);
        }
        if subpath_count < map.len() {
            let manifest = self.root.join("package.json");
            return Err(ResolveError::MixedExports { manifest });
        }
        Ok(Some(map))
    }

    /// Looks `subpath` up among the keys of `map`. An exact key wins over a pattern.
    fn resolve_in_map(
        &self,
        map: &Map<String, Value>,
        subpath: &str,
    ) -> Result<Target, ResolveError> {
        if let Some(target) = map.get(subpath) {
            return self.resolve_target(target, None);
        }
        match most_specific_pattern(map, subpath) {
            Some(pattern) => self.resolve_target(pattern.target, Some(pattern.wildcard_text)),
            None => Ok(Target::NoMatch),
        }
    }

    /// Follows a target, which is a path, an object of conditions, a list of fallbacks or `null`.
    /// `wildcard_text` replaces each `*` if the target is that of a pattern.
    /// This is Node's `PACKAGE_TARGET_RESOLVE`.
    fn resolve_target(
        &self,
        target: &Value,
        wildcard_text: Option<&str>,
    ) -> Result<Target, ResolveError> {
        match target {
            Value::String(path) => self.resolve_path(path, wildcard_text),
            Value::Object(conditions) => self.resolve_conditions(conditions, wildcard_text),
            Value::Array(fallbacks) => self.resolve_fallbacks(fallbacks, wildcard_text),
            // For a bundler, `null` forbids the subpath. Dart Sass goes on to the next choice.
            Value::Null if matches!(self.rules, Rules::Bundler) => Ok(Target::Hidden),
            _ => Ok(Target::NoMatch),
        }
    }

    /// Resolves an object of conditions, such as `{ "import": "./a.js", "sass": "./a.scss" }`.
    /// It tries the keys `sass`, `style` and `default` in the object's order, and returns the first match.
    fn resolve_conditions(
        &self,
        conditions: &Map<String, Value>,
        wildcard_text: Option<&str>,
    ) -> Result<Target, ResolveError> {
        for (condition, choice) in conditions {
            if !CONDITIONS.contains(&condition.as_str()) {
                continue;
            }
            let target = self.resolve_target(choice, wildcard_text)?;
            if !matches!(target, Target::NoMatch) {
                return Ok(target);
            }
        }
        Ok(Target::NoMatch)
    }

    /// Follows the first item of a list that leads to a file.
    /// If none does, the subpath is hidden if any item hides it, and is otherwise not matched.
    fn resolve_fallbacks(
        &self,
        fallbacks: &[Value],
        wildcard_text: Option<&str>,
    ) -> Result<Target, ResolveError> {
        let mut result_if_no_file = Target::NoMatch;
        for fallback in fallbacks {
            match self.resolve_target(fallback, wildcard_text)? {
                Target::File(path) => return Ok(Target::File(path)),
                Target::Hidden => result_if_no_file = Target::Hidden,
                Target::NoMatch => {}
            }
        }
        Ok(result_if_no_file)
    }

    /// Turns a target such as `./src/*.scss` into a path inside the package.
    fn resolve_path(
        &self,
        target: &str,
        wildcard_text: Option<&str>,
    ) -> Result<Target, ResolveError> {
        if !target.starts_with("./") {
            return Err(ResolveError::ExportNotRelative {
                target: target.to_owned(),
                root: self.root.to_owned(),
            });
        }
        let Some(wildcard_text) = wildcard_text else {
            return Ok(Target::File(normalize(&self.root.join(target))));
        };
        let path = normalize(&self.root.join(target.replace('*', wildcard_text)));
        match self.rules {
            // Dart Sass skips a pattern that leads to no file. A bundler does not look at the disk.
            Rules::DartSass(disk) if !disk.is_file(&path) => Ok(Target::NoMatch),
            _ => Ok(Target::File(path)),
        }
    }
}

/// Returns the pattern in `map` that fits `subpath` and has the most text before its `*`.
/// Of two such patterns, the longer one wins.
fn most_specific_pattern<'exports>(
    map: &'exports Map<String, Value>,
    subpath: &'exports str,
) -> Option<PatternMatch<'exports>> {
    map.iter()
        .filter_map(|(key, target)| match_pattern(key, target, subpath))
        .max_by_key(|pattern| (pattern.prefix_length, pattern.key_length))
}

/// Matches `subpath` against a key such as `./themes/*.scss`, whose `*` needs at least one character.
/// Returns `None` if the key is no pattern or does not fit.
fn match_pattern<'exports>(
    key: &str,
    target: &'exports Value,
    subpath: &'exports str,
) -> Option<PatternMatch<'exports>> {
    let (prefix, suffix) = key.split_once('*')?;
    let wildcard_text = subpath.strip_prefix(prefix)?.strip_suffix(suffix)?;
    if wildcard_text.is_empty() {
        return None;
    }
    Some(PatternMatch {
        target,
        wildcard_text,
        prefix_length: prefix.len(),
        key_length: key.len(),
    })
}
