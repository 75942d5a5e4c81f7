// Made from `src/calls/` by `npm run types`. Do not edit.

export interface Calls {
  forkPoint(folder: string, reference: string): Commit;
  /** What the files were at the commit. */
  pastTexts(commit: Commit, files: Array<string>): Array<string | null>;
  /** Why an old side from git may not be what a checkout would give. */
  unsureSince(commit: Commit, used: Used, compilers: Compilers, reads: Array<Read>): Array<string>;
  /** The same, for one from another folder. */
  unsureAgainst(folder: string, today: string, used: Array<string>, compilers: Compilers): Array<string>;
  reportDiff(run: DiffRun, properties: Properties): DiffAnswer;
}

export interface Questions {
  stylesheets(targets: Array<string>, since: Commit | null): Stylesheets;
  /** The configuration that applied in `folder` at the commit. */
  pastConfig(folder: string, commit: Commit): string | null;
}

export interface Tasks {
  side(files: SideFiles): CompiledSide;
}

export interface Calls {
  /** With `starts`, the engine's process starts up while JavaScript goes on. */
  chooseEngine(query: EngineQuery, starts: boolean): Choice | null;
  refusePackage(folder: string, problem: string): string;
  discardFetched(folder: string): null;
  /** Where the cache cannot be written to, it never does. */
  packagePassesASecond(cache: string | null, run: number, milliseconds: number): boolean;
  dartImporters(request: Request): Array<DartImporter>;
  libraryAnswer(request: Request, call: ImporterCall): ImporterAnswer | null;
  /** Reports the last step of a compile that JavaScript has run by itself. */
  reportStep(request: Request, step: Step): CompileReport;
  readSource(file: string): string | null;
}

export interface Calls {
  untested(scope: Scope): Untested;
  coverageMisses(least: Array<[string, number]>, scores: { [key in string]: number }): Array<string>;
  /** Those of `files`, which are real paths, that `scope` chooses. */
  inScope(scope: Scope, files: Array<string>): Array<string>;
  coverageLayout(hash: string): Layout | null;
  reportMutation(findings: Findings, goals: Array<Goal>): Printed;
}

export interface Questions {
  /** The configurations for whose coverage the tests in `folder` count. */
  coverageIn(folder: string): Array<Measure>;
  coverageOfRun(tests: Array<string>, configs: Array<string>): Array<Measure>;
  /** `loaded` has what each of the run's test files loads. */
  mutationPlan(loaded: { [key in string]: Array<string> }, configs: Array<string>, since: Commit | null): MutationPlan;
}

export interface Tasks {
  /** Which of a test file's tests run each statement. */
  reach(): Reach;
  mutant(trial: Trial): MutantVerdict;
}

export interface Calls {
  configsIn(folder: string): Array<string>;
  patternProblem(root: string, written: string): string | null;
  possibleLoaders(root: string, files: Array<string>): Array<string>;
  isPartial(file: string): boolean;
  partials(files: Array<Candidate>): Partials;
  repeated(results: Array<Ran>): Array<string>;
}

export interface Questions {
  discover(targets: Array<string>): Discovery;
  roles(files: Array<string>): Array<Role>;
  configs(folder: string): Array<string>;
}

export interface Tasks {
  dependencies(isDeep: boolean): Dependencies;
}

export interface Calls {
  reportRun(run: Run): Printed;
  cssEquals(actual: string, expected: string, colour: boolean): CssVerdict;
  cssContains(actual: string, expected: string, colour: boolean): CssVerdict;
  formatFailure(failed: FailedAssertion, colour: boolean): string;
  printable(text: string): string;
  firstLines(text: string, most: number): string;
  isNews(note: string): boolean;
  /** The one of `known` that `word` is most likely a misspelling of. */
  nearest(word: string, known: Array<string>): string | null;
}

