//! Finds where each *member* of a Sass library is declared: each variable, function and mixin. It starts at the
//! *entry*, the stylesheet that users load, and follows its rules in the order in which Sass runs them.
//!
//! The result is an *outline*, with places, signatures and flags. `probe.rs` asks Sass which members really exist.
//!
//! A stylesheet's *origin* is its absolute path, or else its URL. `scope` collects the members of the module that is
//! being read. `reached` says by which rules the entry leads to the current file. An *obstacle* is what keeps a user's
//! value for a variable from taking effect, when it is given in `@use … with` or before an `@import`.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::rc::Rc;

use super::library_file::LibraryFile;
use super::scope::{AssignmentEffect, Scope};
use crate::api::surface::{
    Declaration, HiddenMember, LoadRule, MemberId, MemberKind, Obstacle, SourceLine,
};
use crate::compile::{ImporterAnswer, ImporterCall};
use crate::engines::resolve::{Resolver, file_of};
use crate::engines::route::Caller;
use crate::patterns::relative;
use crate::scan::{
    Assignment, ForwardRule, StatementKind, Visibility, canonical_name, is_css_function,
    name_length, scan_statements,
};

/// How many files may load one another in a chain. It keeps our recursion within the stack.
const DEEPEST_CHAIN: usize = 500;

type Members = BTreeMap<MemberId, Declaration>;

/// What the source of an entry says about its members. See [`crate::api::surface::Surface`] for the fields.
#[derive(Default)]
pub struct Outline {
    pub declarations: Members,
    pub hidden: Vec<HiddenMember>,
    pub load_rules: BTreeMap<String, LoadRule>,
    pub forwarded_built_ins: BTreeSet<String>,
    pub source_digest: Option<u64>,
}

/// A module that has been loaded. Sass runs each module only once, however many rules name it.
struct LoadedModule {
    members: Members,
    /// The `@use` that first loaded it, directly or not. If there is one, users cannot configure it.
    first_used_at: Option<SourceLine>,
}

/// How the file that is being read was reached.
#[derive(Clone, Default)]
struct Reached {
    /// The `@use` on the way from the entry, if any. The members and settings of users stop there.
    through_use: Option<SourceLine>,
    /// Whether an `@import` brings it into the module that is being read.
    is_imported: bool,
    /// Whether an imported file on the way has a `@forward`. Sass then configures that file from the
    /// importing file's variables, and not from the user's `with`.
    is_cut_off_from_with: bool,
}

/// Reads the outline of the entry at `origin`, and of all that it loads. Its file names are relative to `root`.
pub fn read_outline(origin: &str, resolver: Resolver, root: &Path, caller: &dyn Caller) -> Outline {
    let mut reader = OutlineReader {
        resolver,
        caller,
        root,
        modules: HashMap::new(),
        open_files: Vec::new(),
        hasher: DefaultHasher::new(),
        has_read_everything: true,
        possible_overwrites: HashMap::new(),
        outline: Outline::default(),
    };
    let through_use = None;
    let entry = reader.load_module(origin, through_use);
    let mut declarations = entry.members.clone();
    // Note on each variable any assignment that may replace a user's value. Those assignments are known by the
    // variable's name in its own file, which lacks the prefix of any `@forward`.
    for (id, declaration) in &mut declarations {
        let local_id = MemberId::new(id.kind, &declaration.local_name);
        declaration.possible_overwrite = reader.possible_overwrites.get(&local_id).cloned();
    }
    Outline {
        declarations,
        // A hash of all the source shows whether two releases are the same, but only if it covers every file.
        source_digest: reader.has_read_everything.then(|| reader.hasher.finish()),
        ..reader.outline
    }
}

/// The state of one walk through a library's files.
struct OutlineReader<'a> {
    resolver: Resolver,
    caller: &'a dyn Caller,
    root: &'a Path,
    /// The modules that have been loaded, by their origins.
    modules: HashMap<String, Rc<LoadedModule>>,
    /// The origins of the files that are being read, the entry first.
    open_files: Vec<String>,
    /// Has been fed the text of each file that was read.
    hasher: DefaultHasher,
    has_read_everything: bool,
    /// The first assignment that may replace a user's value, by the variable's name in its own file.
    possible_overwrites: HashMap<MemberId, SourceLine>,
    outline: Outline,
}

