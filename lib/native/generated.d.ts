// Made from `src/calls/` by `npm run types`. Do not edit.

export interface Calls {
  /** Returns the entries that `--api` compares, and the file of each on the old and on the new side. */
  planApi(targets: ApiTargets): ApiPlan;
  /** Compares what has been read of each entry, and returns the reports. */
  reportApi(run: ApiRun): Printed;
}

export interface Tasks {
  /** Reads the members that the request's entry offers, with the files of the old or the new side. */
  apiSurface(files: SideFiles): SurfaceReport;
}

export interface Calls {
  /** Returns the commit at which the current branch left `reference`, in the repository around `folder`. */
  forkPoint(folder: string, reference: string): Commit;
  /** Returns the text that each file had at the commit, without carriage returns, or `null` if it did not exist. */
  pastTexts(commit: Commit, files: Array<string>): Array<string | null>;
  /** Returns a sentence on each reason why an old side from git may not be what a checkout would give. */
  unsureSince(commit: Commit, used: Used, compilers: Compilers, reads: Array<Read>): Array<string>;
  /** Returns a sentence on each reason why the old side in `folder` may not be that folder's own. */
  unsureAgainst(folder: string, today: string, used: Array<string>, compilers: Compilers): Array<string>;
  /** Fetches the release that `text` names, as in `kit@1.2.0`. Returns `null` if the text has another form. `project` is the folder whose npm settings apply, and `cache` is the user's `SASS_TRUE_CACHE`. */
  fetchRelease(text: string, project: string, cache: string | null): FetchedRelease | null;
  /** Returns the text that a file has on the old side of a release, or `null` if it cannot be read there. */
  textWithRelease(release: FetchedRelease, file: string): string | null;
  /** Returns whether the release provides any of the files that a compile has used. */
  isAnyInRelease(release: FetchedRelease, used: Array<string>): boolean;
  /** Returns a sentence on each dependency of the release that a compile has taken from today's packages. */
  unsureWithRelease(release: FetchedRelease, used: Array<string>): Array<string>;
  /** Compares the compiled sides of a run. Returns the reports, or first the compiles that it needs for them. */
  reportDiff(run: DiffRun, properties: Properties): DiffAnswer;
}

export interface Questions {
  /** Returns the stylesheets that `targets` name, or with none those of `diff.include`: today's, and the commit's. */
  stylesheets(targets: Array<string>, since: Commit | null): Stylesheets;
  /** Returns the configuration file that applied in `folder` at the commit. */
  pastConfig(folder: string, commit: Commit): string | null;
}

export interface Tasks {
  /** Compiles the request's entry with the files of the old or the new side. */
  side(files: SideFiles): SideReport;
}

export interface Calls {
  /** Chooses the engine for a compile. With `starts`, its process starts up while JavaScript goes on. */
  chooseEngine(query: EngineQuery, starts: boolean): Choice | null;
  /** Takes a Dart Sass package that does not start out of the automatic choice, and gives the warning. */
  refusePackage(folder: string, problem: string): string;
  /** Makes the next use of a fetched package that does not start fetch it again. */
  discardFetched(folder: string): null;
  /** Adds to the time that a run has spent in the slow `sass` package, and tells whether that has just passed a second. */
  packagePassesASecond(cache: string | null, run: number, milliseconds: number): boolean;
  /** Lists the importers that Dart Sass must be given: the user's and ours. */
  dartImporters(request: Request): Array<DartImporter>;
  /** Answers a call to one of our importers. It gives nothing for a call that is the user's to answer. */
  libraryAnswer(request: Request, call: ImporterCall): ImporterAnswer | null;
  /** Reports the last step of a compile that JavaScript has run by itself. */
  reportStep(request: Request, step: Step): CompileReport;
  /** Reads a Sass file as the engines do. It gives nothing for a file that cannot be read. */
  readSource(file: string): string | null;
}

export interface Calls {
  /** Returns the entries whose calls `--init` records, from the folder of the run. */
  initEntries(targets: ApiTargets): Array<string>;
  /** Returns the drafts of the test files that a project lacks. */
  planInit(project: InitProject): InitPlan;
  /** Returns the text of a new configuration file, if the tests need one. */
  initConfig(needs: ConfigNeeds): string | null;
  /** Returns the report of `--init`. */
  reportInit(run: InitRun): string;
}

export interface Tasks {
  /** Records the calls that the request's entry makes of the project's public functions and mixins. */
  recordCalls(files: SideFiles): Recording;
  /** Fills in the expectations of a draft, and keeps the tests that pass. The request's entry is the draft's file, still empty. */
  completeDraft(draft: Draft): CompletedDraft;
}

export interface Calls {
  /** Returns the files that the `include` patterns of `scope` name, each with counts of zero. */
  untested(scope: Scope): Untested;
  /** Returns a sentence for each threshold of coverage that its score does not reach. */
  coverageMisses(least: Array<[string, number]>, scores: { [key in string]: number }): Array<string>;
  /** Returns the `files` that `scope` chooses. They must be real paths. */
  inScope(scope: Scope, files: Array<string>): Array<string>;
  /** Returns where each counted thing stands in the version of a file that has this hash. */
  coverageLayout(hash: string): Layout | null;
  /** Writes the reports of a run whose mutants have all been judged, and checks its thresholds. */
  reportMutation(runId: number, thresholds: Array<MutationThreshold>, settings: MutationReportSettings): MutationReports;
}

export interface Questions {
  /** Returns the configurations for whose coverage the tests in `folder` count. */
  coverageIn(folder: string): Array<Measure>;
  /** Returns each configuration that gets a report of coverage, with the tests that count for it. */
  coverageOfRun(tests: Array<string>, configs: Array<string>): Array<Measure>;
  /** Lists the mutants that the surveyed suites are to judge, each with its first step. */
  mutationPlan(suiteIds: Array<number>, configs: Array<string>, since: Commit | null): MutationPlan;
}

export interface Tasks {
  /** Learns which tests of the request's test file run each statement. Reports will call it `name`. */
  surveySuite(name: string): SurveyReceipt;
  /** Has the suite that `step` names judge one mutant. The request must be that suite's. */
  judgeMutant(runId: number, step: MutantStep): StepOutcome;
}

export interface Calls {
  /** Returns the configuration files in a folder. */
  configsIn(folder: string): Array<string>;
  /** Returns why a file pattern cannot be used, or `null` if it can. */
  patternProblem(root: string, written: string): string | null;
  /** Returns the Sass files under `root` whose URLs have names that may lead to one of `files`. */
  possibleLoaders(root: string, files: Array<string>): Array<string>;
  /** Returns whether a file's name starts with `_`. */
  isPartial(file: string): boolean;
  /** Finds the partials of a run that another of its files loads. */
  partials(files: Array<Candidate>): Partials;
  /** Returns the files whose results need not be reported, because those of a file that loads them show the same. */
  repeated(outcomes: Array<FileOutcome>): Array<string>;
}

