/** A built-in engine, `sass@<version or range>`, the name of a Dart Sass package, or a compiler object. */
export type Engine = 'sasso' | 'grass' | 'sass' | 'sass-embedded' | 'sass@project' | (string & {}) | object;

export interface TrueOptions {
  describe: (description: string, fn: () => void) => void;
  it: (description: string, fn: () => void) => void;
  /** An {@link Engine}. Unset, it is `SASS_TRUE_ENGINE` or else the project's Dart Sass, or else sasso. */
  sass?: any;
  sourceType?: 'path' | 'string';
  /** How many lines of CSS an error about malformed output shows. The default is 10. */
  contextLines?: number;
  /** The time limit of one compile in milliseconds. The default is 60,000. */
  timeout?: number;
  /** Leaves the coverage of the Sass under test in `globalThis.__coverage__`, for Jest and nyc. */
  coverage?: boolean;
  /** From the start of a URL to a folder. It may also stand in the Sass options. */
  alias?: Record<string, string>;
}

export interface Assertion {
  description: string;
  assertionType?: string;
  output?: string;
  expected?: string;
  details?: string;
  passed?: boolean;
  [key: string]: boolean | string | undefined;
}

export interface Test {
  test: string;
  assertions: Assertion[];
}

export interface Module {
  module: string;
  tests?: Test[];
  modules?: Module[];
}

/** Compiles a Sass test file, and registers its modules and tests through `describe` and `it`. */
export function runSass(trueOptions: TrueOptions, src: string, sassOptions?: any): void;

/** Reads the results out of CSS that a True library wrote. */
export function parse(rawCss: Readonly<string>, contextLines?: Readonly<number>): Module[];

export function formatFailureMessage(assertion: Assertion): string;

export interface CssVerdict {
  pass: boolean;
  /** Why it failed. After a pass, what a negated matcher should say. */
  message: string;
}

/** Whether two pieces of CSS are the same, layout aside. */
export function cssEquals(actual: string, expected: string): CssVerdict;

/** Whether `actual` has each expected declaration, under the same selectors and at-rules. */
export function cssContains(actual: string, expected: string): CssVerdict;

/** Resolves `pkg:` URLs, on any engine. */
export class NodePackageImporter {
  /** @param entryPointDirectory Where a source string's search for packages starts. */
  constructor(entryPointDirectory?: string);
  private readonly entryPointDirectory: string;
}

type Syntax = 'scss' | 'indented' | 'css';
type OneOrMany<T> = T | T[];
type Awaitable<T> = T | Promise<T>;

interface ImportContext {
  fromImport: boolean;
  containingUrl: URL | null;
}

interface FileImporter {
  findFileUrl(url: string, context: ImportContext): Awaitable<URL | null>;
}

interface Importer {
  canonicalize(url: string, context: ImportContext): Awaitable<URL | null>;
  load(canonicalUrl: URL): Awaitable<{ contents: string; syntax: Syntax } | null>;
  nonCanonicalScheme?: string | string[];
}

/** Lines and columns count from zero, as in Sass. */
interface Span {
  url?: URL;
  start: { offset: number; line: number; column: number };
  end: { offset: number; line: number; column: number };
  text: string;
  context?: string;
}

interface Logger {
  warn?(
    message: string,
    options: { deprecation: boolean; deprecationType?: { id: string }; span?: Span; stack?: string },
  ): void;
  debug?(message: string, options: { span: Span }): void;
}

