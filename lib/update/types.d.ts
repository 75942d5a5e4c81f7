import type { CompileStringOptions } from '../../index';
import type { Settings } from '../engines/suite.js';
import type { SuiteReport, TestReport, UpdateFindings } from '../types';

/** Texts to compile in place of some files' own, by the paths of those files. */
export type Texts = Record<string, string>;

/** What it takes to run one test file on one engine. */
export interface Job {
  /** The path of the test file. */
  file: string;
  /** The Sass itself, where `runSass` was given a string and no file. */
  source?: string;
  options: CompileStringOptions;
  /** Only the settings of `runSass` have `contextLines`. */
  settings: Settings | (Settings & { contextLines: number });
  /** Follows the file's name in messages, to tell two calls of `runSass` on one file apart. */
  tag?: string;
}

/** What an update needs to know of a job that has run. */
export interface JobResult {
  job: Job;
  /** The paths or URLs of the stylesheets that it has loaded. */
  loaded: string[];
  /** Whether the file does not compile. */
  isBroken: boolean;
  /** Each test's status, and whether the user has asked to update it. */
  tests: { status: TestReport['status']; isWanted: boolean }[];
  findings?: UpdateFindings | null;
  /** The stylesheets that its importers have supplied under URLs that name no file, once they are known. */
  importedTexts?: string[];
}

/** A job to run with some texts in place of the files'. */
export interface Step {
  job: Job;
  texts: Texts;
}

/**
 * Yields the steps that are to run next, and takes their reports, with `undefined` for a step that threw.
 * The command runs the steps on all cores, and a test runner runs them one by one.
 */
export type Steps = Generator<Step[], void, (SuiteReport | undefined)[]>;

/** A job that a test runner has run. It has either a report or the exception that it threw. */
export interface RunnersRun {
  job: Job;
  report?: SuiteReport;
  error?: unknown;
}