export interface Questions {
  /** Finds the test files that some files, folders or globs mean. */
  discover(targets: Array<string>): Discovery;
  /** Returns for each file whether it is a test file. */
  roles(files: Array<string>): Array<Role>;
  /** Returns whether a configuration lists a file in `compileOnly`. */
  isCompileOnly(file: string): boolean;
  /** Returns the configuration file that applies in a folder, and then those further out. */
  configs(folder: string): Array<string>;
}

export interface Tasks {
  /** Finds what a stylesheet's source loads. If it `is_deep`, that includes what those files load. */
  dependencies(isDeep: boolean): Dependencies;
}

export interface Calls {
  /** Gives a run of tests its verdict, and writes the report of each of its reporters. */
  reportRun(run: CommandRun): Printed;
  /** Judges whether two texts hold the same CSS. It throws if either is malformed. */
  cssEquals(actual: string, expected: string, colour: boolean): CssVerdict;
  /** Judges whether `actual` has all the CSS of `expected`. It throws if either is malformed. */
  cssContains(actual: string, expected: string, colour: boolean): CssVerdict;
  /** Returns the message that sass-true gives for a failed assertion. */
  formatFailure(failed: AssertionToFormat, colour: boolean): string;
  /** Returns `text` with its control characters and workflow commands spelt out, so that it is safe to print. */
  printable(text: string): string;
  /** Returns `text`, which may have colours, with nothing in it that GitHub Actions would obey. */
  escapeCommands(text: string): string;
  /** Returns the first `limit` lines of `text`, indented and cut, and a line that counts the rest. */
  firstLines(text: string, limit: number): string;
  /** Records `note`, and returns whether this is the first time that this process has seen it. */
  isNews(note: string): boolean;
  /** Returns the one of `known` that `word` is most likely a misspelling of, if any is close. */
  nearest(word: string, known: Array<string>): string | null;
}

export interface Tasks {
  /** Compiles one stylesheet. With a `coverage` scope, it also counts the statements that run. */
  compile(coverage: Scope | null): MeasuredCompile;
  /** Runs a test file for `runSass`, where a file may have no tests. */
  suite(settings: SuiteSettings, coverage: Scope | null): InspectedReport;
  /** Runs a test file for the command or a runner, where a file without tests is an error. */
  testFile(settings: SuiteSettings, coverage: Scope | null): InspectedReport;
}

export interface Calls {
  /** Starts the trial of an update, from the runs on the unchanged files. */
  startUpdate(runs: Array<TestRun>): UpdateTrial;
  /** Gives the trial the results of the round that it has asked for. */
  checkUpdate(trial: UpdateTrial, runs: Array<TestRun | null>): UpdateTrial;
  /** Drops the edits at these positions, which the user has declined. */
  skipEdits(trial: UpdateTrial, edits: Array<number>): UpdateTrial;
  /** Writes the edits of one file. Returns the reason if it cannot. */
  writeEdits(edits: Array<Edit>): string | null;
  /** Makes a test file a member of the update under the runner whose main process is `runner`. */
  joinUpdate(runner: number, request: JoinRequest): JoinAnswer;
  /** Writes a member's edits of one file. Returns for each edit why it is not written, or `null`. */
  writeAsMember(runner: number, request: WriteRequest): Array<string | null>;
  /** Returns how often the members of a runner's update have written a file. */
  countWrites(runner: number): number;
  /** Returns the expectations that are left, at the lines that they have once `edits` are written. */
  moveLeftPast(left: Array<LeftExpectation>, edits: Array<Edit>): Array<LeftExpectation>;
  /** Returns all the lines of one edit, for a user who is asked to accept it. */
  showEdit(edit: Edit, cwd: string, hasColour: boolean): string;
  /** Returns the blocks of text that say what an update has written and what it has left. */
  reportUpdate(written: Array<Edit>, left: Array<LeftExpectation>, cwd: string, hasColour: boolean): Array<string>;
}

/**
 * Maps URLs that start with `prefix` to a folder or a file.
 */
export type Alias = { prefix: string,
/**
 * With its closing slash, if it was written with one.
 */
folder: string, };

/**
 * The entries to compare, and what `package.json` says on each side.
 */
export type ApiPlan = { oldVersion: string | null, newVersion: string | null, entries: Array<PlannedEntry>, };

/**
 * All that JavaScript has gathered in one run of `--api`, and how it is to be reported.
 */
export type ApiRun = { entries: Array<ReadEntry>,
/**
 * The `version` in the old side's `package.json`.
 */
oldVersion: string | null,
/**
 * The `version` in today's `package.json`.
 */
newVersion: string | null,
/**
 * What reports call the old side, such as `HEAD`.
 */
oldTitle: string,
/**
 * The patterns of `api.ignore`.
 */
ignoredNames: Array<string>,
/**
 * What the user can do if the old side is unsure.
 */
advice: string, allowsChanges: boolean,
/**
 * Whether long lists are printed in full.
 */
isVerbose: boolean, reporters: Array<Reporter>, colour: boolean, cwd: string, };

/**
 * What the user has asked `--api` to compare.
 */
export type ApiTargets = {
/**
 * The folder of the run.
 */
root: string,
/**
 * The folder that stands for `root` on the old side. With a `commit` or a `release`, it is `root` itself.
 */
oldRoot: string, commit: Commit | null, release: FetchedRelease | null,
/**
 * The files, folders and patterns on the command line.
 */
named: Array<string>,
/**
 * The configuration's `api.include` and `api.exclude`, which count only if nothing is `named`.
 * With neither, the entries are those that `package.json` offers.
 */
configured: Patterns, };

/**
 * A failed assertion as a caller of `formatFailureMessage` gives it.
 */
export type AssertionToFormat = { description: string,
/**
 * The word for its type, such as `assert-equal`.
 */
kind?: string, output?: string, expected?: string, details?: string, };

/**
 * A file that may run by itself, with what is known of the files that it loads.
 */
export type Candidate = { file: string,
/**
 * Whether the user has asked for this very file.
 */
isNamed: boolean,
/**
 * What its source says that it loads. This is not needed once it has compiled without an error.
 */
source?: Dependencies,
/**
 * What a compile has shown, or `None` if it has not been compiled yet.
 */
compiled?: CompiledLoads | null, };

/**
 * The engine that has been chosen, or why the named one cannot run.
 */
