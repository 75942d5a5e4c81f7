//! Reads the public API of one version of a Sass library, so that `--api` can compare the old version with the new.
//!
//! An *entry* is a stylesheet that the library's users load. Its *surface* is what it offers them, above all its
//! *members*: variables, functions and mixins. We learn those in two ways. A *probe*, which is a small generated
//! stylesheet, loads the entry and prints which members Sass finds. The *outline*, which we read from the source
//! without compiling, says where and how each is declared.

mod library_file;
mod outline;
mod probe;
mod sassdoc;
mod scope;

use std::path::Path;

use serde::Serialize;

use super::surface::{EntrySurface, LoadFailure, Member, MemberKind, Surface};
use crate::compile::{Alias, Deprecations, Entry, Request, Syntax};
use crate::diff::side::{SideCompile, SideCompiler};
use crate::diff::unsure::Used;
use crate::engines::resolve::{Resolver, import_only_path, url_of};
use crate::engines::route::Caller;
use crate::report::Diagnostics;
use outline::{Outline, read_outline};
pub use probe::sass_string;

/// The name of the probe. It is compiled as if it lay beside the entry, and is never written to the disk.
const PROBE_FILE: &str = "sass-true-rs-api.scss";
/// The alias for the entry's folder, through which the probe loads the entry. A plainer URL does not do on
/// an old Sass: that does not tell us where a relative one is written, and reads a `file:` one from today's disk.
const ENTRY_ALIAS: &str = "api-entry-folder";

/// All that JavaScript learns from reading one entry on one side.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SurfaceReport {
    /// The [`EntrySurface`] as JSON. JavaScript hands it back unread, in an [`super::ApiRun`].
    output: String,
    used: Used,
    #[serde(flatten)]
    diagnostics: Diagnostics,
}

/// Reads the surface of the entry of `request`. `compiler` has the files of either the old or the new version.
///
/// The report holds the surface as JSON, and lists the files that were `used` to read it.
pub fn read_entry(
    request: &Request,
    compiler: &SideCompiler,
    caller: &dyn Caller,
) -> serde_json::Result<SurfaceReport> {
    let mut reader = SurfaceReader {
        request: as_a_bundler_compiles(request),
        compiler,
        caller,
        used: Used::default(),
    };
    let entry = Path::new(&request.entry.origin);
    let mut surface = EntrySurface {
        // What `@use` gets from the entry.
        used: reader.read(entry),
        import_only: None,
    };
    // If `_a.import.scss` stands beside `_a.scss`, `@import` loads that instead, and so gets another surface.
    let import_only_file = import_only_path(entry);
    if compiler.disk().is_file(&import_only_file) {
        surface.import_only = Some(reader.read(&import_only_file));
    }
    Ok(SurfaceReport {
        output: serde_json::to_string(&surface)?,
        used: reader.used,
        diagnostics: Diagnostics::new(request, None, Vec::new(), &[]),
    })
}

/// A function or a mixin that a stylesheet offers to its users.
pub struct PublicCallable {
    pub kind: MemberKind,
    /// The file that declares it, from the folder of the run.
    pub file: String,
    /// Its canonical name in that file, without the prefix of any `@forward`.
    pub local_name: String,
}

/// Returns the public functions and mixins of the stylesheet at `origin`, a path or a URL. It compiles nothing.
/// A member is private if its name starts with `-` or `_`, or if its SassDoc comment says so.
pub fn public_callables(
    origin: &str,
    request: &Request,
    caller: &dyn Caller,
) -> Vec<PublicCallable> {
    let outline = read_outline(origin, Resolver::new(request), &request.cwd, caller);
    let mut callables = Vec::new();
    for (id, declaration) in outline.declarations {
        // Sass treats `_` in a name as `-`, and `id.name` has only the latter.
        let is_private = id.name.starts_with('-') || declaration.is_documented_private;
        if id.kind != MemberKind::Variable && !is_private {
            callables.push(PublicCallable {
                kind: id.kind,
                file: declaration.place.file,
                local_name: declaration.local_name,
            });
        }
    }
    callables
}

/// Returns `request` with the settings of a typical bundler, since that is how a library's users compile it.
///
/// A URL such as `tokens/scale` or `~tokens/scale` is looked for in the `node_modules` of each folder above the entry.
/// No deprecation is an error.
fn as_a_bundler_compiles(request: &Request) -> Request {
    let mut request = Request {
        deprecations: Deprecations::default(),
        charset: false,
        verbose: false,
        ..request.clone()
    };
    let entry = Path::new(&request.entry.origin);
    for folder in entry.ancestors().skip(1) {
        let packages = folder.join("node_modules");
        request.load_paths.push(packages.clone());
        request.aliases.push(Alias {
            prefix: "~".to_owned(),
            folder: packages,
        });
    }
    request
}

