// The data that the JavaScript passes around. What crosses N-API mirrors the Rust types of the same name.

import type { CompileStringOptions } from '../index';

export type Entry = { path: string } | { source: string };

/** Dart Sass's module, or anything else with its compile functions. */
export type DartCompiler = Record<string, any>;

export interface Engine {
  name: string;
  /** The name and version, for messages. */
  label: string;
  /** Unset for a built-in engine. */
  dart?: DartCompiler;
  /** Whether we loaded it, and so may keep one compiler process for several files. */
  isPackage?: boolean;
}

/** One stylesheet to compile, with its options checked. */
export interface Job {
  options: CompileStringOptions;
  /** The request's importers, as the user gave them. `undefined` is the default `pkg:` importer. */
  importers: any[];
  request: {
    entry: { origin: string; source?: string; syntax?: string; importer?: ImporterKind };
    cwd: string;
    library: string;
    loadPaths: string[];
    importers: ImporterKind[];
    timeoutMs: number;
    [option: string]: unknown;
  };
}

export type ImporterKind = { kind: 'file' | 'custom' } | { kind: 'package'; directory: string };

export interface ImporterCall {
  importer: number;
  method: 'findFileUrl' | 'canonicalize' | 'load';
  url: string;
  containing: string | null;
  isRelative: boolean;
  fromImport: boolean;
}

export interface Frame {
  origin: string;
  line: number;
  column: number;
  member: string;
}

export interface Place extends Frame {
  length: number;
  context: string;
  excerpt: string;
}

export interface Diagnostic {
  kind: 'sass' | 'limit' | 'crash' | 'setup';
  message: string;
  sassMessage: string;
  text: string;
  sassStack: string;
  place: Place | null;
  frames: Frame[];
}

export interface Message {
  text: string;
  isDebug: boolean;
  isDeprecation: boolean;
  deprecationId: string | null;
  trace: string;
  usersTrace: string;
  handle: number | null;
  place: Place | null;
}

export interface Report {
  error: Diagnostic | null;
  messages: Message[];
  loaded: string[];
  engine: Engine;
  /** The options that Dart Sass gave its logger, by a message's `handle`. */
  logged: any[];
}

export interface CompileReport extends Report {
  css: string;
}

export interface TestReport {
  name: string;
  status: 'pass' | 'fail' | 'skip' | 'todo';
  message?: string;
  frames?: Frame[];
}

export interface ModuleReport {
  name: string;
  parent: number | null;
  isSkipped: boolean;
  tests: TestReport[];
}

export interface SuiteReport extends Report {
  modules: ModuleReport[];
  needsSecondOpinion: boolean;
}

type Callback = (json: string) => string;

export interface Addon {
  parse(css: string, contextLines: number): string;
  formatFailure(
    description: string,
    kind: string | undefined,
    output: string | undefined,
    expected: string | undefined,
    details: string | undefined,
    colour: boolean,
  ): string;
  cssEquals(actual: string, expected: string, colour: boolean): string;
  cssContains(actual: string, expected: string): string;
  printable(text: string): string;
  libraryName(url: string): string | null;
  libraryFallback(url: string, loadPaths: string[]): string | null;
  discover(cwd: string, args: string[]): string;
  stdoutIsTerminal(): boolean;
  warmUp(worker: string): void;
  compile(request: string, worker: string, callback: Callback): string;
  reportOutcome(request: string, outcome: string): string;
  runSuite(request: string, settings: string, worker: string, callback: Callback): string;
  BackgroundCompile: new (
    request: string,
    worker: string,
  ) => { step(answer?: string): Promise<string>; abandon(): void };
}
