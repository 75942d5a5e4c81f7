//! Writes the report of `--api` for people. As Markdown, it is a draft of release notes.
//!
//! `--api` compares a Sass library's public *members* (variables, functions and mixins) with those of an older
//! version. An *entry* is a stylesheet that users load. A *group* is a set of changes that the report shows as one
//! item. A change's *level* says whether it breaks users' code, may break it, only changes something, or adds to it.

use super::groups::{ChangeGroup, group_changes};
use crate::api::change::{Level, quoted};
use crate::api::verdict::ApiVerdict;
use crate::api::version::Bump;
use crate::report::command::{Block, CommentShare, Document, Style, Summary, Topic};
use crate::report::{count, indent, printable};

/// How many names of members or entries one finding lists, without `--verbose`.
const MOST_NAMES: usize = 8;
/// How many changed or added things a terminal lists, without `--verbose`.
const MOST_LIST_ITEMS: usize = 25;

/// One part of the report, which has the changes of one level.
struct Section {
    level: Level,
    heading: &'static str,
    topic: Topic,
}

const SECTIONS: [Section; 4] = [
    Section {
        level: Level::Breaking,
        heading: "Breaking changes",
        topic: Topic::new(1, "breaking change"),
    },
    Section {
        level: Level::Unsure,
        heading: "Unsure",
        topic: Topic::new(2, "unsure finding"),
    },
    Section {
        level: Level::Changed,
        heading: "Changed",
        topic: Topic::new(3, "change"),
    },
    Section {
        level: Level::Added,
        heading: "Added",
        topic: Topic::new(4, "addition"),
    },
];

/// Returns the whole report: a section for each level, breaks first, and then the verdict.
pub fn write(verdict: &ApiVerdict, style: Style) -> Document {
    // All reports must fit in one comment on a pull request, so each has a share of its length. A project seldom runs
    // both `--api` and `--diff`, so those two use the same share.
    let mut document = Document::new(CommentShare::Diff);
    let title = format!(
        "Changes to the Sass API since {}",
        style.code(&verdict.run.old_title)
    );
    document.add(Block::Title(title));

    let all_groups = group_changes(&verdict.changes);
    for section in &SECTIONS {
        let groups: Vec<&ChangeGroup> = all_groups
            .iter()
            .filter(|group| group.first().rule.level() == section.level)
            .collect();
        if groups.is_empty() {
            continue;
        }
        document.add(Block::Heading(section.heading.to_owned()));
        // Harmless changes get one line each. Those that break code, or may, get a title and a body.
        if matches!(section.level, Level::Changed | Level::Added) {
            add_list(&mut document, verdict, &groups, section.topic, style);
            continue;
        }
        for group in groups {
            let title = styled(group.title(), style);
            let body = body_of(verdict, group);
            document.add_about(section.topic, [Block::Entry { title, body }]);
        }
    }

    document.add(Block::Paragraph(styled(&totals(verdict), style)));
    let has_compared_nothing = verdict.entries.iter().all(|entry| entry.member_count == 0);
    if has_compared_nothing && verdict.changes.is_empty() {
        let advice = "If users load other files for their members, name those, or list them in `api.include`.";
        document.add(Block::Paragraph(styled(advice, style)));
    }
    let conclusion = styled(&conclusion(verdict), style);
    document.add(Block::Paragraph(if verdict.passed() {
        style.passed(&conclusion)
    } else {
        style.failed(&conclusion)
    }));
    document
}

/// Adds one line for each group. A terminal gets only the first ones, unless the run is verbose.
///
/// `topic` decides how soon these lines are dropped if the report is too long for a comment on a pull request.
fn add_list(
    document: &mut Document,
    verdict: &ApiVerdict,
    groups: &[&ChangeGroup],
    topic: Topic,
    style: Style,
) {
    let shows_all = verdict.run.is_verbose || style == Style::Markdown;
    let shown_count = if shows_all {
        groups.len()
    } else {
        groups.len().min(MOST_LIST_ITEMS)
    };
    // Markdown gives each item a bullet of its own.
    let margin = if style == Style::Markdown { "" } else { "  " };
    for group in &groups[..shown_count] {
        let mut line = format!("{margin}{}", group.title());
        if group.has_several_members() {
            let names: Vec<String> = group
                .member_names()
                .iter()
                .map(|name| quoted(name))
                .collect();
            line += &format!(" They are {}.", short_list(verdict, &names));
        } else if let Some(place) = &group.first().new_place {
            line += &format!(" ({})", place.quoted());
        }
        document.add_about(topic, [Block::ListItem(styled(&line, style))]);
    }
    if shown_count < groups.len() {
        let hidden_count = groups.len() - shown_count;
        document.add(Block::ListItem(format!(
            "  And {hidden_count} more, which --verbose lists."
        )));
    }
    document.add(Block::EndOfList);
}