impl OutlineReader<'_> {
    /// Returns the module at `origin`, and reads it if it is loaded for the first time.
    /// `through_use` is the first `@use` on the way from the entry to this module, if there is one.
    fn load_module(&mut self, origin: &str, through_use: Option<SourceLine>) -> Rc<LoadedModule> {
        if let Some(module) = self.modules.get(origin) {
            return Rc::clone(module);
        }
        let reached = Reached {
            through_use,
            ..Reached::default()
        };
        let mut scope = Scope::default();
        self.read_file(origin, &mut scope, reached.clone());
        let module = Rc::new(LoadedModule {
            members: scope.into_members(),
            first_used_at: reached.through_use,
        });
        self.modules.insert(origin.to_owned(), Rc::clone(&module));
        module
    }

    /// Adds what the statements of one file declare to the scope of the module that runs them.
    fn read_file(&mut self, origin: &str, scope: &mut Scope, mut reached: Reached) {
        let Some(file) = self.open(origin) else {
            self.has_read_everything = false;
            return;
        };
        // If an imported file has a `@forward`, Sass configures that file from the importing file's variables.
        // The user's `with` then reaches neither that file nor those that it imports.
        reached.is_cut_off_from_with |= reached.is_imported && file.has_forward();
        self.open_files.push(origin.to_owned());
        for index in 0..file.statements.len() {
            self.read_statement(&file, index, scope, &reached);
        }
        self.open_files.pop();
    }

    /// Loads and scans a file, and adds its text to the hash of all the source that has been read.
    /// Returns `None` if that fails, if the file is loading itself, or if files load each other too deeply.
    fn open(&mut self, origin: &str) -> Option<LibraryFile> {
        let is_loop = self.open_files.iter().any(|open| open == origin);
        if is_loop || self.open_files.len() >= DEEPEST_CHAIN {
            return None;
        }
        let source = self
            .resolver
            .load(origin, &mut importers_of(self.caller))
            .ok()?;
        source.text.hash(&mut self.hasher);
        let statements = scan_statements(&source.text, source.syntax).ok()?;
        Some(LibraryFile::new(
            origin.to_owned(),
            self.name_of(origin),
            source.text,
            statements,
        ))
    }

    /// Returns the name that reports use for the stylesheet at `origin`: its path from the root, or else its URL.
    fn name_of(&self, origin: &str) -> String {
        match file_of(origin) {
            Some(path) => relative(self.root, path),
            None => origin.to_owned(),
        }
    }

    /// Adds what statement `index` of a file declares or loads to the module's scope.
    fn read_statement(
        &mut self,
        file: &LibraryFile,
        index: usize,
        scope: &mut Scope,
        reached: &Reached,
    ) {
        let statement = &file.statements[index];
        let is_top_level = statement.parent.is_none();
        match statement.kind(&file.text) {
            StatementKind::Assignment(assignment) => {
                self.read_assignment(assignment, file, index, scope, reached);
            }
            // What a nested `@import` or definition declares is local to its block.
            _ if !is_top_level => {}
            StatementKind::Mixin(mixin) => {
                let id = MemberId::new(MemberKind::Mixin, mixin.name);
                scope.define(id, file.callable_declaration(index, mixin));
            }
            // CSS's own `@function --name` is no Sass member.
            StatementKind::Function(function)
                if !is_css_function(&file.statements, index, &file.text) =>
            {
                let id = MemberId::new(MemberKind::Function, function.name);
                scope.define(id, file.callable_declaration(index, function));
            }
            // A `@use` adds no members. We load its module anyway, to record the `@use` that loads it first:
            // users cannot configure a module that is loaded already.
            StatementKind::Use(rule) => {
                if let Some(origin) = rule.url().and_then(|url| self.resolve_module(&url, file)) {
                    let first_use = reached
                        .through_use
                        .clone()
                        .unwrap_or_else(|| file.place_of(index));
                    self.load_module(&origin, Some(first_use));
                }
            }
            StatementKind::Forward(rule) => self.read_forward(rule, file, index, scope, reached),
            StatementKind::Import(rule) => {
                for url in rule.urls() {
                    self.read_import(&url, file, index, scope, reached);
                }
            }
            _ => {}
        }
    }

    /// Records what the assignment in statement `index` does to a global variable, if it sets one.
    ///
    /// An assignment to a global of this module goes into `scope`. If we cannot be sure whether an assignment
    /// replaces a user's value, it goes into `possible_overwrites`.
    fn read_assignment(
        &mut self,
        assignment: Assignment,
        file: &LibraryFile,
        index: usize,
        scope: &mut Scope,
        reached: &Reached,
    ) {
        let id = MemberId::new(MemberKind::Variable, assignment.name);
        let effect = effect_of(assignment, file, index, reached);
        let is_of_other_module = assignment.namespace.is_some();
        // Inside a top-level `@if` or loop, an assignment reaches an existing global variable without `!global`.
        let may_reach_global =
            is_of_other_module || assignment.is_global() || is_only_in_control_rules(file, index);
        let may_replace = match effect {
            // It may never run. It does no harm if it builds on the variable's value.
            AssignmentEffect::Conditional => !reads_own_variable(assignment),
            // For this module's own variable, the overwrite is certain, and `scope.assign` records it below.
            AssignmentEffect::Replaces(_) => is_of_other_module,
            AssignmentEffect::AcceptsBothWays | AssignmentEffect::KeepsEarlierValue => false,
        };
        if may_reach_global && may_replace {
            self.possible_overwrites
                .entry(id.clone())
                .or_insert_with(|| file.place_of(index));
        }

        let declares_global = file.statements[index].parent.is_none() || assignment.is_global();
        if declares_global && !is_of_other_module {
            let declaration = file.declaration(index, &id.name, assignment.value().text);
            scope.assign(id, declaration, effect);
        }
    }

    /// Returns the origin of the stylesheet that a `@use` or a `@forward` in `file` names. A `sass:` module has none.
    /// If the stylesheet is not found, this also records that the outline is incomplete.
    fn resolve_module(&mut self, url: &str, file: &LibraryFile) -> Option<String> {
        if url.starts_with("sass:") {
            return None;
        }
        let from_import = false;
        let found = self.resolver.resolve(
            url,
            &file.origin,
            from_import,
            &mut importers_of(self.caller),
        );
        let Ok(Some(stylesheet)) = found else {
            self.has_read_everything = false;
            return None;
        };
        Some(stylesheet.origin)
    }

    /// Reads the file that `url` names in the `@import` at statement `index` of `file`.
    /// Its members go straight into the importing module's `scope`. An import of plain CSS is skipped.
    fn read_import(
        &mut self,
        url: &str,
        file: &LibraryFile,
        index: usize,
        scope: &mut Scope,
        reached: &Reached,
    ) {
        let is_plain_css = url.ends_with(".css")
            || ["http://", "https://", "//", "url("]
                .iter()
                .any(|start| url.starts_with(start));
        if is_plain_css {
            return;
        }
        let from_import = true;
        let found = self.resolver.resolve(
            url,
            &file.origin,
            from_import,
            &mut importers_of(self.caller),
        );
        let Ok(Some(stylesheet)) = found else {
            self.has_read_everything = false;
            return;
        };
        let rule = LoadRule {
            place: file.place_of(index),
            text: format!("@import '{url}'"),
        };
        self.record_load_rule(&stylesheet.origin, rule, reached);
        let imported = Reached {
            is_imported: true,
            ..reached.clone()
        };
        self.read_file(&stylesheet.origin, scope, imported);
    }

    /// Remembers the first `@forward` or `@import` through which the members of the file at `origin` reach the entry.
    /// Nothing is recorded if a `@use` lies on the way, since a `@use` passes no members on.
    fn record_load_rule(&mut self, origin: &str, rule: LoadRule, reached: &Reached) {
        if reached.through_use.is_none() {
            let name = self.name_of(origin);
            self.outline.load_rules.entry(name).or_insert(rule);
        }
    }

    /// Reads the `@forward` at statement `index` of `file`, and adds each member that it passes on to `scope`.
    /// A member that its `show` or `hide` leaves out is recorded as hidden instead.
    fn read_forward(
        &mut self,
        rule: ForwardRule,
        file: &LibraryFile,
        index: usize,
        scope: &mut Scope,
        reached: &Reached,
    ) {
        let url = rule.url().unwrap_or_default();
        if url.starts_with("sass:") {
            self.outline.forwarded_built_ins.insert(url.clone());
        }
        let Some(origin) = self.resolve_module(&url, file) else {
            // The module is built into Sass or cannot be found, so it has no source to read.
            return;
        };
        let load_rule = LoadRule {
            place: file.place_of(index),
            text: format!("@forward '{url}'"),
        };
        self.record_load_rule(&origin, load_rule.clone(), reached);
        let module = self.load_module(&origin, reached.through_use.clone());

        let clauses = ForwardClauses::of(rule);
        for (inner_id, inner_declaration) in &module.members {
            // A name that starts with `-` is private to its module.
            if inner_id.name.starts_with('-') {
                continue;
            }
            let prefixed_name = format!("{}{}", clauses.prefix, inner_id.name);
            let id = MemberId::new(inner_id.kind, &prefixed_name);
            if !clauses.passes_on(&id) {
                let local_id = MemberId::new(id.kind, &inner_declaration.local_name);
                self.outline.hidden.push(HiddenMember {
                    local_id,
                    rule: load_rule.clone(),
                });
                continue;
            }
            let mut declaration = inner_declaration.clone();
            if id.kind == MemberKind::Variable {
                if let Some(obstacle) = clauses.obstacle_for(inner_id, &module, &load_rule.place) {
                    declaration.is_accepted_by_with = false;
                    declaration.obstacle_to_with = Some(obstacle);
                }
                // Sass hands values set before an `@import` to a forwarded module as if `with` had given them.
                declaration.obstacle_to_import = declaration.obstacle_to_with.clone();
            }
            add_forwarded_member(id, declaration, scope, reached);
        }
    }
}