export type Choice = {
/**
 * The engine's name in results, such as `sasso` or `sass@1.79.0`.
 */
name: string,
/**
 * Its name and version, for messages.
 */
label: string,
/**
 * What follows the label after an error.
 */
advice: string, route: Route,
/**
 * Whether the user has named no engine.
 */
isAutomatic: boolean,
/**
 * Whether it comes from our cache of fetched versions.
 */
isFetched: boolean,
/**
 * Why it cannot run.
 */
problem: string | null,
/**
 * The folder of its package, if it is Dart Sass.
 */
package: string | null,
/**
 * The version of that package.
 */
version: string | null,
/**
 * Whether it is a Dart Sass that is too old for `pkg:` URLs.
 */
lacksPackageImporter: boolean,
/**
 * What the user should be told, once.
 */
notes: Array<string>, };

/**
 * The value of a configuration's `coverage` or `mutation` key.
 */
export type Choices = { include?: Array<string>, exclude?: Array<string>,
/**
 * The lowest mutation score that passes. Only `mutation` has this key.
 */
threshold?: number, };

/**
 * The results of all the test files of a project, and how they are to be reported.
 */
export type CommandRun = {
/**
 * One result for each file on each of its engines. Those of one file are next to each other.
 */
results: Array<FileResult>,
/**
 * Each reason why the run fails even if no test does, such as a missed threshold.
 */
problems: Array<string>,
/**
 * Paragraphs for people, which are printed before the totals.
 */
notes: Array<string>,
/**
 * The table of coverage. It is empty if coverage was not measured.
 */
coverage: string,
/**
 * How long the whole run took.
 */
milliseconds: number, reporters: Array<Reporter>,
/**
 * The working directory, from which files are named.
 */
cwd: string,
/**
 * Whether the `pretty` report is to have colours.
 */
colour: boolean,
/**
 * Whether the full report also lists the tests that have not failed.
 */
listsEveryTest: boolean, };

/**
 * A commit, and the working tree of its repository.
 */
export type Commit = {
/**
 * The real path of the working tree's top folder.
 */
top: string, id: string, };

/**
 * Why a compile has failed, and where.
 */
export type CompileError = { kind?: ErrorKind, message: string,
/**
 * Whether the engine's own package would put `Error: ` before the message.
 */
hasLabel: boolean,
/**
 * The stack trace as Sass prints it: lines of `file line:column  member`, innermost first.
 */
trace: string,
/**
 * The source that is at fault. Only Dart Sass gives it; the built-in engines give `context` and `length`.
 */
span?: Span | null,
/**
 * The source line of the innermost frame.
 */
context?: string | null,
/**
 * How many characters of that line are at fault.
 */
length?: number, };

/**
 * The result of a plain compile, which runs no tests.
 */
export type CompileReport = { css: string, error: Diagnostic | null,
/**
 * The warnings and `@debug` messages, in the order in which Sass gave them.
 */
messages: Array<PlacedMessage>,
/**
 * The path or the URL of each stylesheet that was loaded.
 */
loaded: Array<string>, };

/**
 * What a compile of a file has loaded.
 */
export type CompiledLoads = { loaded: Array<string>,
/**
 * Whether the compile has ended with an error, perhaps before some of its loads.
 */
isBroken: boolean, };

/**
 * The names of the packages that decide which compiler runs.
 */
export type Compilers = {
/**
 * The package that has compiled the side.
 */
used: Array<string>,
/**
 * The packages that would have compiled it, had the project declared them.
 */
alternatives: Array<string>, };

/**
 * What a draft has become. The answer of a task must be an object.
 */
export type CompletedDraft = { files: Array<FinishedFile>, };

/**
 * The parts of a configuration that choose files. The compile options stay in JavaScript.
 */
export type Config = {
/**
 * The top-level `include` and `exclude`, which choose the test files.
 */
tests: Patterns,
/**
 * The files that only have to compile.
 */
compileOnly?: Patterns, coverage?: Choices, mutation?: Choices,
/**
 * The stylesheets that `--diff` compares.
 */
diff?: Patterns, };

/**
 * What the tests need of a configuration, in a project that has none.
 */
export type ConfigNeeds = { root: string,
/**
 * The folders that the command was given with `--load-path`.
 */
loadPaths: Array<string>,
/**
 * Whether the project has the `sass` package, in a version that has a binary.
 */
usesProjectBinary: boolean, };

/**
 * The coverage of a set of files.
 */
export type Coverage = {
/**
 * The counts of each file, by its real path.
 */
files: { [key in string]: FileCounts },
/**
 * A sentence on each file that could not be measured.
 */
problems: Array<string>, };

/**
 * Whether some CSS matches an expectation.
 */
export type CssVerdict = { pass: boolean,
/**
 * Why the CSS does not match. If it does match, this is the message for a matcher with `.not`.
 */
message: string,
/**
 * Whether the expectation holds no declaration, comment or at-rule statement.
 */
expectsNothing: boolean, };

/**
 * One importer in a compile on Dart Sass.
 */
export type DartImporter = {
/**
 * The number by which an [`ImporterCall`] names it.
 */
id: number, } & ({ "kind": "package", directory: string, } | { "kind": "file" } | { "kind": "custom", nonCanonicalSchemes: Array<string>, });

/**
 * Where a test or a module is declared.
 */
export type Declared = {
/**
 * The `@include` that declares it, or its row in a `test-each`.
 */
at: FilePosition,
/**
 * The innermost line of the test file that leads there, for a runner whose places cannot name another file.
 */
inEntry: FilePosition | null, };

/**
 * What the source of a stylesheet says that it loads.
 */
export type Dependencies = {
/**
 * The files that it may load, and each `package.json` that says where a `pkg:` URL leads.
 */
files: Array<string>,
/**
 * The stylesheets that it always loads, because top-level rules alone lead to them.
 */
included: Array<string>,
/**
 * The paths, without `_` or an extension, at which a new file would be loaded by one of its rules.
 */
openings: Array<string>,
/**
 * The URLs that lead nowhere.
 */
missing: Array<string>,
/**
 * Whether it may load files that `files` lacks. That is so if a URL is computed or leads nowhere,
 * if a stylesheet cannot be read, or if an importer supplies one that is no file.
 */
hasUnknownLoads: boolean, };

/**
 * The ids of the deprecations that the user's options name. `fatal` may also hold versions of Sass.
 */
export type Deprecations = { silenced: Array<string>, fatal: Array<string>, fatalExcept: Array<string>, future: Array<string>, };

/**
 * The error of a compile, with all that JavaScript needs to throw it as Dart Sass would.
 */
export type Diagnostic = { kind: ErrorKind,
/**
 * What the engine's own package puts before its message: `Error: `, or nothing.
 */
label: string,
/**
 * The text for people: Sass's message, any advice, an excerpt and the stack trace.
 */
message: string,
/**
 * Sass's message alone.
 */
sassMessage: string,
/**
 * `sass_message` without the quotes that `@error` puts around a string.
 */
text: string,
/**
 * The stack trace, in Sass's own format.
 */
sassStack: string, span: Span | null,
/**
 * The lines around the first of `frames`, with a caret.
 */
excerpt: string | null,
/**
 * The frames in the user's Sass, the innermost first.
 */
frames: Array<Frame>,
/**
 * The position of the first of `frames`. It is equal for all the tests that run into one error.
 */
cause: string | null,
/**
 * A line of advice to try another engine, after a line break. It is empty unless the engine may be at fault.
 */
engineAdvice: string, };