/// Returns the lines under a group's title: the members and entries that it affects, its place in the old and the new
/// version, any detail, and an example of Sass that it breaks. The group's first change stands for all of them.
pub fn body_of(verdict: &ApiVerdict, group: &ChangeGroup) -> String {
    let change = group.first();
    let mut lines = Vec::new();
    if group.has_several_members() {
        let names = group.member_names();
        lines.push(format!(
            "{}: {}",
            count(names.len(), "member"),
            short_list(verdict, &names)
        ));
    }
    if verdict.entries.len() > 1 {
        lines.push(format!("In: {}", short_list(verdict, &group.entries())));
    }
    if let Some(place) = &change.old_place {
        lines.push(format!("Before: {place}"));
    }
    if let Some(place) = &change.new_place {
        lines.push(format!("Now: {place}"));
    }
    if let Some(detail) = &change.detail {
        lines.push(detail.clone());
    }
    if let Some(example) = &change.example {
        lines.push(format!("This breaks:\n{}", indent(example, "  ")));
    }
    printable(&lines.join("\n")).into_owned()
}

/// Returns names with commas between them. Unless the run is verbose, a long list ends in "and 12 more".
fn short_list(verdict: &ApiVerdict, names: &[String]) -> String {
    if verdict.run.is_verbose || names.len() <= MOST_NAMES {
        return names.join(", ");
    }
    format!(
        "{} and {} more",
        names[..MOST_NAMES].join(", "),
        names.len() - MOST_NAMES
    )
}

/// Returns a sentence on what was compared, such as "Compared 12 public members of 1 entry with `HEAD`, on `sasso`."
fn totals(verdict: &ApiVerdict) -> String {
    let member_count = verdict.entries.iter().map(|entry| entry.member_count).sum();
    let members = count(member_count, "public member");
    let entries = match verdict.entries.len() {
        1 => "1 entry".to_owned(),
        entry_count => format!("{entry_count} entries"),
    };
    let old_side = quoted(&verdict.run.old_title);
    // An entry names its Sass compiler only if both versions have it. With no such entry, no members were compared.
    match verdict.entries.iter().find_map(|entry| entry.engine) {
        Some(engine) => format!(
            "Compared {members} of {entries} with {old_side}, on {}.",
            quoted(engine)
        ),
        None => format!("Compared {entries} with {old_side}."),
    }
}

/// Returns the last line of the report, which counts the changes and names the version bump that they need.
fn conclusion(verdict: &ApiVerdict) -> String {
    let mut counts = Vec::new();
    for level in [Level::Breaking, Level::Unsure, Level::Changed, Level::Added] {
        if verdict.count(level) > 0 {
            counts.push(format!("{} {level}", verdict.count(level)));
        }
    }
    if counts.is_empty() {
        return "No change to the API. A patch version is enough.".to_owned();
    }

    let counts = counts.join(", ");
    let bump = verdict.bump();
    if bump != Bump::Major && verdict.count(Level::Unsure) > 0 {
        return format!("{counts}. We cannot tell whether this needs a major version.");
    }
    // `has_major_bump` means that today's `package.json` has a version, and that it is already a new major one.
    if bump == Bump::Major && verdict.has_major_bump() {
        let version = quoted(verdict.run.new_version.as_deref().unwrap_or_default());
        return format!("{counts}. This needs a major version, and {version} is one.");
    }
    match verdict.lowest_version() {
        Some(version) => format!("{counts}. This needs a {bump} version: {version}."),
        None => format!("{counts}. This needs a {bump} version."),
    }
}

/// Returns a sentence with each part between backticks marked as code in the given style.
fn styled(sentence: &str, style: Style) -> String {
    let mut text = String::new();
    for (index, part) in sentence.split('`').enumerate() {
        let is_between_backticks = index % 2 == 1;
        if is_between_backticks {
            text += &style.code(part);
        } else {
            text += part;
        }
    }
    text
}
