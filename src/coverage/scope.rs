//! Which files are measured.

use std::path::{Path, PathBuf};

use fast_glob::glob_match;
use serde::Deserialize;

use super::Coverage;
use super::istanbul::file_coverage;
use super::outline::Outline;
use crate::compile::Syntax;
use crate::discover::{discover, is_test_file};
use crate::resolve::read_source;

const TEST_MIXINS: [&str; 5] = ["describe", "it", "test", "test-module", "describe-skip"];

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub struct Scope {
    /// Where the globs start.
    pub root: PathBuf,
    include: Vec<String>,
    exclude: Vec<String>,
}

pub struct Subject {
    pub path: String,
    pub outline: Outline,
    /// Why it cannot be probed.
    pub problem: Option<String>,
}

impl Scope {
    /// `None` for a file that is not measured.
    pub fn subject(&self, path: &Path) -> Option<Subject> {
        let syntax = Syntax::of_file(path);
        if syntax == Syntax::Css || is_test_file(path) || !self.has(path) || !path.is_file() {
            return None;
        }
        let (outline, problem) = match read_source(path) {
            Err(problem) => (Outline::by_lines("?"), Some(problem)),
            Ok(text) => match Outline::of(&text, syntax) {
                Ok(outline) => (outline, None),
                Err(at) => {
                    let problem = format!(
                        "What starts on line {} has no partner.",
                        text[..at].matches('\n').count() + 1
                    );
                    (Outline::by_lines(&text), Some(problem))
                }
            },
        };
        (!holds_tests(&outline)).then(|| Subject {
            path: path.to_string_lossy().into_owned(),
            outline,
            problem,
        })
    }

    fn has(&self, path: &Path) -> bool {
        let shared =
            path.components().zip(self.root.components()).take_while(|(one, other)| one == other).count();
        let climbs = self.root.components().skip(shared).map(|_| "..".into());
        let names: Vec<_> =
            climbs.chain(path.iter().skip(shared).map(|name| name.to_string_lossy())).collect();
        let relative = names.join("/");
        let matches = |glob: &String| {
            let glob = glob.trim_start_matches("./").trim_end_matches('/');
            glob_match(glob, &relative) || glob_match(format!("{glob}/**"), &relative)
        };
        path.is_absolute()
            && !names.iter().any(|name| name == "node_modules")
            && (self.include.is_empty() || self.include.iter().any(matches))
            && !self.exclude.iter().any(matches)
    }
}

/// A test file need not have a test file's name.
fn holds_tests(Outline { text, scanned, .. }: &Outline) -> bool {
    let mut top_level = scanned
        .iter()
        .filter(|it| it.parent.is_none() && it.end > it.head.end && it.rule(text).0 == "include");
    top_level.any(|it| it.member(text).rsplit('.').next().is_some_and(|name| TEST_MIXINS.contains(&name)))
}

impl Coverage {
    pub(super) fn add(&mut self, Subject { path, outline, problem }: &Subject, counts: &[u64], root: &Path) {
        let name = Path::new(path).strip_prefix(root).unwrap_or(Path::new(path)).display();
        self.problems.extend(
            problem.iter().map(|why| format!("{name} could not be probed, and counts as not covered. {why}")),
        );
        self.files
            .insert(path.clone(), file_coverage(path, outline, if problem.is_some() { &[] } else { counts }));
    }
}

/// Every file that `include` names, with no counts.
pub fn untested(scope: &Scope) -> Coverage {
    let globs = scope
        .include
        .iter()
        .map(|glob| if scope.root.join(glob).is_dir() { format!("{glob}/**") } else { glob.clone() });
    let mut coverage = Coverage::default();
    for file in discover(&scope.root, &globs.collect::<Vec<_>>()).files {
        scope.subject(&file).inspect(|subject| coverage.add(subject, &[], &scope.root));
    }
    coverage
}