/**
 * What [`report`] returns to JavaScript.
 */
export type DiffAnswer = Printed | Array<Undone>;

/**
 * One run of `--diff`, once its stylesheets are compiled.
 */
export type DiffRun = { pairs: Array<Pair>,
/**
 * Mistakes that fail the run even if no CSS differs, such as a pattern that matches no file.
 */
problems: Array<string>,
/**
 * The names of the Vue, Svelte and Astro files among the arguments whose Sass is not compared.
 */
components: Array<string>,
/**
 * What the user can do about an old side that is unsure.
 */
advice: string,
/**
 * The folder from which reports name files.
 */
cwd: string, reporters: Array<Reporter>, isVerbose: boolean, colour: boolean,
/**
 * Whether `--allow-changes` was given.
 */
allowsChanges: boolean,
/**
 * Whether the old side has other files than the new. If not, the run compares engines.
 */
hasOldFiles: boolean,
/**
 * Whether both sides have the same engine, packages and configuration, so that only their files differ.
 */
hasOneSetUp: boolean,
/**
 * The printed table of `--coverage`. It is empty if coverage was not measured.
 */
coverage: string,
/**
 * The compiles that the first call of `reportDiff` has asked for, with their CSS.
 */
undone?: Array<Undone>, };

/**
 * What a search for test files has found.
 */
export type Discovery = {
/**
 * The test files.
 */
files: Array<string>,
/**
 * Those of `files` that an argument names one by one.
 */
named: Array<string>,
/**
 * Every folder searched, where a new test file could appear.
 */
folders: Array<string>,
/**
 * The configuration files that the search has read.
 */
configs: Array<string>,
/**
 * The mistakes in arguments and configurations. Any of them fails the run, whatever its tests say.
 */
problems: Array<string>,
/**
 * A message for each argument that has given no test file.
 */
empty: Array<string>, };

/**
 * A test file that is yet to be run and written.
 */
export type Draft = {
/**
 * Where the file is to be written.
 */
path: string,
/**
 * The source file that it tests. JavaScript hands this back unread.
 */
source: unknown, };

/**
 * A rewrite of one expectation that has passed its trial, and is ready to be written.
 */
export type Edit = {
/**
 * The real path of the file.
 */
file: string,
/**
 * The [`digest`] of the file's whole text, as it was read.
 */
digest: string, expectation: unknown, rewrite: unknown,
/**
 * The text that was proposed before the trial. Two runs agree if they have proposed the same.
 */
firstProposal: string,
/**
 * The first line that changes, counted from one.
 */
line: number,
/**
 * For the report, each line that goes, after a `-`, and each that comes, after a `+`.
 */
lines: Array<string>,
/**
 * The tests in which the expectation has failed.
 */
tests: Array<TestInRun>, };

/**
 * All that the choice of an engine depends on.
 */
export type EngineQuery = {
/**
 * The engine that the user has named, or `None` for the automatic choice.
 */
name?: string | null,
/**
 * The folders from which to look for a package, in order.
 */
folders: Array<string>,
/**
 * The name of an option that the user has set, and that only Dart Sass has.
 */
dartOnlyOption?: string | null,
/**
 * The folder for fetched versions, if the user has moved it.
 */
cache?: string | null,
/**
 * The executable that runs the built-in engines.
 */
worker: string,
/**
 * The Node executable, for a Dart Sass that has only a JavaScript API.
 */
node: string,
/**
 * The script that this Node runs.
 */
hostScript: string, };

/**
 * The stylesheet with which a compile starts.
 */
export type Entry = { origin: string,
/**
 * Its text, or `None` to read the file at `origin`.
 */
source?: string | null,
/**
 * The text as the user wrote it. It is set only where `additionalData` has changed `source`.
 */
ownSource?: string | null, syntax?: Syntax | null,
/**
 * Resolves the relative URLs in `source`. An [`super::ImporterCall`] numbers it after those in `Request::importers`.
 */
importer?: Importer | null, };

/**
 * Who is at fault for a failed compile.
 */
export type ErrorKind = "sass" | "limit" | "crash" | "setup" | "empty" | "unavailable";

/**
 * One message from a running task. JavaScript answers a question under the question's `id`.
 */
export type Event = { "kind": "call", id: number, call: ImporterCall, } | { "kind": "line", id: number, line: Request | ImporterAnswer, } | { "kind": "report", report: unknown, } | { "kind": "failure", failure: string, };

/**
 * A release that is ready in the cache.
 */
export type FetchedRelease = { name: string, version: string,
/**
 * The folder that has its `package.json`.
 */
folder: string, };

/**
 * How often each statement, function and branch of one file ran. The names are Istanbul's.
 */
export type FileCounts = {
/**
 * Identifies the version of the file that was counted.
 */
hash: string,
/**
 * The count of each statement.
 */
s: Array<number>,
/**
 * The count of each function and mixin.
 */
f: Array<number>,
/**
 * For each `@if`, the count of each of its arms.
 */
b: Array<Array<number>>, };

/**
 * One line of a stylesheet, as a `file:line` argument names it.
 */
export type FileLine = {
/**
 * The absolute path of the stylesheet.
 */
file: string,
/**
 * The line, counted from 1.
 */
line: number, };

/**
 * What a test file has loaded and how it has fared, on all its engines.
 */
export type FileOutcome = { file: string, loaded: Array<string>,
/**
 * Whether it does not compile on one of its engines.
 */
hasError: boolean, engines: Array<string>,
/**
 * A key for each failure on each engine, which tells it from all others.
 */
failures: Array<string>, };

/**
 * A position in a stylesheet. Lines and columns count from 1.
 */
export type FilePosition = { file: string, line: number, column: number, };

/**
 * The result of one test file on one engine.
 */
export type FileResult = {
/**
 * The file's path from the working directory.
 */
file: string, engine: string,
/**
 * The engine's version, if it is a Dart Sass.
 */
version?: string | null,
/**
 * The message that says why the file gave no tests.
 */
error?: string | null,
/**
 * A key that is equal for all files and tests that fail by one Sass error at one place.
 */
cause?: string | null,
/**
 * Where the error was raised.
 */
location?: ReportedLocation | null,
/**
 * Whether the error is that the file compiles but declares no tests.
 */
isEmpty: boolean, tests: Array<TestResult>,
/**
 * The warnings and `@debug` messages of the file's compile.
 */
messages: Array<Logged>,
/**
 * How long the file took.
 */
milliseconds: number,
/**
 * Whether the file has just run. In watch mode, the other files keep their earlier results.
 */
isFresh: boolean, };

