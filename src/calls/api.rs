//! The calls from JavaScript behind `--api`, which compares the public members of a Sass library's old and
//! new version. Those versions are the two *sides*. An *entry* is a stylesheet that the library's users load.

use crate::api::{self, ApiPlan, ApiRun, ApiTargets, SurfaceReport};
use crate::compile::Request;
use crate::diff::side::{SideCompiler, SideFiles};
use crate::engines::route::Caller;
use crate::report::command::Printed;

table! {
    Calls();

    /// Returns the entries that `--api` compares, and the file of each on the old and on the new side.
    plan_api(targets: ApiTargets) -> ApiPlan {
        api::plan(&targets)?
    }

    /// Compares what has been read of each entry, and returns the reports.
    report_api(run: ApiRun) -> Printed {
        api::report_api(&run)?
    }
}

table! {
    Tasks(request: &Request, caller: &dyn Caller);

    /// Reads the members that the request's entry offers, with the files of the old or the new side.
    api_surface(files: SideFiles) -> SurfaceReport {
        api::read_entry(request, &SideCompiler::new(&files, caller)?, caller)?
    }
}
