//! A test that generates `lib/native/generated.d.ts`: the TypeScript types of the Rust functions that
//! JavaScript can call. Those functions are declared in *tables*, and each table becomes an `interface`.
//! `npm run types` stores the file.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use ts_rs::{Config, TS, TypeVisitor};

use super::{Event, api, diff, engines, first_tests, measuring, project, report, suite, update};
use crate::engines::process::Reply;

/// One call of a table, as TypeScript is to see it.
pub struct Signature {
    /// The call's doc comment, which may be empty.
    pub comment: &'static str,
    /// The call's name in Rust.
    pub name: &'static str,
    /// Each parameter as TypeScript, such as `folder: string`.
    pub parameters: Vec<String>,
    pub answer_type: String,
}

/// A Rust type that crosses to JavaScript.
struct Declaration {
    rust_name: &'static str,
    typescript: String,
}

/// Collects the tables of calls, and every type that they mention.
pub struct Types {
    config: Config,
    /// The types, by their names in TypeScript.
    declarations: BTreeMap<String, Declaration>,
    /// One `interface` for each table. TypeScript merges those that have the same name.
    interfaces: String,
}

impl TypeVisitor for Types {
    /// Declares `T` and the types that it holds, unless TypeScript has it built in.
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Even a built-in type may hold one of ours, as `Vec<Event>` does.
        T::visit_generics(self);
        let is_built_in = T::output_path().is_none();
        if is_built_in {
            return;
        }
        let name = T::ident(&self.config);
        let rust_name = std::any::type_name::<T>();
        if let Some(earlier) = self.declarations.get(&name) {
            assert_eq!(earlier.rust_name, rust_name, "two types are called {name}");
            return;
        }
        let comment = T::docs().unwrap_or_default();
        let typescript = format!("{comment}export {}\n\n", T::decl(&self.config));
        self.declarations.insert(
            name,
            Declaration {
                rust_name,
                typescript,
            },
        );
        T::visit_dependencies(self);
    }
}

/// Turns a name such as `read_source` into `readSource`.
fn camel_case(snake_case: &str) -> String {
    let mut words = snake_case.split('_');
    let mut name = words.next().unwrap_or_default().to_owned();
    for word in words {
        let (first_letter, rest) = word.split_at(1);
        name.push_str(&first_letter.to_uppercase());
        name.push_str(rest);
    }
    name
}

impl Types {
    /// Declares `T`, and returns its name in TypeScript.
    pub fn name<T: TS + 'static>(&mut self) -> String {
        self.visit::<T>();
        T::name(&self.config)
    }

    /// Declares `T`, and returns a TypeScript parameter of that type.
    pub fn parameter<T: TS + 'static>(&mut self, rust_name: &str) -> String {
        format!("{}: {}", camel_case(rust_name), self.name::<T>())
    }

    /// Adds an `interface` that has a method for each call of a table.
    pub fn add_table(&mut self, table_name: &str, signatures: &[Signature]) {
        let text = &mut self.interfaces;
        writeln!(text, "export interface {table_name} {{").unwrap();
        for signature in signatures {
            if !signature.comment.is_empty() {
                writeln!(text, "  /**{} */", signature.comment).unwrap();
            }
            let name = camel_case(signature.name);
            let parameters = signature.parameters.join(", ");
            writeln!(text, "  {name}({parameters}): {};", signature.answer_type).unwrap();
        }
        text.push_str("}\n\n");
    }

    /// Returns the whole text of `generated.d.ts`.
    fn into_file_text(self) -> String {
        let mut text = "// Made from `src/calls/` by `npm run types`. Do not edit.\n\n".to_owned();
        text.push_str(&self.interfaces);
        for declaration in self.declarations.values() {
            text.push_str(&declaration.typescript);
        }
        // Remove trailing white space from each line, and end the file with one line break.
        let lines: Vec<&str> = text.trim_end().lines().map(str::trim_end).collect();
        lines.join("\n") + "\n"
    }
}

#[test]
fn the_typescript_types_are_current() {
    let mut types = Types {
        config: Config::new().with_large_int("number"),
        declarations: BTreeMap::new(),
        interfaces: String::new(),
    };
    let tables = [
        api::Calls::declare,
        api::Tasks::declare,
        diff::Calls::declare,
        diff::Questions::declare,
        diff::Tasks::declare,
        engines::Calls::declare,
        first_tests::Calls::declare,
        first_tests::Tasks::declare,
        measuring::Calls::declare,
        measuring::Questions::declare,
        measuring::Tasks::declare,
        project::Calls::declare,
        project::Questions::declare,
        project::Tasks::declare,
        report::Calls::declare,
        suite::Tasks::declare,
        update::Calls::declare,
    ];
    for declare in tables {
        declare(&mut types);
    }
    // These cross to JavaScript without being part of a call.
    types.visit::<(Event, Reply, crate::project::Config)>();
    let current = types.into_file_text();

    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("lib/native/generated.d.ts");
    if std::env::var_os("WRITE_TYPES").is_some() {
        std::fs::write(&file, &current).unwrap();
    }
    let stored = std::fs::read_to_string(&file).unwrap_or_default();
    assert!(
        stored.replace("\r\n", "\n") == current,
        "{} is stale. Run `npm run types`.",
        file.display()
    );
}