/**
 * A test file whose tests have all passed, ready to be written.
 */
export type FinishedFile = { path: string, text: string, testCount: number, todoCount: number, };

/**
 * One line of a Sass stack trace. Its line and column count from 1.
 */
export type Frame = { origin: string, line: number, column: number,
/**
 * What Sass was running there, such as `root stylesheet` or `my-mixin()`.
 */
member: string, };

/**
 * The kind of one of a compile's importers. The objects themselves stay in JavaScript.
 */
export type Importer = { "kind": "package", directory: string, } | { "kind": "file" } | { "kind": "custom", nonCanonicalSchemes: Array<string>, };

/**
 * What an importer has returned: a `url`, or `contents` from `load`. It has neither if the importer returned `null`.
 */
export type ImporterAnswer = { url?: string | null, contents?: string | null, syntax?: Syntax,
/**
 * Whether the importer did not look at `containingUrl`, so that Dart Sass may reuse the answer in another file.
 */
ignoresContainingUrl?: boolean, };

/**
 * One question from an engine to an importer.
 */
export type ImporterCall = {
/**
 * The importer's index in the request.
 */
importer: number, method: Method, url: string, containingUrl?: string | null, fromImport: boolean, };

/**
 * The share of the project's Sass that its tests run, in percent.
 */
export type InitCoverage = { lines: number, functions: number, };

/**
 * The test files to add, and what stays untested although it has a test file.
 */
export type InitPlan = { drafts: Array<Draft>, untested: Array<UntestedMember>, };

/**
 * A project whose entries have been recorded.
 */
export type InitProject = { root: string, entries: Array<string>,
/**
 * The recording of each entry.
 */
recordings: Array<Recording>,
/**
 * The test files that the project already has.
 */
testFiles: Array<string>, };

/**
 * What one run of `--init` has done.
 */
export type InitRun = { root: string, files: Array<FinishedFile>,
/**
 * The configuration file, if one was written.
 */
configFile: string | null, untested: Array<UntestedMember>,
/**
 * The coverage of all the project's tests. It is measured only if a file was written.
 */
coverage: InitCoverage | null,
/**
 * The new files that the configuration's `include` or `exclude` keeps from running.
 */
unlistedFiles: Array<string>, };

/**
 * The report of one test file, with what an update could do about its failures.
 */
export type InspectedReport = {
/**
 * Present only when the run is part of an update.
 */
findings: UpdateFindings | null,
/**
 * Every module, with a parent before its children. It is empty if an error stopped the file.
 */
modules: Array<ModuleReport>, coverage: Coverage | null, error: Diagnostic | null,
/**
 * The warnings and `@debug` messages, in the order in which Sass gave them.
 */
messages: Array<PlacedMessage>,
/**
 * The path or the URL of each stylesheet that was loaded.
 */
loaded: Array<string>, };

/**
 * The journal's answer to a [`JoinRequest`].
 */
export type JoinAnswer = {
/**
 * The position of the new member. `None` if another worker may have changed a file while the
 * runs read it. They must then be repeated.
 */
member: number | null,
/**
 * How many writes the journal has now.
 */
writeCount: number, };

/**
 * A test file that has run, and asks to become a member of the journal.
 */
export type JoinRequest = {
/**
 * What messages are to call it.
 */
name: string,
/**
 * Its runs, one on each engine.
 */
runs: Array<TestRun>,
/**
 * The files that its options come from. In watch mode, a change to one outdates the member.
 */
optionFiles: Array<string>,
/**
 * How many of the journal's writes are known to have come before the runs began.
 */
writesSeen: number, };

/**
 * Where each statement, function and branch of one file stands.
 */
export type Layout = Omit<import('istanbul-lib-coverage').FileCoverageData, 's' | 'f' | 'b'>;

/**
 * An expectation that fails and is left as it is.
 */
export type LeftExpectation = {
/**
 * The real path of the file.
 */
file: string, line: number | null,
/**
 * Why it is left, in words for the report.
 */
reason: string,
/**
 * The tests in which the expectation has failed.
 */
tests: Array<TestInRun>, };

/**
 * Where our Sass library is, and how a compile finds it.
 */
export type Library = { folder: string,
/**
 * The folders whose `node_modules` may hold us. Set only for a test file, where sass-true would
 * have made its own folder a load path.
 */
projectFolders?: Array<string>,
/**
 * Whether the one importer is the core's own, which serves copies, and not the user's.
 */
isServed?: boolean, };

/**
 * A limit that a compile has run into.
 */
export type Limit = { "time": number } | { "memory": number | null } | "stack";

/**
 * A position in a stylesheet. Each field counts from zero, and offsets and columns are in UTF-16 code units.
 */
export type Location = { offset: number, line: number, column: number, };

/**
 * A warning or a `@debug` message of one compile.
 */
export type Logged = {
/**
 * The message alone.
 */
text: string,
/**
 * The message as Sass would print it, with its heading and its stack trace.
 */
printed: string,
/**
 * The innermost frame of its stack trace.
 */
frame?: Frame | null,
/**
 * That frame's position for people, as in `a.scss:6:47`.
 */
place?: string | null, isDeprecation?: boolean,
/**
 * Sass's name for the kind of deprecation, such as `global-builtin`.
 */
deprecationId?: string | null,
/**
 * Whether the compile was verbose, so that the user wants to see each deprecation warning.
 */
isVerbose: boolean,
/**
 * Whether only the JSON report may have it, because of `--quiet` or since the user's logger has taken it.
 */
isHidden: boolean, };

/**
 * One configuration's part in measuring a run.
 */
export type Measure = {
/**
 * The path of the configuration file. `None` in a project that has no such file.
 */
config: string | null,
/**
 * The patterns that choose its files under test.
 */
patterns: Patterns,
/**
 * The test files that count for it.
 */
tests: Array<string>, };

/**
 * The result of one compile, with its coverage if that was asked for.
 */
export type MeasuredCompile = { coverage: Coverage | null, css: string, error: Diagnostic | null,
/**
 * The warnings and `@debug` messages, in the order in which Sass gave them.
 */
messages: Array<PlacedMessage>,
/**
 * The path or the URL of each stylesheet that was loaded.
 */
loaded: Array<string>, };

/**
 * A `@warn`, a `@debug` or a deprecation warning.
 */
export type Message = { text: string, isDebug?: boolean, isDeprecation?: boolean, deprecationId?: string | null, trace?: string,
/**
 * The source that it is about. As in [`CompileError`], a built-in engine gives `length` in its place.
 */
span?: Span | null, };

/**
 * A method of an importer in Sass's JavaScript API.
 */
export type Method = "findFileUrl" | "canonicalize" | "load";

