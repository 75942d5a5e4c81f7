//! Collects Sass's deprecation warnings over a whole run, and formats them for each reporter.
//!
//! A deprecation has a *kind*, such as `slash-div`. A *place* is a position in a stylesheet, such as
//! `a.scss:6:47`. A *summary* gathers all the places of one kind. Unless it is verbose, Sass reports only five
//! warnings of a kind in each compile, so a summary may be incomplete. An *engine* is a Sass compiler.
//!
//! The places in the project's own files are its to-do list for the next major version of Sass. Those in
//! installed packages are for others to fix, so every report keeps them apart.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::{Annotation, Block, Document, Level, Logged, Style, Topic};
use crate::git::is_installed;
use crate::patterns::{real_path, relative};
use crate::report::{count, printable};

/// How many deprecation warnings of one kind Sass reports in one compile, unless it is verbose. We do
/// not make it verbose just to count them, since that costs a quarter more time.
const MAX_REPORTED_BY_SASS: usize = 5;
/// How many places of one kind a comment on a pull request lists.
const MAX_PLACES_IN_COMMENT: usize = 10;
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
struct KindSummary<'a> {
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
    /// Whether the compiles have run on several engines, so that a summary must name those that gave it.
    names_engines: bool,
    /// The places, in the order in which Sass has first reported them.
    uses: Vec<DeprecatedUse<'a>>,
    /// The position in `uses` for each kind and place.
    index_by_place: HashMap<(&'a str, Option<&'a str>), usize>,
    /// The kinds of which some compile has reported as many warnings as it will.
    capped_kinds: HashSet<&'a str>,
}

impl<'a> DeprecationList<'a> {
    /// Returns an empty list, which shows the paths of files relative to `cwd`.
    /// `names_engines` is for a run on several engines: each summary then says which engines have warned.
    pub fn new(cwd: &Path, names_engines: bool) -> Self {
        Self {
            cwd: real_path(cwd),
            names_engines,
            uses: Vec::new(),
            index_by_place: HashMap::new(),
            capped_kinds: HashSet::new(),
        }
    }

    /// Records the deprecation warnings among the `messages` that `engine` gave in one compile. It also notes
    /// each kind that has reached Sass's limit there, since Sass may have left out further places of it.
    pub fn add_compile(&mut self, engine: &'a str, messages: &'a [Logged]) {
        // The engine sasso stops at five even if it is verbose, and then adds a notice that it has omitted some.
        let has_omission_notice = messages.iter().any(Logged::is_omission_notice);
        let mut counts_by_kind: HashMap<&str, usize> = HashMap::new();
        for message in messages {
            if !message.is_deprecation || message.is_omission_notice() {
                continue;
            }
            self.record_warning(engine, message);

            let kind = message.deprecation_kind();
            let reported_count = counts_by_kind.entry(kind).or_default();
            *reported_count += 1;
            let has_limit = !message.is_verbose || has_omission_notice;
            if has_limit && *reported_count >= MAX_REPORTED_BY_SASS {
                self.capped_kinds.insert(kind);
            }
        }
    }

    /// Adds the place of one warning if it is new, and notes that `engine` has warned there.
    fn record_warning(&mut self, engine: &'a str, message: &'a Logged) {
        let key = (message.deprecation_kind(), message.place.as_deref());
        let next_index = self.uses.len();
        let index = *self.index_by_place.entry(key).or_insert(next_index);
        let is_new_place = index == next_index;
        if is_new_place {
            self.uses.push(DeprecatedUse::new(message, &self.cwd));
        }
        let engines = &mut self.uses[index].engines;
        if !engines.contains(&engine) {
            engines.push(engine);
        }
    }

