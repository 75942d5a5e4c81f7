import type { CompileOptions } from '../../index';
import type * as Core from '../types';

/** The result of one test, with the fields that only JavaScript reads. */
export interface TestResult extends Core.TestResult, Pick<Core.TestReport, 'lines' | 'isUpdatable'> {}

/** The result of one test file on one engine. */
export interface FileResult extends Omit<Core.FileResult, 'isFresh'> {
  tests: TestResult[];
  /** Whether it ran on the `sass` package, where Dart's binary could serve. */
  isSlowPackage?: boolean;
  /** The origin of every stylesheet that its compiles have loaded. */
  loaded: string[];
  /** In watch mode, what its source says that it may load. */
  source?: Core.Dependencies;
  coverage?: Core.Coverage;
  /** The options that it was compiled with. */
  options?: CompileOptions;
  /** In an update, the rewrites that would mend its failures. */
  findings?: Core.UpdateFindings | null;
}