/**
 * The results of the tests that stand directly in one module.
 */
export type ModuleReport = { name: string,
/**
 * The index of the module that holds this one.
 */
parent: number | null, isSkipped: boolean,
/**
 * Where it is declared, if the settings ask for places.
 */
declared: Declared | null, tests: Array<TestReport>, };

/**
 * One turn in judging a mutant: the compiles of one suite.
 */
export type MutantStep = {
/**
 * The index of the mutant's file in the run.
 */
fileIndex: number,
/**
 * The index of the mutant in its file.
 */
mutantIndex: number,
/**
 * The id of the suite whose request the step needs.
 */
suiteId: number, };

/**
 * A mutation run that is ready to start.
 */
export type MutationPlan = {
/**
 * The number by which later calls refer to the run.
 */
runId: number, mutants: Array<PendingMutant>, thresholds: Array<MutationThreshold>,
/**
 * Why the run fails whatever its score is.
 */
problems: Array<string>, };

/**
 * How the results of a mutation run are to be reported.
 */
export type MutationReportSettings = { reporters: Array<Reporter>,
/**
 * Whether to show each change that no test runs, however many there are.
 */
isVerbose: boolean, colour: boolean,
/**
 * The working directory, from which files are named.
 */
cwd: string,
/**
 * Why the run fails whatever its score is.
 */
problems: Array<string>,
/**
 * The `mutation.threshold` of the root's configuration, by which the HTML report is coloured.
 */
threshold?: number,
/**
 * The version of our npm package.
 */
version: string, };

/**
 * The reports of a mutation run.
 */
export type MutationReports = {
/**
 * One text for each reporter.
 */
texts: Array<string>,
/**
 * The JSON report, which is written to a file whatever the reporters are.
 */
json: string,
/**
 * Whether every score reaches its threshold, and the run has no other problem.
 */
passed: boolean, };

/**
 * One configuration's `mutation.threshold`, with the files that must reach it.
 */
export type MutationThreshold = {
/**
 * The lowest score that passes, in percent.
 */
percent: number,
/**
 * The configuration's folder, by which a message names it. `None` if the run has only one.
 */
folder: string | null,
/**
 * The real paths of the configuration's files that have mutants.
 */
files: Array<string>,
/**
 * Whether it passes with no score. That is so if `--since` may have dropped all of its mutants.
 */
mayLackScore: boolean, };

/**
 * One compiled side of a stylesheet, with what a report says about it.
 */
export type NamedSide = {
/**
 * What tells it from the other side: its files, its engine or both, as in "HEAD on sasso".
 */
title: string, engine: string, compiled: SideOutput, gzipBytes?: number | null,
/**
 * The folder from which its files are named, if that is the one that `--against` gives.
 */
root?: string | null,
/**
 * A sentence on each reason why it may not be the real old side.
 */
unsure: Array<string>,
/**
 * The warnings of its compile.
 */
messages: Array<Logged>, };

/**
 * What one compile gives: CSS or an error, and the messages that Sass logged on the way.
 */
export type Outcome = { css?: string,
/**
 * The source map as JSON, if the request asks for one.
 */
sourceMap?: string | null, error?: CompileError | null, messages: Array<Message>,
/**
 * The origin of every stylesheet loaded.
 */
loaded: Array<string>, };

/**
 * The old and the new side of one stylesheet.
 */
export type Pair = {
/**
 * The stylesheet's name in reports.
 */
file: string, before: NamedSide, after: NamedSide, };

/**
 * Says which partials have a loader, and which files must be compiled to know that of the others.
 */
export type Partials = {
/**
 * Each partial that does not run by itself, and the file that runs its tests.
 */
loaders: { [key in string]: string },
/**
 * The files whose source does not tell whether they load a partial. The caller must compile them,
 * and ask again.
 */
undecided: Array<string>, };

/**
 * `include` and `exclude` as a configuration has them.
 */
export type Patterns = {
/**
 * The folder that the patterns are relative to.
 */
root: string, include?: Array<string>, exclude?: Array<string>, };

/**
 * A mutant that is still to be judged.
 */
export type PendingMutant = { firstStep: MutantStep,
/**
 * Roughly how long it takes beside the other mutants.
 */
weight: number, };

/**
 * A warning or a `@debug` message, with its place.
 */
export type PlacedMessage = {
/**
 * The innermost frame of its stack trace.
 */
frame: Frame | null,
/**
 * That frame's position for people, as in `a.scss:6:47`.
 */
place: string | null,
/**
 * The text that goes to stderr if the user has no logger for the message.
 */
printed: string, text: string, isDebug?: boolean, isDeprecation?: boolean, deprecationId?: string | null, trace?: string,
/**
 * The source that it is about. As in [`CompileError`], a built-in engine gives `length` in its place.
 */
span?: Span | null, };

/**
 * One entry. Its files are named from the folder of the run, with forward slashes.
 */
export type PlannedEntry = {
/**
 * What users write to load it, such as `pkg:kit/theme`.
 */
url: string,
/**
 * `None` if the old release does not offer it.
 */
oldFile: string | null,
/**
 * `None` if the new release does not offer it.
 */
newFile: string | null,
/**
 * Whether the old side lacks the file only because it is made by a build and not committed.
 */
isUnbuiltOnOldSide: boolean,
/**
 * Whether the old file is still there, although the new `package.json` no longer leads to it.
 */
isOnlyUnlisted: boolean, };

/**
 * Knows which line of the user's file each compiled line of the entry comes from.
 */
export type Prelude = {
/**
 * The origin of the entry.
 */
origin: string,
/**
 * One item for each compiled line. It is `None` for a line that `additionalData` has added.
 */
lines: Array<UsersLine | null>, };

/**
 * All that the command prints about a run, and the run's verdict.
 */
export type Printed = {
/**
 * One text for each reporter that was asked for, in the same order.
 */
texts: Array<string>,
/**
 * Sass's warnings and `@debug` messages, for stderr.
 */
warnings: string,
/**
 * The sums of the deprecation warnings, which follow those on stderr.
 */
deprecationSums: string, passed: boolean, };

/**
 * All properties that the CSS specifications define, by their names in lower case.
 */
export type Properties = { [key in string]: PropertyDefinition };

/**
 * What the CSS specifications say of one property.
 */
export type PropertyDefinition = {
/**
 * What it sets besides itself: its longhands, or the property that it is an alias of.
 */
sets: Array<string>,
/**
 * Its logical property group.
 */
group: string | null, takesIntegers: boolean, takesColours: boolean,
/**
 * Whether a colour's name can only be that colour in it.
 */
takesColourNames: boolean, };

/**
 * One thing that a configuration, or one of its callbacks, has asked of the disk.
 */
export type Read = { "kind": "content", "path": string } | { "kind": "existence", "path": string } | { "kind": "listing", "path": string };

