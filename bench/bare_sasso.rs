//! The floor: sasso alone, with its own allocator and importer, in one process.
//! Usage: bare-sasso <load path> <file>…  Prints the milliseconds taken.

use std::error::Error;
use std::rc::Rc;
use std::time::Instant;

use sasso::{FsImporter, Options, ScopedAlloc};

#[global_allocator]
static ALLOCATOR: ScopedAlloc = ScopedAlloc;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let importer = FsImporter::new(arguments.next().map(Into::into).into_iter().collect());
    let start = Instant::now();
    for file in arguments {
        let options = Options::new()
            .with_url(&file)
            .with_importer(&importer)
            .with_warn_handler(Rc::new(|_| {}));
        std::hint::black_box(sasso::compile(&std::fs::read_to_string(&file)?, &options)?);
    }
    println!("{}", start.elapsed().as_secs_f64() * 1000.0);
    Ok(())
}