    /// Returns every place for the JSON report: the project's own, and then those in its dependencies.
    pub fn items(&self) -> Vec<&DeprecatedUse<'a>> {
        let mut items: Vec<&DeprecatedUse> = self.uses.iter().collect();
        // `false` sorts before `true`.
        items.sort_by_key(|usage| usage.is_dependency);
        items
    }

    /// Returns whether Sass may have left out some places, since it stops after five of a kind.
    pub fn may_lack_places(&self) -> bool {
        !self.capped_kinds.is_empty()
    }

    /// Returns the places that reports for people show, which are all that the user has not silenced.
    fn shown_uses(&self) -> impl Iterator<Item = &DeprecatedUse<'a>> {
        self.uses.iter().filter(|usage| !usage.logged.is_hidden)
    }

    /// Returns a summary for each kind of deprecation in the project's own files.
    fn own_summaries(&self) -> Vec<KindSummary<'_>> {
        let uses = self.shown_uses().filter(|usage| !usage.is_dependency);
        self.summarise_by_kind(uses.collect())
    }

    /// Returns a summary for each kind of deprecation in the project's dependencies.
    fn dependency_summaries(&self) -> Vec<KindSummary<'_>> {
        let uses = self.shown_uses().filter(|usage| usage.is_dependency);
        self.summarise_by_kind(uses.collect())
    }

    /// Groups `uses` by their kinds, in the order of each kind's first place.
    fn summarise_by_kind<'list>(
        &self,
        uses: Vec<&'list DeprecatedUse<'list>>,
    ) -> Vec<KindSummary<'list>> {
        let mut summaries: Vec<KindSummary> = Vec::new();
        for usage in uses {
            let kind = usage.logged.deprecation_kind();
            match summaries.iter_mut().find(|summary| summary.kind == kind) {
                Some(summary) => summary.uses.push(usage),
                None => summaries.push(KindSummary {
                    kind,
                    uses: vec![usage],
                    may_lack_places: self.capped_kinds.contains(kind),
                }),
            }
        }
        summaries
    }

    /// Returns whether the project's own files may have a kind of deprecation that Sass has not reported there.
    /// That happens when dependencies use up all five warnings of a kind, such as `import`, and leave none over.
    fn may_hide_own_kind(&self) -> bool {
        let own_kinds: Vec<&str> = self
            .own_summaries()
            .iter()
            .map(|summary| summary.kind)
            .collect();
        self.dependency_summaries()
            .iter()
            .any(|summary| summary.may_lack_places && !own_kinds.contains(&summary.kind))
    }

    /// Returns the summaries for a terminal, with a line for each kind. It is empty if there are none.
    pub fn text(&self) -> String {
        let is_verbose_run = self.shown_uses().all(|usage| usage.logged.is_verbose);
        let mut hint = if is_verbose_run {
            ""
        } else {
            " (--verbose shows each)"
        };
        let mut text = String::new();
        for (heading, summaries) in [
            (OWN_HEADING, self.own_summaries()),
            (DEPENDENCY_HEADING, self.dependency_summaries()),
        ] {
            if summaries.is_empty() {
                continue;
            }
            text += &format!("{heading}{hint}:\n");
            // Only the first heading gets the hint.
            hint = "";
            for summary in &summaries {
                let as_plain_text = str::to_owned;
                let line = self.summary_line(summary, as_plain_text);
                text += &printable(&format!("  {line}\n"));
            }
        }
        if self.may_hide_own_kind() {
            text += &format!("  {OWN_PLACES_MAY_BE_HIDDEN}\n");
        }
        // A blank line sets the summaries off from what follows.
        if !text.is_empty() {
            text.push('\n');
        }
        text
    }

    /// Formats one summary, as in `import: at least 5 places, first at a.scss:6:47`.
    /// `format_name` is applied to the engines, the kind and the place, so that Markdown can show them as code.
    fn summary_line(&self, summary: &KindSummary, format_name: impl Fn(&str) -> String) -> String {
        let mut line = String::new();
        if self.names_engines {
            line += &format!("[{}] ", format_name(&summary.engines().join(", ")));
        }
        line += &format!("{}: ", format_name(summary.kind));
        if summary.may_lack_places {
            line += "at least ";
        }
        line += &count(summary.uses.len(), "place");
        if let Some(first_place) = &summary.uses[0].logged.place {
            line += &format!(", first at {}", format_name(first_place));
        }
        line
    }

    /// Adds the deprecations to the `document` of a pull request comment: a summary for each kind in the project's
    /// own files with its first places, and then the summaries for its dependencies.
    pub fn add_to(&self, document: &mut Document, style: Style) {
        let paragraph_of =
            |summary| Block::Paragraph(self.summary_line(summary, |name| style.code(name)));
        let own_summaries = self.own_summaries();
        let dependency_summaries = self.dependency_summaries();

        // A comment that is too long drops whole groups of blocks. So the heading shares a group with the first kind.
        for (index, summary) in own_summaries.iter().enumerate() {
            let mut blocks = Vec::new();
            if index == 0 {
                blocks.push(Block::Heading(OWN_HEADING.to_owned()));
            }
            blocks.push(paragraph_of(summary));
            // The paragraph names the first place, so a single place needs no list.
            if summary.uses.len() > 1 {
                blocks.push(Block::Excerpt(summary.first_places()));
            }
            document.add_about(DEPRECATION, blocks);
        }
        if !dependency_summaries.is_empty() {
            let mut blocks = vec![Block::Heading(DEPENDENCY_HEADING.to_owned())];
            blocks.extend(dependency_summaries.iter().map(paragraph_of));
            if self.may_hide_own_kind() {
                blocks.push(Block::Paragraph(OWN_PLACES_MAY_BE_HIDDEN.to_owned()));
            }
            document.add_about(DEPRECATION, blocks);
        }
    }

    /// Returns a GitHub warning annotation for each place in the project's own files. If Sass may have left out
    /// some of those, or if dependencies have warnings too, an annotation with all the summaries comes first.
    pub fn annotations(&self) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        let is_capped = self
            .own_summaries()
            .iter()
            .any(|summary| summary.may_lack_places);
        let has_dependency_warnings = self.shown_uses().any(|usage| usage.is_dependency);
        if is_capped || has_dependency_warnings {
            let summaries = self.text();
            annotations.push(Annotation::new(
                Level::Warning,
                OWN_HEADING,
                summaries.trim_end(),
            ));
        }
        let own_uses = self.shown_uses().filter(|usage| !usage.is_dependency);
        annotations.extend(own_uses.map(DeprecatedUse::annotation));
        annotations
    }
}

