import type { CompileStringOptions } from '../../index';
import type { Settings } from '../engines/suite.js';
import type { SuiteReport, UpdateFindings } from '../types';

/** By their paths, texts to take in place of the files'. */
export type Texts = Record<string, string>;

/** One test file on one engine. */
export interface Job {
  file: string;
  /** For a string that was given to `runSass`. */
  source?: string;
  options: CompileStringOptions;
  /** Only those of `runSass` have `contextLines`. */
  settings: Settings | (Settings & { contextLines: number });
  /** Sets it apart from other jobs of its file that are not its other engines. */
  tag?: string;
  /** What it has loaded, if it has run. */
  loaded?: string[];
}

/** A job's run on the files as they were read. */
export interface Ran {
  job: Job;
  loaded: string[];
  isBroken: boolean;
  /** One for each test. */
  isWanted: boolean[];
  findings?: UpdateFindings | null;
}

/** Asks for runs, and takes their reports. The command runs them on all cores, and a runner one by one. */
export type Steps = Generator<{ job: Job; texts: Texts }[], void, (SuiteReport | undefined)[]>;
