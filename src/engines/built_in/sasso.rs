//! The engine for a project that has no Dart Sass.

use std::rc::Rc;

use sasso::{
    CanonicalUrl, CanonicalizeContext, DependencySet, ImporterError, ImporterResult, Options,
    OutputStyle, WarnEvent, WarnKind,
};

use super::compilation::Compilation;
use crate::compile::{ASK_FUNCTION, CompileError, ErrorKind, Message, Syntax};
use crate::engines::abilities::Abilities;
use crate::engines::resolve::Source;

pub const SASSO: Abilities = Abilities {
    forks: cfg!(forks),
    takes_copies: true,
    checks_media_extends: false,
    ..Abilities::DART
};

const STRING_TAG: u8 = 3;

pub fn compile(compilation: &Rc<Compilation>, entry: Source) -> Result<String, CompileError> {
    let request = &compilation.request;
    let importer = Importer {
        compilation,
        dependencies: DependencySet::default(),
    };
    let cwd = request.cwd.to_string_lossy();
    let logger = Rc::clone(compilation);
    let mut options = Options::new()
        .with_style(if request.compressed {
            OutputStyle::Compressed
        } else {
            OutputStyle::Expanded
        })
        .with_syntax(syntax(entry.syntax))
        .with_url(&request.entry.origin)
        .with_cwd(&cwd)
        .with_charset(request.charset)
        .with_importer(&importer)
        .with_silenced_deprecations(request.deprecations.silenced.iter().cloned())
        .with_warn_handler(Rc::new(move |event| {
            logger.log(message(event, logger.request.verbose))
        }));
    if request.quiet_deps {
        options = options.with_quiet_deps(importer.dependencies.clone());
    }
    if request.is_asked() {
        let asked = Rc::clone(compilation);
        let signature = format!("{ASK_FUNCTION}($question)");
        options = options.with_function(
            &signature,
            Rc::new(move |arguments| answer(&asked, arguments)),
        );
    }
    let with_map = |compiled: sasso::CompileResult| {
        compilation
            .source_map
            .set(Some(compiled.source_map.to_json()));
        compiled.css
    };
    let compiled = match request.source_map {
        true => sasso::compile_with_source_map(&entry.text, &options).map(with_map),
        false => sasso::compile(&entry.text, &options),
    };
    compiled.map_err(|error| {
        if error.message.starts_with("@while exceeded") {
            let message = format!(
                "{}, which is sasso's limit. Look for an endless loop, or use another engine.",
                error.message
            );
            return CompileError::new(ErrorKind::Limit, message);
        }
        let printed = error.to_string();
        let layout = Layout::after(&error.message, &printed);
        CompileError {
            trace: layout.trace,
            context: layout.context,
            length: layout.length,
            message: error.message,
            ..CompileError::default()
        }
    })
}

fn syntax(syntax: Syntax) -> sasso::Syntax {
    match syntax {
        Syntax::Scss => sasso::Syntax::Scss,
        Syntax::Indented => sasso::Syntax::Sass,
        Syntax::Css => sasso::Syntax::Css,
    }
}

struct Importer<'a> {
    compilation: &'a Compilation,
    dependencies: DependencySet,
}

impl sasso::Importer for Importer<'_> {
    fn canonicalize(
        &self,
        url: &str,
        context: &CanonicalizeContext,
    ) -> Result<Option<CanonicalUrl>, ImporterError> {
        let containing = context.containing_url.map_or(
            &*self.compilation.request.entry.origin,
            CanonicalUrl::as_str,
        );
        let found = self
            .compilation
            .resolve(url, containing, context.from_import);
        Ok(found
            .map_err(|message| ImporterError { message })?
            .map(|stylesheet| {
                if stylesheet.is_dependency {
                    self.dependencies.mark(&stylesheet.origin);
                }
                CanonicalUrl::new(stylesheet.origin)
            }))
    }

    fn load(&self, url: &CanonicalUrl) -> Result<Option<ImporterResult>, ImporterError> {
        let source = self
            .compilation
            .load(url.as_str())
            .map_err(|message| ImporterError { message })?;
        Ok(Some(ImporterResult {
            contents: source.text,
            syntax: syntax(source.syntax),
            source_map_url: None,
        }))
    }
}

/// In sasso's wire format the arguments start with their count (4 bytes), and a string is its tag,
/// a quoted flag, its length (4 bytes) and its text.
fn answer(compilation: &Compilation, arguments: &[u8]) -> Result<Vec<u8>, String> {
    let question = arguments
        .get(6..)
        .and_then(<[u8]>::split_first_chunk)
        .and_then(|(length, rest)| {
            str::from_utf8(rest.get(..u32::from_le_bytes(*length) as usize)?).ok()
        });
    let question = question.ok_or_else(|| format!("{ASK_FUNCTION}() takes a string."))?;
    let text = compilation.answer(question);
    Ok([
        &[STRING_TAG, 1],
        &(text.len() as u32).to_le_bytes()[..],
        text.as_bytes(),
    ]
    .concat())
}

fn message(event: &WarnEvent, verbose: bool) -> Message {
    let is_debug = event.kind == WarnKind::Debug;
    let mut message = Message {
        text: event.message.to_owned(),
        is_debug,
        ..Message::default()
    };
    if is_debug {
        message.trace = format!("{} {}:1  @debug", event.path, event.line);
        return message;
    }
    let layout = Layout::after(event.message, event.formatted);
    (message.trace, message.length) = (layout.trace, layout.length);
    if !event.deprecation_id.is_empty() {
        // The advice that Dart Sass gives as part of the message is only in the printed text.
        let above_excerpt = event
            .formatted
            .split_once("]: ")
            .and_then(|(_, rest)| rest.split_once('╷'));
        if let Some((text, _)) = above_excerpt {
            text.trim_end().clone_into(&mut message.text);
        }
        message.is_deprecation = true;
        message.deprecation_id = Some(event.deprecation_id.to_owned());
    } else if event.deprecation && verbose {
        message
            .text
            .push_str("\nsasso shows five of each kind, even with `verbose`.");
    }
    message
}

/// sasso gives a trace and a span only in the text that it would print.
#[derive(Default)]
struct Layout {
    trace: String,
    context: Option<String>,
    length: usize,
}

impl Layout {
    fn after(message: &str, printed: &str) -> Self {
        let after_label = printed.split_once(": ").map_or(printed, |(_, rest)| rest);
        let rest = after_label.strip_prefix(message).unwrap_or(after_label);
        let (snippet, trace) = rest.rsplit_once("╵\n").unwrap_or(("", rest));
        let mut layout = Self::default();
        let rows: Vec<&str> = snippet
            .lines()
            .filter_map(|line| Some(line.split_once("│ ")?.1))
            .collect();
        let is_underline = |row: &str| row.trim_start().starts_with('^');
        if let Some([context, underline]) = rows.windows(2).find(|pair| is_underline(pair[1])) {
            layout.context = Some((*context).to_owned());
            layout.length = underline.matches('^').count();
        }
        for line in trace
            .lines()
            .map(str::trim)
            .filter(|line| line.contains("  "))
        {
            layout.trace.extend([line, "\n"]);
        }
        layout
    }
}