/// Adds a member that a `@forward` passes on to `scope`.
///
/// If the file with the `@forward` was loaded by an `@import`, the member becomes the importing module's own.
/// A variable then counts as an assignment, which keeps a user's earlier value unless there is an obstacle.
fn add_forwarded_member(
    id: MemberId,
    declaration: Declaration,
    scope: &mut Scope,
    reached: &Reached,
) {
    if !reached.is_imported {
        scope.forward(id, declaration);
    } else if id.kind == MemberKind::Variable {
        let effect = match declaration.obstacle_to_import.clone() {
            Some(obstacle) => AssignmentEffect::Replaces(obstacle),
            None => AssignmentEffect::KeepsEarlierValue,
        };
        scope.assign(id, declaration, effect);
    } else {
        scope.define(id, declaration);
    }
}

/// The clauses of a `@forward`, ready to apply to each member.
struct ForwardClauses {
    prefix: String,
    /// The names in its `show` or `hide` clause, with the prefix and any `$`.
    listed_names: BTreeSet<String>,
    /// Whether it has `show`, and so passes on only the listed names.
    is_allow_list: bool,
    /// The variables that its `with` sets without `!default`, by their names in the forwarded module.
    fixed_variables: BTreeSet<MemberId>,
}

impl ForwardClauses {
    /// Reads the `as`, `show`, `hide` and `with` clauses of a `@forward` rule.
    fn of(rule: ForwardRule) -> Self {
        let visibility = rule.visibility();
        let listed_names = match &visibility {
            Visibility::All => BTreeSet::new(),
            Visibility::Shown(names) | Visibility::Hidden(names) => {
                names.iter().map(|name| canonical_name(name)).collect()
            }
        };
        // `with ($gap: 0)` fixes `$gap`, so that users cannot set it. `with ($gap: 0 !default)` does not.
        let mut fixed_variables = BTreeSet::new();
        for variable in rule.configuration() {
            if let Some(name) = variable.keyword
                && !variable.value.text.ends_with("!default")
            {
                fixed_variables.insert(MemberId::new(MemberKind::Variable, name));
            }
        }
        Self {
            prefix: rule.prefix().unwrap_or_default().to_owned(),
            listed_names,
            is_allow_list: matches!(visibility, Visibility::Shown(_)),
            fixed_variables,
        }
    }

