import type { Reporter } from '../types';

/** One value of `--reporter`. */
export interface ReporterChoice {
  name: Reporter;
  /** The file that the report is written to. Without one, it is printed to stdout. */
  file?: string;
}

/** What the command's arguments ask for. */
export interface Settings {
  mode: 'test' | 'update' | 'mutate' | 'diff' | 'init' | 'api';
  /** The arguments that are not options: files, folders, globs and `file:line`. */
  targets: string[];
  /** Whether the `targets` are changed files, and the tests to run are those that load them. */
  isRelated: boolean;
  loadPaths: string[];
  grep?: RegExp;
  engines?: string[];
  /** Which of Sass's warnings are printed. With `summed`, deprecation warnings are counted by their kind. */
  warnings: 'none' | 'summed' | 'all';
  /** The time limit of one compile, in milliseconds. */
  timeout?: number;
  reporters: ReporterChoice[];
  watch: boolean;
  interactive: boolean;
  /** The arguments that choose the tests and how they compile. With `--update`, they would run the same tests. */
  selectingArguments: string[];
  coverage: boolean;
  allowsChanges: boolean;
  since?: string;
  against?: string;
  config?: string;
}