export interface Tasks {
  compile(coverage: Scope | null): MeasuredCompile;
  /** For `runSass`, where a file may have no tests. */
  suite(settings: SuiteSettings, coverage: Scope | null): InspectedReport;
  testFile(settings: SuiteSettings, coverage: Scope | null): InspectedReport;
}

export interface Calls {
  startUpdate(runs: Array<TestRun | null>): UpdateTrial;
  checkUpdate(trial: UpdateTrial, runs: Array<TestRun | null>): UpdateTrial;
  skipEdits(trial: UpdateTrial, edits: Array<number>): UpdateTrial;
  /** Gives why it has not. */
  writeEdits(edits: Array<Edit>, chosen: Array<number>): string | null;
  showEdit(edit: Edit, cwd: string, colour: boolean): string;
  reportUpdate(written: Array<Edit>, left: Array<Left>, cwd: string, colour: boolean): Array<string>;
}

export type Alias = { prefix: string,
/**
 * With its closing slash, if it was written with one.
 */
folder: string, };

/**
 * What a condition that is made true or false never leads to.
 */
export type Arms = { range: { start: number, end: number, },
/**
 * An arm of `if()` has none.
 */
probes: Array<number>, };

/**
 * One of the files of a run, with what is known of what it loads.
 */
export type Candidate = { file: string,
/**
 * Whether the user has asked for this very file.
 */
isNamed: boolean,
/**
 * From its source. Not needed once it has compiled.
 */
source?: Dependencies, compiled?: Compiled | null, };

export type Choice = { name: string,
/**
 * For messages.
 */
label: string,
/**
 * What follows the label after an error.
 */
advice: string, route: Route, isAutomatic: boolean, isFetched: boolean,
/**
 * Why it cannot run.
 */
problem: string | null,
/**
 * The folder and version of a Dart Sass package.
 */
package: string | null, version: string | null, lacksPackageImporter: boolean,
/**
 * What the user should be told, once.
 */
notes: Array<string>, };

/**
 * A configuration's `coverage` or `mutation`.
 */
export type Choices = { include?: Array<string>, exclude?: Array<string>,
/**
 * That of mutation.
 */
threshold?: number, };

export type Commit = {
/**
 * The real path of the working tree.
 */
top: string, id: string, };