    /// Returns why a user's `with` cannot set a `variable` of the forwarded `module`, or `None` if nothing stops it.
    /// `place` is where this `@forward` stands. The variable is given by its name in that module, without a prefix.
    fn obstacle_for(
        &self,
        variable: &MemberId,
        module: &LoadedModule,
        place: &SourceLine,
    ) -> Option<Obstacle> {
        if self.fixed_variables.contains(variable) {
            // The rule's own `with` sets the variable.
            Some(Obstacle::FixedByForward(place.clone()))
        } else if !self.passes_on(variable) {
            // The rule's `show` or `hide` leaves the variable out.
            Some(Obstacle::FilteredByForward(place.clone()))
        } else {
            // If a `@use` has loaded the module already, Sass cannot configure it any more.
            module.first_used_at.clone().map(Obstacle::LoadedEarlier)
        }
    }

    /// Returns whether the rule passes on a member of this name.
    fn passes_on(&self, id: &MemberId) -> bool {
        self.listed_names.contains(&id.written_name()) == self.is_allow_list
    }
}

/// Returns what the assignment in statement `index` does to a value that a user has given its variable.
fn effect_of(
    assignment: Assignment,
    file: &LibraryFile,
    index: usize,
    reached: &Reached,
) -> AssignmentEffect {
    let statement = &file.statements[index];
    let is_top_level = statement.parent.is_none();
    // `@if not variable-exists(gap) { $gap: 4px !global; }` is an old way to write a default.
    let is_under_existence_check = statement.ancestors(&file.statements).any(|outer| {
        matches!(
            file.statements[outer].kind(&file.text),
            StatementKind::If { condition } if condition.text.contains("variable-exists")
        )
    });
    if assignment.is_default() && is_top_level && !reached.is_cut_off_from_with {
        // It takes a value from `with`, and also keeps one that was set before an `@import`.
        AssignmentEffect::AcceptsBothWays
    } else if assignment.is_default() || is_under_existence_check {
        AssignmentEffect::KeepsEarlierValue
    } else if !is_top_level {
        // It stands in a block, which may never run.
        AssignmentEffect::Conditional
    } else if reads_own_variable(assignment) {
        // It builds on the user's value, as `$a: map.merge($defaults, $a)` does.
        AssignmentEffect::KeepsEarlierValue
    } else {
        AssignmentEffect::Replaces(Obstacle::Overwritten(file.place_of(index)))
    }
}

