//! Writes the TypeScript types of the calls. `npm run types` stores them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use ts_rs::{Config, TS, TypeVisitor};

use super::{plain, questions, tasks};

/// Its comment, its name, its arguments with their types, and the type of its answer.
type Call = (
    &'static str,
    &'static str,
    Vec<(&'static str, String)>,
    String,
);

pub struct Types {
    config: Config,
    /// By their names in TypeScript: the Rust type, and the declaration.
    declared: BTreeMap<String, (&'static str, String)>,
    tables: String,
}

impl TypeVisitor for Types {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        T::visit_generics(self);
        if T::output_path().is_none() {
            return;
        }
        let (name, rust) = (T::ident(&self.config), std::any::type_name::<T>());
        let text = format!(
            "{}export {}\n\n",
            T::docs().unwrap_or_default(),
            T::decl(&self.config)
        );
        match self.declared.insert(name.clone(), (rust, text)) {
            Some((other, _)) => assert_eq!(other, rust, "two types are called {name}"),
            None => T::visit_dependencies(self),
        }
    }
}

fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| {
        name + &word[..1].to_uppercase() + &word[1..]
    })
}

impl Types {
    pub fn name<T: TS + 'static>(&mut self) -> String {
        self.visit::<T>();
        T::name(&self.config)
    }

    pub fn add_table(&mut self, table: &str, calls: &[Call]) {
        writeln!(self.tables, "export interface {table} {{").unwrap();
        for (comment, name, arguments, answer) in calls {
            let comment = if comment.is_empty() {
                String::new()
            } else {
                format!("  /**{comment} */\n")
            };
            let arguments: Vec<_> = arguments
                .iter()
                .map(|(name, it)| format!("{}: {it}", camel_case(name)))
                .collect();
            writeln!(
                self.tables,
                "{comment}  {}({}): {answer};",
                camel_case(name),
                arguments.join(", ")
            )
            .unwrap();
        }
        self.tables.push_str("}\n\n");
    }
}

#[test]
fn the_typescript_types_are_current() {
    let config = Config::new().with_large_int("number");
    let mut types = Types {
        config,
        declared: BTreeMap::new(),
        tables: String::new(),
    };
    for declare in [plain::declare, questions::declare, tasks::declare] {
        declare(&mut types);
    }
    types.visit::<(
        tasks::Event,
        crate::engines::process::Reply,
        crate::project::Config,
    )>();
    let declared: String = types
        .declared
        .values()
        .map(|(_, text)| text.as_str())
        .collect();
    let text = format!(
        "// Made from `src/calls/` by `npm run types`. Do not edit.\n\n{}{declared}",
        types.tables
    );
    let text: String = text
        .trim_end()
        .lines()
        .flat_map(|line| [line.trim_end(), "\n"])
        .collect();
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("lib/native/generated.d.ts");
    if std::env::var_os("WRITE_TYPES").is_some() {
        std::fs::write(&file, &text).unwrap();
    }
    let stored = std::fs::read_to_string(&file)
        .unwrap_or_default()
        .replace("\r\n", "\n");
    assert!(
        stored == text,
        "{} is stale. Run `npm run types`.",
        file.display()
    );
}
