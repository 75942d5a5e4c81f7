//! Lists the places at which Sass has warned of a deprecation, and words that list for each reporter.
//!
//! The places in the project's own files are its to-do list for the next major version of Sass. Those in
//! installed packages are for others to mend, so every report keeps them apart.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{Annotation, Block, Document, Level, Logged, Style, Topic};
use crate::git::is_installed;
use crate::patterns::{real_path, relative};
use crate::report::{count, printable};

/// How many deprecation warnings of one kind Sass reports in one compile, unless it is verbose. We do
/// not make it verbose just to count them, since that costs a quarter more time.
const MOST_REPORTED_BY_SASS: usize = 5;
/// How many places of one kind a comment on a pull request lists.
const MOST_PLACES_IN_COMMENT: usize = 10;
/// Deprecations fail no run, so they are the first thing to be left out of a comment.
const DEPRECATION: Topic = Topic::new(u8::MAX, "deprecation");

const OWN_HEADING: &str = "Deprecation warnings";
const DEPENDENCY_HEADING: &str = "Deprecation warnings in dependencies";
const OWN_PLACES_MAY_BE_HIDDEN: &str =
    "Sass stops after five of a kind, so your own files may have these too.";

/// One place at which Sass has warned of one kind of deprecation. It is an item of the JSON report.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct DeprecatedUse<'a> {
    /// Sass's name for the kind, such as `slash-div`. Old versions of Sass give none.
    id: Option<&'a str>,
    message: &'a str,
    /// The file's path from the working directory, or else the stylesheet's URL.
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    /// Whether the file belongs to an installed package.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_dependency: bool,
    #[serde(skip)]
    logged: &'a Logged,
    /// The engines that have warned of it.
    #[serde(skip)]
    engines: Vec<&'a str>,
}

/// All the places of one kind of deprecation, either in the project's own files or in its dependencies.
struct KindSum<'a> {
    kind: &'a str,
    /// The places, of which there is at least one.
    uses: Vec<&'a DeprecatedUse<'a>>,
    /// Whether Sass may have left out further places, because it had reported as many as it will.
    may_lack_places: bool,
}

/// The deprecation warnings of a run, with each place once.
pub struct DeprecationList<'a> {
    /// The real path of the folder from which files are named.
    cwd: PathBuf,
    /// Whether the compiles have run on several engines, so that a sum must name those that gave it.
    names_engines: bool,
    /// The places, in the order in which Sass has first reported them.
    uses: Vec<DeprecatedUse<'a>>,
    /// The position in `uses` for each kind and place.
    positions: HashMap<(&'a str, Option<&'a str>), usize>,
    /// The kinds of which some compile has reported as many warnings as it will.
    capped_kinds: HashSet<&'a str>,
}

impl<'a> DeprecationList<'a> {
    /// Returns an empty list that names files from `cwd`.
    pub fn new(cwd: &Path, names_engines: bool) -> Self {
        Self {
            cwd: real_path(cwd),
            names_engines,
            uses: Vec::new(),
            positions: HashMap::new(),
            capped_kinds: HashSet::new(),
        }
    }

    /// Adds the deprecation warnings among the messages that `engine` gave in one compile.
    pub fn add_compile(&mut self, engine: &'a str, messages: &'a [Logged]) {
        // sasso stops at five even if it is verbose, and then says so.
        let tells_of_omissions = messages.iter().any(Logged::tells_of_omissions);
        let mut counts_by_kind: HashMap<&str, usize> = HashMap::new();
        for message in messages {
            if !message.is_deprecation || message.tells_of_omissions() {
                continue;
            }
            self.add(engine, message);

            let kind = message.deprecation_kind();
            let reported_count = counts_by_kind.entry(kind).or_default();
            *reported_count += 1;
            let has_limit = !message.is_verbose || tells_of_omissions;
            if has_limit && *reported_count >= MOST_REPORTED_BY_SASS {
                self.capped_kinds.insert(kind);
            }
        }
    }

