//! The floor on sass-embedded: its binary, started and driven with no Node, plan or report.
//! Usage: bare-dart <the binary's folder> <library folder> <file>…  Prints the milliseconds taken.

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use sass_true_core::compile::{Entry, ImporterAnswer, Library, Request};
use sass_true_core::engines::embedded::{Embedded, program};
use sass_true_core::engines::process;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).map(PathBuf::from);
    let (Some(binary), Some(folder)) = (arguments.next(), arguments.next()) else {
        return Err("Too few arguments.".into());
    };
    let library = Library {
        folder,
        ..Library::default()
    };
    let start = Instant::now();
    for file in arguments {
        let entry = Entry {
            origin: std::path::absolute(file)?.display().to_string(),
            ..Entry::default()
        };
        let request = Request {
            entry,
            library: library.clone(),
            timeout_ms: 60_000,
            ..Request::default()
        };
        let outcome = process::compile(&program(&binary), &Embedded, &request, &mut |_| {
            Ok(ImporterAnswer::default())
        });
        if let Some(error) = outcome.map_err(|error| error.message)?.error {
            return Err(error.message.into());
        }
    }
    println!("{}", start.elapsed().as_secs_f64() * 1000.0);
    Ok(())
}
