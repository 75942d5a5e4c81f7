//! Compiles one side: the files as they are, or as they were at a commit.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::unsure::Used;
use crate::compile::{CompileError, ErrorKind, Outcome, Request};
use crate::copies::{FromDisk, compile_from};
use crate::engines::resolve::{Disk, Today, file_of, origin_of};
use crate::engines::route::Caller;
use crate::git::{Checkout, Commit, is_installed};
use crate::patterns::{real_path, relative};
use crate::report::{Diagnostic, Diagnostics, Places, Prelude, excerpt, printable};

const ONLY_FATAL: &str = "It fails only for a deprecation that `fatalDeprecations` makes fatal. Leave that out until \
    the old side is clean, or use `--against` a checkout whose configuration lacks it.";

/// With neither CSS nor an error, the side has no such stylesheet.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Side {
    pub(super) css: Option<String>,
    pub(super) source_map: Option<String>,
    pub(super) error: Option<String>,
    #[cfg_attr(test, ts(optional = nullable))]
    pub(super) prelude: Option<Prelude>,
    /// By its name, the origin and the text of each file that it loads, but for installed ones.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub(super) sources: BTreeMap<String, (String, String)>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SideFiles {
    /// The new side needs it for the files that a sparse checkout leaves out.
    commit: Option<Commit>,
    is_old: bool,
    /// By their origins, texts to take in place of the files'. Only the CSS is then wanted.
    #[cfg_attr(test, ts(optional))]
    texts: Option<BTreeMap<String, String>>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct CompiledSide {
    side: Side,
    used: Used,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

pub fn compile_side(
    request: &Request,
    files: &SideFiles,
    caller: &dyn Caller,
) -> Result<CompiledSide, String> {
    let (is_whole, entry) = (files.texts.is_none(), Path::new(&request.entry.origin));
    let verbose = request.verbose && is_whole && !files.is_old;
    let request = &Request {
        source_map: is_whole,
        verbose,
        ..request.with_texts(files.texts.iter().flatten())
    };
    let checkout = files.commit.as_ref().map(if files.is_old {
        Checkout::past
    } else {
        Checkout::present
    });
    let checkout = checkout
        .transpose()?
        .filter(|it| files.is_old || !it.files().0.is_empty())
        .map(Arc::new);
    let compile = |request: &Request| match &checkout {
        Some(checkout) => compile_from(checkout.clone(), request, caller),
        None => FromDisk {
            outcome: crate::copies::compile(request, caller),
            beyond_reach: BTreeSet::new(),
        },
    };
    let exists = checkout
        .as_ref()
        .map_or_else(|| entry.exists(), |it| it.is_file(entry));
    let (outcome, beyond_reach) = exists
        .then(|| compile(request))
        .map(|it| (it.outcome, it.beyond_reach))
        .unwrap_or_default();
    let Outcome {
        css,
        source_map,
        error,
        mut messages,
        loaded,
        ..
    } = outcome;
    messages.retain(|_| !files.is_old && is_whole);

    let (places, past) = (
        Places::new(request, &loaded),
        checkout.as_deref().filter(|_| files.is_old),
    );
    let mut problem = error.as_ref().map(|error| match past {
        Some(_) => old_error(error, &places),
        None => Diagnostic::new(error, request, &places).message + &request.engine_advice,
    });
    if let Some(text) = problem.as_mut().filter(|_| files.is_old) {
        let lenient = Request {
            deprecations: Default::default(),
            ..request.clone()
        };
        let is_only_fatal =
            !request.deprecations.fatal.is_empty() && compile(&lenient).outcome.error.is_none();
        text.extend(is_only_fatal.then(|| format!("\n\n{ONLY_FATAL}")));
    }
    let used_files = loaded
        .iter()
        .filter_map(|it| file_of(it))
        .chain([entry])
        .map(PathBuf::from);
    let used_files: BTreeSet<_> = used_files
        .filter(|it| !it.starts_with(&request.library.folder))
        .collect();
    let source = |file: &PathBuf| {
        let text = checkout
            .as_ref()
            .map_or_else(|| Today.read(file), |it| it.read(file))
            .ok()?;
        Some((
            relative(&request.cwd, file),
            (file.to_string_lossy().into_owned(), text),
        ))
    };
    let sources = used_files
        .iter()
        .filter(|it| is_whole && !is_installed(&real_path(it)))
        .filter_map(source)
        .collect();
    let mut used = match past {
        Some(past) => {
            let is_sass_error = error.as_ref().is_some_and(|it| it.kind == ErrorKind::Sass);
            problem.iter_mut().for_each(|text| {
                text.extend(is_sass_error.then(|| on_ignored_file(past)).flatten())
            });
            Used::of(past, used_files, &request.library.folder)
        }
        None => Used {
            files: used_files,
            ..Used::default()
        },
    };
    let gap = |file: &String| {
        format!(
            "An importer gives its own text for {}, which has changed.",
            places.name(file)
        )
    };
    used.gaps.extend(beyond_reach.iter().map(gap));
    let side = Side {
        css: (exists && problem.is_none()).then_some(css),
        source_map,
        error: problem,
        prelude: places.prelude,
        sources,
    };
    Ok(CompiledSide {
        side,
        used,
        diagnostics: Diagnostics::new(request, error.as_ref(), messages, &[]),
    })
}

fn on_ignored_file(past: &Checkout) -> Option<String> {
    let file = past
        .paths_asked()
        .into_iter()
        .find(|it| it.is_file() && !past.is_file(it) && past.tree.ignores(&real_path(it)))?;
    Some(format!(
        "\n\nGit ignores {}, so no commit has it. If it is generated, check out the old side in another folder, \
        generate it there, and use `--against` that folder.",
        past.tree.name_of(&file)
    ))
}

/// The usual message would quote today's file.
fn old_error(error: &CompileError, places: &Places) -> String {
    let mut text = printable(&error.message).into_owned();
    let span = error.span.as_deref();
    if let Some(mut frame) = places.frames_with(&error.trace, span).into_iter().next() {
        frame.origin = span
            .and_then(|it| it.url.as_deref())
            .map(origin_of)
            .filter(|it| file_of(it).is_some())
            .unwrap_or(frame.origin);
        let line = error
            .context
            .as_deref()
            .or(span.and_then(|it| it.context.as_deref()?.lines().next()));
        text.extend(line.map(|line| {
            format!(
                "\n\n{}\n",
                excerpt([(frame.line, line)].into_iter(), frame.line, frame.column)
            )
        }));
        text.extend(["\n  ", &places.position(&frame)]);
    }
    text
}