    /// Adds the place of one warning if it is new, and notes that `engine` has warned there.
    fn add(&mut self, engine: &'a str, message: &'a Logged) {
        let key = (message.deprecation_kind(), message.place.as_deref());
        let position = *self.positions.entry(key).or_insert(self.uses.len());
        if position == self.uses.len() {
            self.uses.push(DeprecatedUse::new(message, &self.cwd));
        }
        let engines = &mut self.uses[position].engines;
        if !engines.contains(&engine) {
            engines.push(engine);
        }
    }

    /// Returns every place for the JSON report: the project's own, and then those in its dependencies.
    pub fn items(&self) -> Vec<&DeprecatedUse<'a>> {
        let mut items: Vec<&DeprecatedUse> = self.uses.iter().collect();
        items.sort_by_key(|item| item.is_dependency);
        items
    }

    /// Returns whether Sass may have left out some places, since it stops after five of a kind.
    pub fn may_lack_places(&self) -> bool {
        !self.capped_kinds.is_empty()
    }

    /// Returns the places that reports for people show, which are all that the user has not silenced.
    fn shown(&self) -> impl Iterator<Item = &DeprecatedUse<'a>> {
        self.uses.iter().filter(|item| !item.logged.is_hidden)
    }

    /// Returns a sum for each kind of deprecation in the project's own files.
    fn own_sums(&self) -> Vec<KindSum<'_>> {
        self.sums_of(self.shown().filter(|item| !item.is_dependency).collect())
    }

    /// Returns a sum for each kind of deprecation in the project's dependencies.
    fn dependency_sums(&self) -> Vec<KindSum<'_>> {
        self.sums_of(self.shown().filter(|item| item.is_dependency).collect())
    }

    /// Groups `uses` by their kinds, in the order of each kind's first place.
    fn sums_of<'list>(&self, uses: Vec<&'list DeprecatedUse<'list>>) -> Vec<KindSum<'list>> {
        let mut sums: Vec<KindSum> = Vec::new();
        for item in uses {
            let kind = item.logged.deprecation_kind();
            match sums.iter_mut().find(|sum| sum.kind == kind) {
                Some(sum) => sum.uses.push(item),
                None => sums.push(KindSum {
                    kind,
                    uses: vec![item],
                    may_lack_places: self.capped_kinds.contains(kind),
                }),
            }
        }
        sums
    }

    /// Returns whether the dependencies have used up all five warnings of some kind, so that the sums of
    /// the project's own files do not show that kind even if they have it.
    fn may_hide_own_kind(&self) -> bool {
        let own_kinds: Vec<&str> = self.own_sums().iter().map(|sum| sum.kind).collect();
        self.dependency_sums()
            .iter()
            .any(|sum| sum.may_lack_places && !own_kinds.contains(&sum.kind))
    }

    /// Returns the sums for a terminal, with a line for each kind. It is empty if there are none.
    pub fn text(&self) -> String {
        let is_each_printed = self.shown().all(|item| item.logged.is_verbose);
        let mut hint = if is_each_printed {
            ""
        } else {
            " (--verbose shows each)"
        };
        let mut text = String::new();
        for (heading, sums) in [
            (OWN_HEADING, self.own_sums()),
            (DEPENDENCY_HEADING, self.dependency_sums()),
        ] {
            if sums.is_empty() {
                continue;
            }
            text += &format!("{heading}{hint}:\n");
            hint = "";
            for sum in &sums {
                text += &printable(&format!("  {}\n", self.line_of(sum, str::to_owned)));
            }
        }
        if self.may_hide_own_kind() {
            text += &format!("  {OWN_PLACES_MAY_BE_HIDDEN}\n");
        }
        if !text.is_empty() {
            text.push('\n');
        }
        text
    }

    /// Words one sum, as in `import: at least 5 places, first at a.scss:6:47`. Names go through `mark`.
    fn line_of(&self, sum: &KindSum, mark: impl Fn(&str) -> String) -> String {
        let mut line = String::new();
        if self.names_engines {
            line += &format!("[{}] ", mark(&sum.engines().join(", ")));
        }
        line += &format!("{}: ", mark(sum.kind));
        if sum.may_lack_places {
            line += "at least ";
        }
        line += &count(sum.uses.len(), "place");
        if let Some(first_place) = &sum.uses[0].logged.place {
            line += &format!(", first at {}", mark(first_place));
        }
        line
    }

    /// Adds to a report for a pull request each kind's sum, with the first places in the project's own files.
    pub fn add_to(&self, document: &mut Document, style: Style) {
        let paragraph_of = |sum| Block::Paragraph(self.line_of(sum, |name| style.code(name)));
        let own_sums = self.own_sums();
        let dependency_sums = self.dependency_sums();

        for (index, sum) in own_sums.iter().enumerate() {
            let mut blocks = Vec::new();
            if index == 0 {
                blocks.push(Block::Heading(OWN_HEADING.to_owned()));
            }
            blocks.push(paragraph_of(sum));
            if sum.uses.len() > 1 {
                blocks.push(Block::Excerpt(sum.first_places()));
            }
            document.add_about(DEPRECATION, blocks);
        }
        if !dependency_sums.is_empty() {
            let mut blocks = vec![Block::Heading(DEPENDENCY_HEADING.to_owned())];
            blocks.extend(dependency_sums.iter().map(paragraph_of));
            if self.may_hide_own_kind() {
                blocks.push(Block::Paragraph(OWN_PLACES_MAY_BE_HIDDEN.to_owned()));
            }
            document.add_about(DEPRECATION, blocks);
        }
    }

    /// Returns a warning at each place in the project's own files. If those are not all that there is,
    /// one with all the sums comes first.
    pub fn annotations(&self) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        let is_capped = self.own_sums().iter().any(|sum| sum.may_lack_places);
        if is_capped || self.shown().any(|item| item.is_dependency) {
            let sums = self.text();
            annotations.push(Annotation::new(
                Level::Warning,
                OWN_HEADING,
                sums.trim_end(),
            ));
        }
        let own_uses = self.shown().filter(|item| !item.is_dependency);
        annotations.extend(own_uses.map(DeprecatedUse::annotation));
        annotations
    }
}

