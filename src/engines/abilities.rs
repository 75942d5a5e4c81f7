//! What an engine can do. Each states this in its own module, so nothing above them asks which engine it is.

#[derive(Clone, Copy)]
pub struct Abilities {
    /// It can try an `assert-error` block in a copy of its process.
    pub forks: bool,
    /// A `@warn` comes with its stack trace.
    pub traces_warnings: bool,
    /// It raises a `@warn` each time that it runs, and not only the first.
    pub repeats_warnings: bool,
    /// It takes the text of copies with its request, and counts their probes itself.
    pub takes_copies: bool,
    /// It raises the error for an `@extend` across media queries without being made to look.
    pub checks_media_extends: bool,
    /// It says what it had loaded before an error.
    pub lists_files_after_error: bool,
    /// It may call users' own functions, which can keep anything from one test to the next.
    pub calls_users_functions: bool,
    /// How many compiles make it worth starting another process.
    pub compiles_per_process: usize,
}

impl Abilities {
    /// Dart's binary, from which the others state how they differ.
    pub const DART: Self = Self {
        forks: false,
        traces_warnings: true,
        repeats_warnings: true,
        takes_copies: false,
        checks_media_extends: true,
        lists_files_after_error: true,
        calls_users_functions: false,
        compiles_per_process: 1,
    };
    /// Another Node must first load Dart Sass, which takes as long as several compiles.
    pub const HOSTED: Self = Self {
        compiles_per_process: 8,
        ..Self::DART
    };
    pub const CALLER: Self = Self {
        lists_files_after_error: false,
        calls_users_functions: true,
        compiles_per_process: usize::MAX,
        ..Self::DART
    };
}