/// Returns whether every block around statement `index` is that of an `@if`, an `@else` or a loop.
fn is_only_in_control_rules(file: &LibraryFile, index: usize) -> bool {
    file.statements[index]
        .ancestors(&file.statements)
        .all(|outer| {
            let kind = file.statements[outer].kind(&file.text);
            kind.is_branch() || kind.is_loop()
        })
}

/// Returns whether an assignment's value uses the variable that it sets, as `$a: map.merge($b, $a)` does.
fn reads_own_variable(assignment: Assignment) -> bool {
    let value = assignment.value_with_flags().text;
    // Names are compared in a canonical form, since Sass treats `-` and `_` alike.
    let assigned_name = canonical_name(assignment.name);
    value.match_indices('$').any(|(dollar, _)| {
        let name_start = dollar + "$".len();
        let name_end = name_start + name_length(&value[name_start..]);
        // `theme.$a` is not the same variable as `$a`.
        let is_of_another_module = value[..dollar].ends_with('.');
        !is_of_another_module && canonical_name(&value[dollar..name_end]) == assigned_name
    })
}

/// Returns a function through which the resolver calls the user's importers.
/// An importer that fails counts as finding nothing. The engine's compile then reports the failure.
fn importers_of(caller: &dyn Caller) -> impl FnMut(ImporterCall) -> ImporterAnswer {
    |call| caller.call_importer(call).unwrap_or_default()
}