impl<'a> DeprecatedUse<'a> {
    /// Returns the deprecated use that the warning `logged` points at, with no engines yet.
    /// Its file is named relative to `cwd`, which must have its links resolved.
    fn new(logged: &'a Logged, cwd: &Path) -> Self {
        let mut usage = Self {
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
            // The warning has no position in any stylesheet.
            return usage;
        };
        usage.line = Some(frame.line);
        usage.column = Some(frame.column);
        let path = Path::new(&frame.origin);
        if path.is_absolute() {
            usage.file = Some(relative(cwd, path));
            // A package of the workspace that is only linked into `node_modules` is the project's own.
            let real_file = relative(cwd, &real_path(path));
            usage.is_dependency = is_installed(Path::new(&real_file));
        } else {
            // An importer has supplied the stylesheet, so its origin is a URL.
            usage.file = Some(frame.origin.clone());
        }
        usage
    }

    /// Returns the GitHub annotation that is shown beside the deprecated line of Sass.
    fn annotation(&self) -> Annotation {
        // When there are too many annotations, the extra ones are listed only by title. So the title has the place.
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

impl KindSummary<'_> {
    /// Returns each engine that has warned at any of the places.
    fn engines(&self) -> Vec<&str> {
        let mut engines = Vec::new();
        for &engine in self.uses.iter().flat_map(|usage| &usage.engines) {
            if !engines.contains(&engine) {
                engines.push(engine);
            }
        }
        engines
    }

    /// Lists the first few places, one on each line. If there are more, a last line such as `and 3 more places`
    /// counts them.
    fn first_places(&self) -> String {
        let mut lines = Vec::new();
        for usage in self.uses.iter().take(MAX_PLACES_IN_COMMENT) {
            if let Some(place) = &usage.logged.place {
                lines.push(place.clone());
            }
        }
        if self.uses.len() > MAX_PLACES_IN_COMMENT {
            let others = count(self.uses.len() - MAX_PLACES_IN_COMMENT, "more place");
            lines.push(format!("and {others}"));
        }
        lines.join("\n")
    }
}