/**
 * One planned entry, with what has been read of it.
 */
export type ReadEntry = { planned: PlannedEntry,
/**
 * It is missing for an entry that only one side has, since there is nothing to compare then.
 */
sides: ReadSides | null, };

/**
 * What has been read of an entry that both sides have.
 */
export type ReadSides = { old: SideAnswer, new: SideAnswer,
/**
 * The title of the engine that read the new side.
 */
engine: string,
/**
 * A sentence on each reason why the old side may not be the real one.
 */
unsureCauses: Array<string>, };

/**
 * What the compile of one entry has shown of its library.
 */
export type Recording = {
/**
 * Each source file that has public members. JavaScript hands these back unread.
 */
sources: unknown[], };

/**
 * One line from an engine.
 */
export type Reply = { step: Step,
/**
 * Whether the process should be replaced once this compile is done.
 */
isSpent?: boolean, };

/**
 * A position in a Sass file, as far as it is known. Lines and columns count from 1.
 */
export type ReportedLocation = { file?: string, line?: number, column?: number, };

/**
 * A format that `--reporter` can name.
 */
export type Reporter = "pretty" | "json" | "junit" | "github" | "markdown";

/**
 * All that an engine needs to know for one compile.
 */
export type Request = { route: Route,
/**
 * The engine's name and version, for messages.
 */
engineLabel: string,
/**
 * Advice that follows the engine's name in the report of an error.
 */
engineAdvice?: string, entry: Entry, cwd: string, library: Library, loadPaths: Array<string>, aliases: Array<Alias>, importers: Array<Importer>, compressed: boolean, charset: boolean,
/**
 * Whether to write a source map. grass never does.
 */
sourceMap?: boolean, quietDeps: boolean, verbose: boolean, deprecations: Deprecations,
/**
 * Whether the user gave `includePaths`, which Sass no longer reads.
 */
hasIncludePaths: boolean, timeoutMs: number,
/**
 * The words that tell our Sass library what to run in this compile of a test file. See `sass/internal/_state.scss`.
 * It is `None` for a plain compile, in which the library knows of no runner.
 */
plan?: string | null,
/**
 * Whether other engines run this file too. A test that is not run could then hide a difference.
 */
isCompared: boolean,
/**
 * Which shortcuts are turned off: `1` for all, or a list of their names. It is no public option.
 */
plainWay: string,
/**
 * Whether each compile prints a line on stderr, with its `purpose` and its `shortcuts`.
 */
isTraced: boolean, };

/**
 * Whether a file is a test file.
 */
export type Role = "test" | "leftOut" | "other";

/**
 * How an engine is reached.
 */
export type Route = { "kind": "sasso", worker: string, } | { "kind": "grass", worker: string, } | { "kind": "embedded", folder: string, } | { "kind": "hosted", node: string, script: string, package: string, } | { "kind": "caller" };

/**
 * One edit of a Sass file, as the title of a report's entry names it.
 */
export type SassEdit = { file: string,
/**
 * Its line in the new text, counted from 1.
 */
line: number,
/**
 * The variable in whose value it lies, with its `$`.
 */
variable: string | null,
/**
 * Whether `old` and `new` are that variable's whole value. If not, they are the edited lines.
 */
is_whole: boolean,
/**
 * It is empty if the edit only adds.
 */
old: string,
/**
 * It is empty if the edit only removes.
 */
new: string, };

/**
 * The selections of all the configurations for which a test file's coverage counts, the innermost
 * first. A file is under test if any of them chooses it.
 */
export type Scope = Array<Patterns>;

/**
 * What came of asking one side for an entry's surface.
 */
export type SideAnswer = string | { error: string | null, };

/**
 * Which files a side is compiled from.
 */
export type SideFiles = {
/**
 * The old side takes its files from this commit, and with none from the disk.
 * The new side needs it only for the files that a sparse checkout leaves out.
 */
commit: Commit | null,
/**
 * For an old side, the published release that stands in for one package.
 */
release?: FetchedRelease, isOld: boolean,
/**
 * Texts to compile in place of some files, by the files' origins. Only the CSS is then returned.
 */
texts?: { [key in string]: string }, };

/**
 * What one side compiles to. With neither CSS nor an error, the side has no such stylesheet.
 */
export type SideOutput = { css: string | null, sourceMap: string | null,
/**
 * The message of its compile error, ready to print.
 */
error: string | null,
/**
 * The `additionalData` that stood before the entry's own text.
 */
prelude?: Prelude | null,
/**
 * Each file that it loads, by its name in reports. The files of installed packages are left out.
 */
sources?: { [key in string]: SideSource }, };

/**
 * All that JavaScript learns from the compile of one side.
 */
export type SideReport = { output: SideOutput, used: Used, error: Diagnostic | null,
/**
 * The warnings and `@debug` messages, in the order in which Sass gave them.
 */
messages: Array<PlacedMessage>,
/**
 * The path or the URL of each stylesheet that was loaded.
 */
loaded: Array<string>, };

/**
 * A Sass file as one side has it.
 */
export type SideSource = {
/**
 * The absolute path by which the compile knows it.
 */
origin: string, text: string, };

/**
 * A stretch of a stylesheet, in the shape of Sass's `SourceSpan`.
 */
export type Span = { url?: string | null, start: Location, end: Location, text: string, context?: string | null, };

/**
 * The verdict on a test.
 */
export type Status = "pass" | "fail" | "skip" | "todo";

/**
 * How far an engine has come with a compile.
 */
export type Step = { "call": ImporterCall } | { "done": Outcome } | { "limit": Limit };

/**
 * What is left to do for a mutant after one step.
 */
export type StepOutcome = {
/**
 * `None` once the mutant has its result.
 */
nextStep: MutantStep | null, };

/**
 * The stylesheets of a run, and what went wrong in looking for them.
 */
export type Stylesheets = { files: Array<string>,
/**
 * The Vue, Svelte and Astro files with Sass that the patterns match too. They are not compared.
 */
components: Array<string>,
/**
 * A sentence on each pattern that matches no stylesheet.
 */
unmatched: Array<string>,
/**
 * A sentence on each other reason why some stylesheets may be missing.
 */
problems: Array<string>, };

/**
 * What JavaScript wants from the run of one test file.
 */
export type SuiteSettings = {
/**
 * Present only when the run is part of an update: the texts to compile in place of files, by their origins.
 */
update?: { [key in string]: string },
/**
 * Whether the file only has to compile, and needs no tests.
 */
isCompileOnly?: boolean,
/**
 * How many lines of CSS to show around a piece that cannot be parsed.
 */
contextLines: number,
/**
 * Whether the messages of failures have colour codes.
 */
colour: boolean,
/**
 * Whether the report says where each test and module is declared.
 */
places?: boolean,
/**
 * The user's `file:line` arguments. Each test's report says which of them select it.
 */
lines?: Array<FileLine>,
/**
 * Whether every test must run, however many before it raise an error.
 */
runsEveryTest?: boolean, };

