export interface Settings {
  targets: string[];
  loadPaths: string[];
  grep?: RegExp;
  /** `undefined` is the automatic choice. */
  engines: (string | undefined)[];
  timeout?: number;
  reporter: 'pretty' | 'json' | 'junit';
  watch: boolean;
}

export interface Task {
  file: string;
  engine: string | undefined;
}

export interface TestResult {
  /** The names of its modules, outermost first. */
  modules: string[];
  name: string;
  status: 'pass' | 'fail' | 'skip' | 'todo';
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
  milliseconds: number;
}

export interface Disagreement {
  file: string;
  /** Unset where the engines differ on whether the file compiles. */
  test?: string;
  verdicts: Record<string, string>;
}

export interface Run {
  results: FileResult[];
  disagreements: Disagreement[];
  totals: Record<TestResult['status'] | 'errors' | 'files', number>;
  /** Why the run fails even though no test did. */
  problems: string[];
  hasSeveralEngines: boolean;
  passed: boolean;
  milliseconds: number;
}