impl<'a> DeprecatedUse<'a> {
    /// Describes the place of one warning. `cwd` is a real path.
    fn new(logged: &'a Logged, cwd: &Path) -> Self {
        let mut item = Self {
            id: logged.deprecation_id.as_deref(),
            message: &logged.text,
            file: None,
            line: None,
            column: None,
            is_dependency: false,
            logged,
            engines: Vec::new(),
        };
        let Some(frame) = &logged.frame else {
            return item;
        };
        item.line = Some(frame.line);
        item.column = Some(frame.column);
        let path = Path::new(&frame.origin);
        if path.is_absolute() {
            item.file = Some(relative(cwd, path));
            // A package of the workspace that is only linked into `node_modules` is the project's own.
            item.is_dependency = is_installed(Path::new(&relative(cwd, &real_path(path))));
        } else {
            item.file = Some(frame.origin.clone());
        }
        item
    }

    /// Returns the warning that is shown beside the deprecated Sass.
    fn annotation(&self) -> Annotation {
        // GitHub shows only the titles of surplus annotations, so the title has the place too.
        let mut title = format!("Deprecated: {}", self.logged.deprecation_kind());
        if let Some(place) = &self.logged.place {
            title += &format!(" at {place}");
        }
        Annotation {
            file: self.file.clone(),
            line: self.line,
            column: self.column,
            ..Annotation::new(Level::Warning, &title, self.message)
        }
    }
}

impl KindSum<'_> {
    /// Returns each engine that has warned at any of the places.
    fn engines(&self) -> Vec<&str> {
        let mut engines = Vec::new();
        for &engine in self.uses.iter().flat_map(|item| &item.engines) {
            if !engines.contains(&engine) {
                engines.push(engine);
            }
        }
        engines
    }

    /// Returns a line for each of the first places, and one that counts the others.
    fn first_places(&self) -> String {
        let mut lines = Vec::new();
        for item in self.uses.iter().take(MOST_PLACES_IN_COMMENT) {
            lines.extend(item.logged.place.clone());
        }
        if self.uses.len() > MOST_PLACES_IN_COMMENT {
            let others = count(self.uses.len() - MOST_PLACES_IN_COMMENT, "more place");
            lines.push(format!("and {others}"));
        }
        lines.join("\n")
    }
}