export type CompileError = { kind?: ErrorKind, message: string,
/**
 * Whether the engine's own package would put `Error: ` before the message.
 */
hasLabel: boolean,
/**
 * As Sass prints it: `file line:column  member`, innermost first.
 */
trace: string,
/**
 * Dart Sass gives this. The built-in engines give `context` and `length` in its place.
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

export type CompileReport = { css: string, error: Diagnostic | null, messages: Array<PlacedMessage>, loaded: Array<string>, };

export type Compiled = { loaded: Array<string>, isBroken: boolean, };

export type CompiledSide = { side: Side, used: Used, error: Diagnostic | null, messages: Array<PlacedMessage>, loaded: Array<string>, };

/**
 * The names of the packages that compile.
 */
export type Compilers = { used: Array<string>,
/**
 * Those that would be used if the project declared them in another way.
 */
rivals: Array<string>, };

/**
 * What the model needs of a configuration.
 */
export type Config = { tests: Patterns, coverage?: Choices, mutation?: Choices, diff?: Patterns, };

/**
 * Each file's counts, and a sentence on each file that could not be measured.
 */
export type Coverage = { files: { [key in string]: FileCounts }, problems: Array<string>, };

export type CssVerdict = { pass: boolean,
/**
 * Why it failed, or else why its negation would.
 */
message: string,
/**
 * Whether the expectation holds no declaration, comment or at-rule statement.
 */
expectsNothing: boolean, };

export type DartImporter = {
/**
 * Its number in calls.
 */
id: number, } & ({ "kind": "package", directory: string, } | { "kind": "file" } | { "kind": "custom", nonCanonicalSchemes: Array<string>, });

export type Declared = { at: FilePosition,
/**
 * For a runner whose places have no file: the same, or else the line of the test file that leads there.
 */
inEntry: FilePosition | null, };

export type Dependencies = {
/**
 * What it may load, and each `package.json` that says where a `pkg:` URL leads.
 */
files: Array<string>,
/**
 * What it is sure to load: through top-level rules alone.
 */
included: Array<string>,
/**
 * The paths, without `_` or an extension, at which a new file could answer one of its rules.
 */
openings: Array<string>,
/**
 * The URLs that lead nowhere.
 */
missing: Array<string>, };

/**
 * Each holds ids. `fatal` may hold versions too.
 */
export type Deprecations = { silenced: Array<string>, fatal: Array<string>, fatalExcept: Array<string>, future: Array<string>, };

export type Diagnostic = { kind: ErrorKind,
/**
 * What the engine's own package puts before its message.
 */
label: string,
/**
 * Sass's message, an excerpt and the trace.
 */
message: string, sassMessage: string,
/**
 * `sass_message` without the quotes that `@error` puts around a string.
 */
text: string, sassStack: string, span: Span | null, excerpt: string | null, frames: Array<Frame>,
/**
 * Its place, which is the same by whatever calls it was reached.
 */
cause: string | null, };

export type DiffAnswer = Printed | Array<Undone>;

export type DiffReporter = "pretty" | "json" | "markdown" | "github";

export type DiffRun = { pairs: Array<Pair>,
/**
 * Why the run fails even if no CSS differs.
 */
problems: Array<string>,
/**
 * What to do about an old side that is not sure.
 */
advice: string,
/**
 * Where the names of files start.
 */
cwd: string, reporters: Array<DiffReporter>, isVerbose: boolean, colour: boolean, allowsChanges: boolean,
/**
 * Whether the old side has other files than the new, and whether that is all that sets it apart.
 */
hasOldFiles: boolean, hasOneSetUp: boolean,
/**
 * Its table, if it was measured.
 */
coverage: string,
/**
 * Those that an earlier call has asked for, compiled.
 */
undone?: Array<Undone>, };

export type Discovery = { files: Array<string>,
/**
 * Those of `files` that an argument names one by one.
 */
named: Array<string>,
/**
 * Every folder searched, where a new test file could appear.
 */
folders: Array<string>, configs: Array<string>,
/**
 * Why a run fails whatever its tests say.
 */
problems: Array<string>,
/**
 * A sentence on each argument that gave no file.
 */
empty: Array<string>, };

export type Edit = { file: string,
/**
 * Of all the file's text, as it was read.
 */
digest: string, start: number, before: string, after: string,
/**
 * The first that changes.
 */
line: number,
/**
 * Each line that goes or comes, after a `-` or a `+`.
 */
lines: Array<string>, tests: Array<[number, number]>, };

export type EngineQuery = {
/**
 * `None` for the automatic choice.
 */
name?: string | null,
/**
 * Where to look for a package, in order.
 */
folders: Array<string>,
/**
 * An option that is set, and that only Dart Sass has.
 */
dartOnlyOption?: string | null,
/**
 * Where the user has moved the cache.
 */
cache?: string | null, worker: string, node: string, hostScript: string, };

export type Entry = { origin: string,
/**
 * `None` to read the file at `origin`.
 */
source?: string | null,
/**
 * What the user has written, where `source` has `additionalData` too.
 */
ownSource?: string | null, syntax?: Syntax | null,
/**
 * Resolves the relative URLs in `source`. In calls, its number follows those of `importers`.
 */
importer?: Importer | null, };

export type ErrorKind = "sass" | "limit" | "crash" | "setup" | "empty" | "unavailable";

/**
 * One message from a running task. JavaScript answers a question under the question's `id`.
 */
export type Event = { "kind": "call", id: number, call: ImporterCall, } | { "kind": "line", id: number, line: Request | ImporterAnswer, } | { "kind": "report", report: unknown, } | { "kind": "failure", failure: string, };

export type FailedAssertion = { description: string, kind?: string, output?: string, expected?: string, details?: string, };

/**
 * The names are those of `mutation-testing-report-schema`.
 */
export type Fate = "Killed" | "Survived" | "NoCoverage" | "Timeout" | "CompileError";

export type FileCounts = { hash: string, s: Array<number>, f: Array<number>, b: Array<Array<number>>, };

export type FileFindings = { path: string, name: string, source: string, mutants: Array<Finding>, };

export type FilePosition = { file: string, line: number, column: number, };

export type FileReach = {
/**
 * The paths by which it is loaded.
 */
origins: Array<string>,
/**
 * The tests that run each probe. `None` for a file that cannot be probed.
 */
probes: { [key in number]: Array<number> } | null, };

export type FileResult = { file: string, engine: string,
/**
 * That of a Dart Sass.
 */
version?: string | null,
/**
 * Why the file has no tests.
 */
error?: string | null,
/**
 * The same for one error at one place.
 */
cause?: string | null, location?: Place | null,
/**
 * Whether the error is that it has no tests.
 */
isEmpty: boolean, tests: Array<TestResult>, messages: Array<Logged>, milliseconds: number,
/**
 * False in watch mode for a file that has not run again, and has been reported before.
 */
isFresh: boolean, };

export type Finding = { mutant: Mutant, status: Fate,
/**
 * For a survivor, the tests that ran it.
 */
tests: Array<string>,
/**
 * Whether a probe has run in the arms that the mutant never takes.
 */
hasRunUntaken: boolean, };

export type Findings = { files: Array<FileFindings>, isVerbose: boolean, colour: boolean, reporters: Array<MutationReporter>, cwd: string,
/**
 * Why the run fails whatever its score.
 */
problems: Array<string>, };

export type Frame = { origin: string, line: number, column: number, member: string, };

/**
 * One configuration's threshold of mutation, over its own files.
 */
export type Goal = { least: number,
/**
 * Where it stands, if there are several.
 */
owner: string | null, files: Array<string>,
/**
 * Whether it has mutants, of which `--since` may have left none.
 */
mayLackScore: boolean, };

export type Importer = { "kind": "package", directory: string, } | { "kind": "file" } | { "kind": "custom", nonCanonicalSchemes: Array<string>, };

/**
 * Empty when the importer returned `null`.
 */
export type ImporterAnswer = { url?: string | null, contents?: string | null, syntax?: Syntax,
/**
 * Lets Dart Sass reuse the answer for the same URL in another file.
 */
ignoresContainingUrl?: boolean, };

export type ImporterCall = { importer: number, method: Method, url: string, containingUrl?: string | null, fromImport: boolean, };

/**
 * The report of one test file, with what an update could do about its failures.
 */
export type InspectedReport = {
/**
 * Present only when the run is part of an update.
 */
findings: UpdateFindings | null, modules: Array<ModuleReport>, coverage: Coverage | null, error: Diagnostic | null, messages: Array<PlacedMessage>, loaded: Array<string>, };

export type Layout = Omit<import('istanbul-lib-coverage').FileCoverageData, 's' | 'f' | 'b'>;

export type Left = { file: string, line: number | null, reason: string, tests: Array<[number, number]>, };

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

export type Limit = { "time": number } | { "memory": number | null } | "stack";

/**
 * Each counts from zero, in UTF-16 code units.
 */
export type Location = { offset: number, line: number, column: number, };

/**
 * A warning or a `@debug` that no logger has taken.
 */
export type Logged = { text: string, printed: string, place?: string | null, isDeprecation?: boolean, deprecationId?: string | null,
/**
 * Whether the user wants to see each deprecation warning.
 */
isVerbose: boolean, };

/**
 * One configuration's part in a run.
 */
export type Measure = {
/**
 * `None` where the project has none.
 */
config: string | null,
/**
 * The files under test.
 */
patterns: Patterns,
/**
 * The test files that count for it.
 */
tests: Array<string>, };

export type MeasuredCompile = { coverage: Coverage | null, css: string, error: Diagnostic | null, messages: Array<PlacedMessage>, loaded: Array<string>, };

/**
 * A `@warn`, a `@debug` or a deprecation warning.
 */
export type Message = { text: string, isDebug?: boolean, isDeprecation?: boolean, deprecationId?: string | null, trace?: string,
/**
 * These two are as in [`CompileError`].
 */
span?: Span | null, };

export type Method = "findFileUrl" | "canonicalize" | "load";

export type ModuleReport = { name: string, parent: number | null, isSkipped: boolean, declared: Declared | null, tests: Array<TestReport>, };

export type Mutant = { kind: string,
/**
 * In bytes of the file's clean text.
 */
range: { start: number, end: number, }, replacement: string, start: Position, end: Position,
/**
 * The number of its statement.
 */
statement: number,
/**
 * It can matter only in a test that runs this probe.
 */
probe: number,
/**
 * For an `@else if`: its condition has been reached only if one of these has run.
 */
laterArms: Array<number> | null,
/**
 * Whether it can matter even so, in any test file that loads it.
 */
mayMatterUnrun: boolean, untaken: Arms | null, };

export type MutantVerdict = { status: Fate,
/**
 * The number of the test that noticed, if it was one.
 */
killer: number | null, };

export type MutatedFile = { path: string, hash: string, source: string, mutants: Array<Mutant>, };

export type MutationPlan = {
/**
 * Those that have a mutant.
 */
files: Array<MutatedFile>, goals: Array<Goal>,
/**
 * Why the run fails whatever its score.
 */
problems: Array<string>, };

export type MutationReporter = "pretty" | "github" | "markdown";

export type NamedSide = {
/**
 * What tells it from the other side: its files, its engine or both.
 */
title: string, engine: string, compiled: Side, gzipBytes?: number | null,
/**
 * Where the names of its files start, if it is in another folder.
 */
root?: string | null,
/**
 * Why it may not be the real old side.
 */
unsure: Array<string>, messages: Array<Logged>, };

export type Outcome = { css?: string,
/**
 * As JSON, if the request asks for it.
 */
sourceMap?: string | null, error?: CompileError | null, messages: Array<Message>,
/**
 * The origin of every stylesheet loaded.
 */
loaded: Array<string>, };

/**
 * One stylesheet on two sides.
 */
export type Pair = { file: string, before: NamedSide, after: NamedSide, };

export type Partials = {
/**
 * Each partial that does not run by itself, and the file that runs its tests.
 */
loaders: { [key in string]: string },
/**
 * The files whose source does not tell whether they load one of the others. Compile them, and ask again.
 */
undecided: Array<string>, };

/**
 * `include` and `exclude` as a configuration has them.
 */
export type Patterns = { root: string, include?: Array<string>, exclude?: Array<string>, };

export type Place = { file?: string, line?: number, column?: number, };

export type PlacedMessage = { frame: Frame | null,
/**
 * The frame, for people.
 */
place: string | null,
/**
 * What stderr gets where there is no logger.
 */
printed: string, text: string, isDebug?: boolean, isDeprecation?: boolean, deprecationId?: string | null, trace?: string,
/**
 * These two are as in [`CompileError`].
 */
span?: Span | null, };

/**
 * Both count from one, and a column counts UTF-16 code units.
 */
export type Position = { line: number, column: number, };

export type Prelude = { origin: string,
/**
 * For each line that was compiled: the user's line, and how many columns stand before it.
 */
lines: Array<[number, number] | null>, };

export type Printed = {
/**
 * One for each reporter.
 */
texts: Array<string>,
/**
 * For stderr.
 */
warnings: string, passed: boolean, };

export type Properties = { [key in string]: Property };

export type Property = {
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
 * A file's results on all its engines.
 */
export type Ran = { file: string, loaded: Array<string>, hasError: boolean, engines: Array<string>,
/**
 * Anything that tells one failure on one engine from another.
 */
failures: Array<string>, };

export type Reach = {
/**
 * Each test's full name, by its number.
 */
tests: { [key in number]: string }, files: { [key in string]: FileReach },
/**
 * Stands for what its tests can do to each other.
 */
sharing: number,
/**
 * How long it takes to judge the file.
 */
milliseconds: number,
/**
 * Whether it is to judge even the mutants that it does not reach, as the plain way does.
 */
judgesAll: boolean,
/**
 * Why no mutant can be judged by it.
 */
problem: string | null, };

/**
 * What a configuration or one of its callbacks has asked of the disk.
 */
export type Read = { "kind": "content", "path": string } | { "kind": "existence", "path": string } | { "kind": "listing", "path": string };

export type Reply = { step: Step,
/**
 * Whether the process should be replaced once this compile is done.
 */
isSpent?: boolean, };

export type Reporter = "pretty" | "json" | "junit" | "github" | "markdown";

export type Request = { route: Route,
/**
 * The engine's name and version, for messages.
 */
engineLabel: string,
/**
 * What follows that after an error.
 */
engineAdvice?: string, entry: Entry, cwd: string, library: Library, loadPaths: Array<string>, aliases: Array<Alias>, importers: Array<Importer>, compressed: boolean, charset: boolean,
/**
 * grass writes none.
 */
sourceMap?: boolean, quietDeps: boolean, verbose: boolean, deprecations: Deprecations,
/**
 * Whether the user gave `includePaths`, which Sass no longer reads.
 */
hasIncludePaths: boolean, timeoutMs: number,
/**
 * Steers one compile of a suite. `None` for a plain compile, in which the library knows of no
 * runner. `sass/internal/_state.scss` reads it.
 */
plan?: string | null,
/**
 * Whether other engines run this file too. A test that is not run could then hide a difference.
 */
isCompared: boolean,
/**
 * `1` turns every shortcut off, and a list of names those. It is no public option.
 */
plainWay: string,
/**
 * Whether each compile prints a line, with its `purpose` and its `shortcuts`.
 */
isTraced: boolean, };

export type Role = "test" | "leftOut" | "other";

/**
 * How an engine is reached.
 */
export type Route = { "kind": "sasso", worker: string, } | { "kind": "grass", worker: string, } | { "kind": "embedded", folder: string, } | { "kind": "hosted", node: string, script: string, package: string, } | { "kind": "caller" };

/**
 * The state of the whole project.
 */
export type Run = {
/**
 * Each file on each of its engines, the engines innermost.
 */
results: Array<FileResult>,
/**
 * Why the run fails even if no test does.
 */
problems: Array<string>,
/**
 * Blocks of text for people, which come before the last line.
 */
notes: Array<string>,
/**
 * Its table, if it was measured.
 */
coverage: string, milliseconds: number, reporters: Array<Reporter>, cwd: string, colour: boolean, };

export type SassEdit = { file: string,
/**
 * In the new text.
 */
line: number,
/**
 * With its `$`.
 */
variable: string | null,
/**
 * Whether `old` and `new` are all of its value, and not some lines.
 */
is_whole: boolean, old: string, new: string, };

/**
 * The choices of each configuration that wants to hear of a file's tests.
 */
export type Scope = Array<Patterns>;

/**
 * With neither CSS nor an error, the side has no such stylesheet.
 */
export type Side = { css: string | null, sourceMap: string | null, error: string | null, prelude?: Prelude | null,
/**
 * By its name, the origin and the text of each file that it loads, but for installed ones.
 */
sources?: { [key in string]: [string, string] }, };

export type SideFiles = {
/**
 * The new side needs it for the files that a sparse checkout leaves out.
 */
commit: Commit | null, isOld: boolean,
/**
 * By their origins, texts to take in place of the files'. Only the CSS is then wanted.
 */
texts?: { [key in string]: string }, };

/**
 * Sass's `SourceSpan`.
 */
export type Span = { url?: string | null, start: Location, end: Location, text: string, context?: string | null, };

export type Status = "pass" | "fail" | "skip" | "todo";

export type Step = { "call": ImporterCall } | { "done": Outcome } | { "limit": Limit };

export type Stylesheets = { files: Array<string>,
/**
 * A sentence on each pattern that gave none.
 */
unmatched: Array<string>, problems: Array<string>, };

export type SuiteSettings = { contextLines: number, colour: boolean,
/**
 * Whether each test and module is to say where it is declared.
 */
places?: boolean,
/**
 * Files, each with a line. A test says which of these mean it.
 */
lines?: Array<[string, number]>,
/**
 * For an update: by their origins, texts to take in place of the files'.
 */
update?: { [key in string]: string }, };

/**
 * The numbers are those of the embedded protocol.
 */
export type Syntax = "scss" | "indented" | "css";

export type TestReport = { name: string, status: Status,
/**
 * Whether it failed only because too many tests before it raised an error.
 */
isNotRun?: boolean, isUpdatable?: boolean, message?: string,
/**
 * Where the first failure stands in the user's Sass, innermost first.
 */
frames?: Array<Frame>,
/**
 * For a test that raised an error. See [`Diagnostic::cause`].
 */
cause?: string,
/**
 * Two tests have the same if they fail by one difference in CSS.
 */
difference?: string, declared?: Declared,
/**
 * The positions of the settings' `lines` that mean it.
 */
lines?: Array<number>, };

export type TestResult = {
/**
 * The names of its modules, outermost first.
 */
modules: Array<string>, name: string, status: Status, message?: string | null, location?: Place | null, declared?: Place | null, cause?: string | null,
/**
 * The same for one difference in CSS.
 */
difference?: string | null, isNotRun: boolean, };

/**
 * One test file on one engine.
 */
export type TestRun = { file: string,
/**
 * For each test, whether the user has asked to update it.
 */
isWanted: Array<boolean>,
/**
 * If it does not compile, the real paths that it may load.
 */
broken: Array<string> | null, findings: UpdateFindings | null, };

export type Trial = {
/**
 * That of the mutant's file.
 */
hash: string, mutant: Mutant,
/**
 * Without it, the mutant is only parsed.
 */
suite?: TrialSuite | null, };

export type TrialSuite = { origins: Array<string>, reaching: Array<number>, sharing: number, };

export type Undone = {
/**
 * The number of the stylesheet's pair of sides.
 */
pair: number, edit: SassEdit,
/**
 * By its origin, the text of the edit's file without it.
 */
texts: { [key in string]: string },
/**
 * What JavaScript has compiled from that.
 */
css?: string | null, };

/**
 * Every file that `include` names, with no counts.
 */
export type Untested = { coverage: Coverage, mistakes: Array<string>, };

export type UpdateFindings = { all: unknown[],
/**
 * By its real path, each file that has a rewrite, as it was read.
 */
texts: { [key in string]: string }, };

export type UpdateTrial = {
/**
 * By their real paths, the texts on which to run the tests next. Empty once all is decided.
 */
texts: { [key in string]: string },
/**
 * Empty until then.
 */
edits: Array<Edit>, left: Array<Left>, state: unknown, };

/**
 * What a compile of the old files has used.
 */
export type Used = {
/**
 * The entry and all that it loads.
 */
files: Array<string>,
/**
 * The folder of each package in which a stylesheet was looked for.
 */
packages: Array<string>,
/**
 * The files that have come from today's disk, without links.
 */
readToday: Array<string>, gaps: Array<string>, };
