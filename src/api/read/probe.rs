//! Asks the Sass engine which members (variables, functions and mixins) a library's entry stylesheet has.
//!
//! We compile a *probe*: a small stylesheet that loads the entry and prints each member with `@debug`. Unlike reading
//! the source, that also gets `@import`, prefixes and computed variables right. A *signal* is one such printed line. It
//! starts with `SIGNAL_PREFIX`, as in `<prefix>mixin button`.

use crate::api::surface::{DefaultValue, MemberId, MemberKind};
use crate::compile::{Message, SIGNAL_PREFIX};

/// A member that the engine has found.
pub struct ProbedMember {
    pub id: MemberId,
    pub value: Option<DefaultValue>,
}

/// Returns the source of a probe that loads `entry_url`.
///
/// Before Sass 1.69 a module cannot list its mixins. There the probe asks about each of `known_mixins`.
pub fn probe_source<'a>(entry_url: &str, known_mixins: impl Iterator<Item = &'a str>) -> String {
    let entry_url = sass_string(entry_url);
    let known_mixins: String = known_mixins.map(|name| sass_string(name) + ",").collect();
    format!(
        "@use 'sass:map';
        @use 'sass:meta';
        @use {entry_url} as entry;
        @debug '{SIGNAL_PREFIX}start';
        @each $name, $value in meta.module-variables('entry') {{
          @debug '{SIGNAL_PREFIX}variable #{{$name}} #{{meta.type-of($value)}} #{{meta.inspect($value)}}';
        }}
        @each $name in map.keys(meta.module-functions('entry')) {{
          @debug '{SIGNAL_PREFIX}function #{{$name}}';
        }}
        $mixins: ({known_mixins});
        @if meta.function-exists('module-mixins', 'meta') {{
          $mixins: map.keys(meta.module-mixins('entry'));
        }}
        @each $name in $mixins {{
          @if meta.mixin-exists($name, 'entry') {{
            @debug '{SIGNAL_PREFIX}mixin #{{$name}}';
          }}
        }}
        @debug '{SIGNAL_PREFIX}end';"
    )
}

/// Returns any text as a quoted Sass string in which nothing is interpolated.
pub fn sass_string(text: &str) -> String {
    let escaped = text
        .replace('\\', r"\\")
        .replace('\'', r"\'")
        .replace("#{", r"\#{")
        .replace('\n', r"\a ");
    format!("'{escaped}'")
}

/// Reads the members from the messages that a probe has printed between its `start` and `end` signals.
///
/// Returns `None` if either signal is missing, or if one in between is malformed. An incomplete list would look like a
/// library that has lost members.
pub fn read_members(messages: &[Message]) -> Option<Vec<ProbedMember>> {
    let mut members = Vec::new();
    // The library is loaded before the probe prints anything. So we search from the end, and skip the library's own
    // messages even if they look like signals.
    let start_signal = format!("{SIGNAL_PREFIX}start");
    let start = messages
        .iter()
        .rposition(|message| message.text == start_signal)?;
    let after_start = &messages[start + 1..];
    for message in after_start.iter().filter(|message| message.is_debug) {
        let Some(signal) = message.text.strip_prefix(SIGNAL_PREFIX) else {
            continue;
        };
        // A variable's signal has four parts. The last is its value, which may hold spaces.
        let words: Vec<&str> = signal.splitn(4, ' ').collect();
        let (kind, name, value) = match words[..] {
            ["end"] => return Some(members),
            ["function", name] => (MemberKind::Function, name, None),
            ["mixin", name] => (MemberKind::Mixin, name, None),
            ["variable", name, sass_type, printed] => {
                let value = DefaultValue {
                    sass_type: sass_type.to_owned(),
                    printed: printed.to_owned(),
                };
                (MemberKind::Variable, name, Some(value))
            }
            _ => return None,
        };
        members.push(ProbedMember {
            id: MemberId::new(kind, name),
            value,
        });
    }
    None
}