/// Reads the surfaces of files on one side, and keeps a list of what their compiles have used.
struct SurfaceReader<'a> {
    request: Request,
    compiler: &'a SideCompiler<'a>,
    caller: &'a dyn Caller,
    used: Used,
}

impl SurfaceReader<'_> {
    /// Returns what `file` offers to a stylesheet that loads it: each member that the probe has found, with its
    /// declaration from the outline. If the probe fails, the surface has a `failure` and no members.
    ///
    /// The files that the compile has read are added to `self.used`.
    fn read(&mut self, file: &Path) -> Surface {
        let origin = file.to_string_lossy();
        let resolver = Resolver::on(self.compiler.disk(), &self.request_for(&origin, None));
        let mut outline = read_outline(&origin, resolver, &self.request.cwd, self.caller);
        let compiled = self.compile_probe(file, &outline);

        let mut surface = Surface {
            source_digest: outline.source_digest,
            ..Surface::default()
        };
        let probed_members = probe::read_members(&compiled.outcome.messages);
        match (compiled.error_message, probed_members) {
            (None, Some(probed_members)) => {
                for probed in probed_members {
                    surface.members.push(Member {
                        declaration: outline.declarations.remove(&probed.id),
                        id: probed.id,
                        value: probed.value,
                    });
                }
                // Engines list members in different orders.
                surface.members.sort_by(|one, other| one.id.cmp(&other.id));
                surface.writes_css = has_more_than_comments(&compiled.outcome.css);
                surface.hidden = outline.hidden;
                surface.load_rules = outline.load_rules;
                surface.forwarded_built_ins = outline.forwarded_built_ins;
            }
            // Sass itself has refused the stylesheet.
            (Some(message), _) if compiled.outcome.is_judged() => {
                surface.failure = Some(LoadFailure::SassError(message));
            }
            // The compiler gave no answer, as after a crash or a timeout. The stylesheet may be fine.
            (message, _) => {
                let message = message.unwrap_or("The engine did not list the members.".to_owned());
                surface.failure = Some(LoadFailure::NoAnswer(message));
            }
        }
        self.used.add(compiled.used);
        surface
    }

    /// Compiles a probe that loads `file` and prints its members.
    ///
    /// The probe is compiled as if it stood beside `file`, but is never written to disk. So it is left out of the
    /// result's list of used files, and out of any error message.
    fn compile_probe(&self, file: &Path, outline: &Outline) -> SideCompile {
        // The probe loads `<alias>/<file name>`, where the alias stands for the folder of `file`.
        let file_url = url_of(&file.to_string_lossy()).unwrap_or_default();
        let escaped_file_name = file_url.rsplit('/').next().unwrap_or_default();
        let url = format!("{ENTRY_ALIAS}/{escaped_file_name}");
        // Before Sass 1.69 a module cannot list its mixins, so the probe asks about each one that the source declares.
        let declared_mixins = outline
            .declarations
            .keys()
            .filter(|id| id.kind == MemberKind::Mixin)
            .map(|id| id.name.as_str());
        let source = probe::probe_source(&url, declared_mixins);

        let probe_file = file.with_file_name(PROBE_FILE);
        let mut request = self.request_for(&probe_file.to_string_lossy(), Some(source));
        request.aliases.push(Alias {
            prefix: ENTRY_ALIAS.to_owned(),
            folder: file.parent().unwrap_or(file).to_owned(),
        });
        let mut compiled = self.compiler.compile(&request);
        compiled.used.files.remove(&probe_file);
        if let Some(message) = &mut compiled.error_message {
            let users_lines: Vec<&str> = message
                .lines()
                .filter(|line| !line.contains(PROBE_FILE))
                .collect();
            *message = users_lines.join("\n");
        }
        compiled
    }

    /// Returns a request to compile the file at the path `origin`, with this reader's settings.
    /// If `source` is given, that SCSS is compiled as if it were the file.
    fn request_for(&self, origin: &str, source: Option<String>) -> Request {
        Request {
            entry: Entry {
                origin: origin.to_owned(),
                syntax: source.as_ref().map(|_| Syntax::Scss),
                source,
                ..Entry::default()
            },
            ..self.request.clone()
        }
    }
}

/// Returns whether some CSS has anything but comments and white space.
fn has_more_than_comments(css: &str) -> bool {
    !cssparser::Parser::new(css).is_exhausted()
}