/**
 * All that JavaScript learns from reading one entry on one side.
 */
export type SurfaceReport = {
/**
 * The [`EntrySurface`] as JSON. JavaScript hands it back unread, in an [`super::ApiRun`].
 */
output: string, used: Used, error: Diagnostic | null,
/**
 * The warnings and `@debug` messages, in the order in which Sass gave them.
 */
messages: Array<PlacedMessage>,
/**
 * The path or the URL of each stylesheet that was loaded.
 */
loaded: Array<string>, };

/**
 * What JavaScript needs to know about a suite that has been surveyed.
 */
export type SurveyReceipt = {
/**
 * The number by which later calls refer to the suite.
 */
suiteId: number,
/**
 * The time limit for each compile of the suite with a mutant.
 */
timeoutMs: number, };

/**
 * The syntax of a stylesheet. The numbers are those of Sass's embedded protocol.
 */
export type Syntax = "scss" | "indented" | "css";

/**
 * Identifies one test in one run.
 */
export type TestInRun = { run: number,
/**
 * The position of the test in the run's report.
 */
test: number, };

/**
 * What an update needs to know of each test in a run.
 */
export type TestOfRun = {
/**
 * Whether the user has asked to update it.
 */
isWanted: boolean, isSkipped: boolean, };

/**
 * The result of one test.
 */
export type TestReport = { name: string, status: Status,
/**
 * Whether it was never run, and fails only because too many tests before it raised an error.
 */
isNotRun?: boolean,
/**
 * Whether the caller, shown the test's failed assertions, has said that it could update one of them.
 */
isUpdatable?: boolean,
/**
 * Why it has failed, as the user reads it.
 */
message?: string,
/**
 * Where the first failure stands in the user's Sass, innermost first.
 */
frames?: Array<Frame>,
/**
 * A key that two tests share if they have raised the same error.
 */
cause?: string,
/**
 * A key that two tests share if they fail by the same difference in CSS.
 */
difference?: string,
/**
 * Where it is declared, if the settings ask for places.
 */
declared?: Declared,
/**
 * The indexes of those `lines` of the settings that select this test.
 */
lines?: Array<number>, };

/**
 * The result of one test.
 */
export type TestResult = {
/**
 * The names of the modules around the test, outermost first.
 */
modules: Array<string>, name: string, status: Status,
/**
 * The message that says why the test failed.
 */
message?: string | null,
/**
 * Where the test failed.
 */
location?: ReportedLocation | null,
/**
 * Where the test is declared. It is only looked up for the reporters that show it.
 */
declared?: ReportedLocation | null,
/**
 * A key that is equal for all files and tests that fail by one Sass error at one place.
 */
cause?: string | null,
/**
 * A key that is equal for all tests that fail by the same difference in CSS.
 */
difference?: string | null,
/**
 * Whether the test counts as failed without having run, because too many others raised errors.
 */
isNotRun: boolean, };

/**
 * The result of one run, as JavaScript hands it over.
 */
export type TestRun = {
/**
 * What messages call the run. Runs that differ only in their engine share it.
 */
name: string,
/**
 * The real path of the test file.
 */
file: string, tests: Array<TestOfRun>,
/**
 * Whether the file does not compile, so that none of its tests has a result.
 */
isBroken: boolean,
/**
 * The real path or URL of each stylesheet that it has loaded, itself included and our library not.
 */
loaded: Array<string>,
/**
 * The real paths that its source names, at any remove. They are only needed if some of its code
 * has not run: if it is broken, or has a test that is skipped or raises an error.
 */
namedInSource: Array<string>,
/**
 * Whether such code may also load files that the source does not name, as by a computed URL.
 */
hasUnknownLoads: boolean,
/**
 * The text of each stylesheet that an importer has supplied under a URL that names no file.
 */
importedTexts: Array<string>, findings: UpdateFindings | null, };

/**
 * A compile of a stylesheet's new side with one edit undone.
 * We fill in `texts`, and JavaScript compiles those and fills in `css`.
 */
export type Undone = {
/**
 * The index of the stylesheet among the run's pairs.
 */
pair: number, edit: SassEdit,
/**
 * The text of the edited file without this edit, by the file's origin.
 */
texts: { [key in string]: string },
/**
 * It stays `None` if those texts do not compile.
 */
css?: string | null, };

/**
 * Every file that `coverage.include` names, before any test has run.
 */
export type Untested = {
/**
 * The files, with every count at zero.
 */
coverage: Coverage,
/**
 * A sentence on each pattern that matches no file.
 */
mistakes: Array<string>, };

/**
 * A public member that no test calls, and to whose test file nothing may be added.
 */
export type UntestedMember = {
/**
 * Its source file, from the folder of the run.
 */
file: string,
/**
 * Such as `double()` or `@mixin button`.
 */
title: string,
/**
 * Whether it has a `describe` that waits for its tests.
 */
hasTodo: boolean, };

/**
 * What an update could do about each failed assertion in one run of a test file.
 */
export type UpdateFindings = { findings: unknown[],
/**
 * The text of each file that has a rewrite, as the run read it. The keys are real paths.
 */
texts: { [key in string]: string }, };

/**
 * The trial of an update, as JavaScript holds it between two rounds.
 */
export type UpdateTrial = {
/**
 * The texts on which to run the tests next, by their real paths. Empty once all is decided.
 */
texts: { [key in string]: string },
/**
 * The edits to write, by file and then in source order. Empty until all is decided.
 */
edits: Array<Edit>,
/**
 * The expectations that are left as they are.
 */
left: Array<LeftExpectation>, search: unknown, };

/**
 * What a compile has used.
 */
export type Used = {
/**
 * The entry and all that it loads.
 */
files: Array<string>,
/**
 * The folder of each installed package in which a file was looked for.
 */
packages: Array<string>,
/**
 * The real paths of the files that have come from today's disk, and not from git.
 */
readToday: Array<string>,
/**
 * A sentence on each file whose old version could not be had.
 */
gaps: Array<string>, };

/**
 * The line of the user's file that one compiled line comes from.
 */
export type UsersLine = {
/**
 * Its number in the user's file, from 1.
 */
number: number,
/**
 * How many columns to the right its code has moved. It is negative if the line has lost indentation.
 */
shift: number, };

/**
 * A member's request to write some edits of one file.
 */
export type WriteRequest = {
/**
 * The position of the member that asks.
 */
member: number,
/**
 * The edits, in source order.
 */
edits: Array<Edit>,
/**
 * The real path of the test file of each run in the member's trial.
 */
triedFiles: Array<string>,
/**
 * The members that the trial has run with their own options, so that it speaks for them.
 */
triedMembers: Array<number>, };
