import type { Coverage } from '../types';

export interface Settings {
  targets: string[];
  loadPaths: string[];
  grep?: RegExp;
  /** `undefined` is the automatic choice. */
  engines: (string | undefined)[];
  timeout?: number;
  reporter: 'pretty' | 'json' | 'junit';
  watch: boolean;
  coverage: boolean;
  config?: string;
}

export interface TestResult {
  /** The names of its modules, outermost first. */
  modules: string[];
  name: string;
  status: 'pass' | 'fail' | 'skip' | 'todo';
  isNotRun?: boolean;
  message?: string;
  location?: { file?: string; line?: number; column?: number };
}

/** One file on one engine. */
export interface FileResult {
  file: string;
  engine: string;
  tests: TestResult[];
  /** Why the file has no tests. */
  error?: string;
  /** Its `@warn` and `@debug` output. */
  log: string;
  loaded: string[];
  /** What it depends on besides, or may. */
  mayLoad: string[];
  coverage?: Coverage;
  milliseconds: number;
}
