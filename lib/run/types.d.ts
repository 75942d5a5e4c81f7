import type { CompileOptions } from '../../index';
import type * as Core from '../types';

export interface TestResult extends Core.TestResult, Pick<Core.TestReport, 'lines' | 'isUpdatable'> {}

/** One file on one engine. */
export interface FileResult extends Omit<Core.FileResult, 'isFresh'> {
  tests: TestResult[];
  /** Whether it ran on the `sass` package, where Dart's binary could serve. */
  isSlowPackage?: boolean;
  loaded: string[];
  /** In watch mode, what its source says that it may load. */
  source?: Core.Dependencies;
  coverage?: Core.Coverage;
  options?: CompileOptions;
  findings?: Core.UpdateFindings | null;
}
