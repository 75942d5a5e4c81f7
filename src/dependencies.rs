//! What a stylesheet loads, found without compiling it. A runner needs that before it runs a test.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::compile::{ImporterAnswer, Request};
use crate::resolve::{Resolver, Url, normalize};
use crate::route::Caller;
use crate::scan::{Statement, quoted_strings, scan};

#[derive(Default, Serialize)]
pub struct Dependencies {
    /// What it may load.
    files: Vec<String>,
    /// What it is sure to load: through top-level rules alone.
    included: Vec<String>,
    /// The paths, without `_` or an extension, at which a new file could answer one of its rules.
    openings: Vec<String>,
}

struct Load {
    url: String,
    from_import: bool,
    is_sure: bool,
}

/// Unless it `is_deep`, the search goes no further than the first file on each path.
pub fn find(request: &Request, is_deep: bool, caller: &dyn Caller) -> Dependencies {
    let mut resolver = Resolver::new(request);
    let call = &mut |call| caller.call_importer(call).unwrap_or_else(|_| ImporterAnswer::default());
    let mut found = Dependencies::default();
    let mut seen = HashSet::new();
    let mut pending = vec![(request.entry.origin.clone(), true)];
    while let Some((origin, is_sure)) = pending.pop() {
        let Ok(source) = resolver.load(&origin, call) else { continue };
        let statements = scan(&source.text, source.syntax).unwrap_or_default();
        let folder = Path::new(&origin).parent().filter(|folder| folder.is_absolute());
        for load in statements.iter().flat_map(|statement| loads_in(statement, &source.text)) {
            let beside = |folder: &Path, url: &str| Some(normalize(&folder.join(Url::parse(url).to_path()?)));
            let urls = match load.url.split_once("#{") {
                None => vec![load.url.clone()],
                Some((start, _)) => {
                    folder.map(|folder| starting_with(start, folder, request)).unwrap_or_default()
                }
            };
            for url in urls {
                let stylesheet = resolver.resolve(&url, &origin, load.from_import, call).ok().flatten();
                let elsewhere =
                    request.load_paths.iter().map(PathBuf::as_path).filter(|_| stylesheet.is_none());
                let openings = folder.into_iter().chain(elsewhere).filter_map(|folder| beside(folder, &url));
                found.openings.extend(openings.map(|path| path.to_string_lossy().into_owned()));
                let is_sure = is_sure && load.is_sure;
                let Some(next) =
                    stylesheet.map(|it| it.origin).filter(|next| seen.insert((next.clone(), is_sure)))
                else {
                    continue;
                };
                let path = Path::new(&next);
                if path.starts_with(&request.library.folder) {
                    continue;
                }
                found.files.extend(path.is_absolute().then(|| next.clone()));
                found.included.extend(is_sure.then(|| next.clone()));
                if is_deep || !path.is_absolute() {
                    pending.push((next, is_sure));
                }
            }
        }
    }
    found
}

fn loads_in(statement: &Statement, text: &str) -> Vec<Load> {
    let (rule, rest) = statement.rule(text);
    let is_load_css = rule == "include" && statement.member(text).replace('_', "-").ends_with("load-css");
    let urls: Vec<String> = match rule {
        "use" | "forward" => quoted_strings(rest).take(1).collect(),
        "import" if !rest.contains(['"', '\'']) => rest.split(',').map(|url| url.trim().to_owned()).collect(),
        "import" => quoted_strings(rest).collect(),
        _ if is_load_css => rest
            .split_once('(')
            .and_then(|(_, arguments)| quoted_strings(arguments).next())
            .into_iter()
            .collect(),
        _ => Vec::new(),
    };
    let is_sure = !is_load_css && statement.parent.is_none();
    let urls = urls.into_iter().filter(|url| !url.starts_with("sass:"));
    urls.map(|url| Load { url, from_import: rule == "import", is_sure }).collect()
}

/// For a URL with interpolation: every URL in the folder that its plain start names.
fn starting_with(start: &str, beside: &Path, request: &Request) -> Vec<String> {
    let (folder, name) = start.split_at(start.rfind('/').map_or(0, |slash| slash + 1));
    let bases = [beside].into_iter().chain(request.load_paths.iter().map(PathBuf::as_path));
    let entries = bases
        .filter(|_| !start.is_empty())
        .flat_map(|base| base.join(folder).read_dir().into_iter().flatten().flatten());
    let names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    names
        .filter(|found| found.trim_start_matches('_').starts_with(name))
        .map(|found| format!("{folder}{found}"))
        .collect()
}
