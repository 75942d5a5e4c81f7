//! What an engine can do. The code above the engines goes by this, and never asks which engine runs.

/// The ways in which engines differ.
#[derive(Clone, Copy)]
pub struct Abilities {
    /// Whether it can try an `assert-error` block in a fork of its process.
    pub forks: bool,
    /// Whether a `@warn` comes with its stack trace.
    pub traces_warnings: bool,
    /// Whether it raises a `@warn` each time that the rule runs, and not only the first time.
    pub repeats_warnings: bool,
    /// Whether a request can give it texts to compile in place of files. It then counts coverage's probes itself.
    pub takes_copies: bool,
    /// Whether it raises the error for an `@extend` across media queries without being made to look for one.
    pub checks_media_extends: bool,
    /// Whether a failed compile still lists the files that it had loaded.
    pub lists_files_after_error: bool,
    /// Whether it may call users' own functions, which can keep anything from one test to the next.
    pub calls_users_functions: bool,
    /// How many compiles make it worth starting another process.
    pub compiles_per_process: usize,
}

impl Abilities {
    /// What Dart Sass's native binary can do. The other engines state how they differ from it.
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

    /// What Dart Sass can do in a Node of our own.
    pub const HOSTED: Self = Self {
        // A new Node must first load Dart Sass, which takes as long as several compiles.
        compiles_per_process: 8,
        ..Self::DART
    };

    /// What Dart Sass can do in the caller's own Node.
    pub const CALLER: Self = Self {
        lists_files_after_error: false,
        calls_users_functions: true,
        // That Node has one thread for JavaScript, so compiles never run side by side.
        compiles_per_process: usize::MAX,
        ..Self::DART
    };
}