/** Sass's options, with the engine and its time limit. Only the async functions await importers. */
export interface CompileOptions {
  sass?: Engine;
  /** In milliseconds. The default is 60,000. */
  timeout?: number;
  /** Counts the Sass that runs, for the test runner's report. The matchers do so whenever the runner measures. */
  coverage?: boolean;
  /** Sass to put before the entry file, or a function that gives its whole new source. No line number moves. */
  additionalData?: string | ((source: string, path: string) => string | { content: string });
  loadPaths?: string[];
  /** From the start of a URL to a folder, such as `{ '@': 'src', '~': 'node_modules/' }`. */
  alias?: Record<string, string>;
  /** `object` stands for the `NodePackageImporter` of a Dart Sass package. */
  importers?: (FileImporter | Importer | NodePackageImporter | object)[];
  logger?: Logger;
  style?: 'expanded' | 'compressed';
  charset?: boolean;
  quietDeps?: boolean;
  verbose?: boolean;
  silenceDeprecations?: OneOrMany<string | { id: string }>;
  /** Needs Dart Sass. */
  functions?: Record<string, (args: any[]) => unknown>;
  /** Needs Dart Sass. */
  fatalDeprecations?: OneOrMany<string | object>;
  /** Needs Dart Sass. */
  futureDeprecations?: OneOrMany<string | object>;
  sourceMap?: boolean;
  sourceMapIncludeSources?: boolean;
  alertAscii?: boolean;
  alertColor?: boolean;
}

export interface CompileStringOptions extends CompileOptions {
  syntax?: Syntax;
  url?: URL;
  importer?: FileImporter | Importer | NodePackageImporter | object;
}

export interface CoverageOptions {
  /** Globs from the configuration's folder. A matching file that no test loads shows 0%. */
  include?: string[];
  exclude?: string[];
  /** Names of Istanbul's reporters. The default is `text`, `lcovonly` and `html`. */
  reporters?: string[];
  /** The default is `coverage`. */
  directory?: string;
  /** The least percentages, over all files together. */
  thresholds?: { statements?: number; branches?: number; functions?: number; lines?: number };
}

/** What `sass-true.config.js` exports. Its paths start from its own folder. */
export interface Config extends Omit<CompileOptions, 'coverage'> {
  /** With a list, each file runs on each. */
  sass?: Engine | Engine[];
  /** The test files, as files, folders or globs. The default is `*.test.*` and `*.spec.*`. */
  include?: string[];
  exclude?: string[];
  /** Files that only have to compile. Each counts as one test. */
  compileOnly?: string[];
  style?: 'expanded';
  coverage?: CoverageOptions;
  /** The stylesheets that `--diff` compares when it is given none. */
  diff?: { include?: string[]; exclude?: string[]; additionalData?: CompileOptions['additionalData'] };
  /** What `--api` compares. */
  api?: {
    /** The entries. By default they are the Sass files that `package.json` offers. */
    include?: string[];
    exclude?: string[];
    /** Patterns for the names of members that are private. */
    ignore?: string[];
  };
  mutation?: {
    /** The files to change. The default of each is that of `coverage`. */
    include?: string[];
    exclude?: string[];
    /** The least score, in percent. */
    threshold?: number;
  };
}

/** Lines and columns count from one. `file` is a path, or the URL that an importer gave. */
interface Place {
  file?: string;
  line?: number;
  column?: number;
}

export interface Warning extends Place {
  message: string;
  deprecation: boolean;
  /** Sass's id of the deprecation, such as `slash-div`. */
  id?: string;
}

export interface CompileResult {
  css: string;
  loadedUrls: URL[];
  warnings: Warning[];
  /** `sasso`, `grass`, or the name of the Dart Sass package. */
  engine: string;
}

/** What `runSass` and the compile functions throw when Sass does not compile. */
export interface SassError extends Error, Place {
  sassMessage: string;
  sassStack: string;
  excerpt?: string;
  span?: Span;
  engine: string;
}

export function compile(path: string, options?: CompileOptions): CompileResult;
export function compileString(source: string, options?: CompileStringOptions): CompileResult;
export function compileAsync(path: string, options?: CompileOptions): Promise<CompileResult>;
export function compileStringAsync(source: string, options?: CompileStringOptions): Promise<CompileResult>;

// Keeps the helper types above private.
export {};
