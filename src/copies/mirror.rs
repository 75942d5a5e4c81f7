//! Has Dart Sass read the copies from a temporary folder, where it is known which files it will load. Serving them
//! costs a round trip for each rule, which is half the time of a small compile.

use std::fs;
use std::path::{Path, PathBuf};

use super::Copies;
use crate::compile::{Outcome, Request, Route};
use crate::engines::resolve::{Resolver, Source, file_of};
use crate::engines::route::{self, Caller};
use crate::scan::loads;

/// The folder has the `expected` files alone, each under its whole path. So a rule that leads to one of them on the
/// real disk leads to its copy. `None` unless just those are loaded.
pub fn compile_mirrored(
    request: &Request,
    copies: &dyn Copies,
    expected: &[String],
    caller: &dyn Caller,
) -> Option<Outcome> {
    // Windows is slow to make files.
    if !cfg!(unix) || !matches!(request.route, Route::Embedded { .. }) {
        return None;
    }
    let temporary = tempfile::tempdir().ok()?;
    let (mirror, modules) = (temporary.path().join("root"), temporary.path().join("modules"));
    let moved = |path: &Path| Some(mirror.join(path.strip_prefix("/").ok()?));
    let library = &request.library.folder;
    let is_ours = |origin: &str| Path::new(origin).starts_with(library);
    let resolver = Resolver::new(request);
    let copy = |origin: &str, source: Source| {
        // A copy differs by the rule that loads it, and a file has only one text.
        let imports = source.text.contains("@import")
            && loads(&source.text, source.syntax).iter().any(|load| load.from_import);
        (!imports).then(|| copies.rewrite(origin, source, false))
    };

    let mut request = request.clone();
    let entry = resolver.load_entry(&request.entry, &mut |_| Default::default()).ok()?;
    let Source { text, syntax } = copy(&request.entry.origin, entry)?;
    for load in loads(&text, syntax) {
        if let Some(module) = copies.module(&load.url) {
            write(&modules.join(format!("_{}.scss", load.url)), &module)?;
        }
    }
    for origin in expected.iter().filter(|it| !is_ours(it)) {
        let source = resolver.load(origin, &mut |_| Default::default()).ok()?;
        write(&moved(Path::new(origin))?, &copy(origin, source)?.text)?;
    }
    if let Some(file) = file_of(&request.entry.origin) {
        request.entry.origin = moved(file)?.to_str()?.to_owned();
    }
    (request.entry.source, request.entry.syntax) = (Some(text), Some(syntax));
    let load_paths = request.load_paths.iter().map(|it| moved(it));
    request.load_paths = [Some(modules.clone())].into_iter().chain(load_paths).collect::<Option<_>>()?;
    for alias in &mut request.aliases {
        alias.folder = moved(&alias.folder)?;
    }

    let outcome = route::compile(&request, caller);
    let loaded = outcome.loaded.iter().filter(|it| **it != request.entry.origin).map(PathBuf::from);
    let wanted = expected.iter().map(|it| if is_ours(it) { Some(it.into()) } else { moved(Path::new(it)) });
    loaded.filter(|it| !it.starts_with(&modules)).map(Some).eq(wanted).then_some(outcome)
}

fn write(path: &Path, text: &str) -> Option<()> {
    let with_folder =
        |_| fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| fs::write(path, text));
    fs::write(path, text).or_else(with_folder).ok()
}
