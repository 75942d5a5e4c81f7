import type { CompileOptions } from '../../index';
import type {
  Commit,
  Compilers,
  FetchedRelease,
  Logged,
  SideOutput,
  Stylesheets,
  TaskName,
  Used,
} from '../types';

/** One stylesheet to compile on a side. */
export interface SideJob {
  /** Its absolute path in today's project. */
  file: string;
  /** Today's options for it on one engine, once they have been through `OldSide.watch`. */
  options: CompileOptions;
  /** The position of those options in the list that `project.optionsFor(file)` gives. */
  engineIndex: number;
  /**
   * A task of the core to run in place of `side`. Its one argument is the `SideFiles`.
   * Like `side`, it answers with an `output` that has an `error`, with `used`, and with its diagnostics.
   */
  task?: TaskName;
}

/** The result of compiling one stylesheet on one side. */
export interface CompiledSide {
  output: SideOutput;
  /** The engine's title in reports. */
  engine: string;
  /** The folder of the package that has compiled it, unless the engine is built in. */
  compilerFolder?: string;
  used: Used;
  compilers: Compilers;
  messages: Logged[];
}

/** The project as it was: at a commit, in another folder, or with a published release of one package. */
export interface OldSide {
  /** Its name in reports, such as "HEAD". It has none if it is today's files, as when engines are compared. */
  title?: string;
  /** The commit, if the old side comes from git. */
  commit?: Commit;
  /** The fetched release, if `--against` names one. */
  release?: FetchedRelease;
  /** The folder, if `--against` names one. */
  root?: string;
  /** What the user can do if the old side is unsure. */
  advice: string;
  /** Finds the stylesheets that `targets` name, on either side. */
  stylesheets(targets: string[]): Promise<Stylesheets>;
  /** Returns options whose callbacks are watched for the files that they read. Use those for both sides. */
  watch(options: CompileOptions): CompileOptions;
  /** Compiles a stylesheet with the old files. It never rejects: a failure is in `output.error`. */
  compile(job: SideJob): Promise<CompiledSide>;
  /** Returns a sentence on each reason why `side` may not be the real old side. Call it after all compiles. */
  unsureCauses(job: SideJob, side: CompiledSide): Promise<string[]>;
  /** Ends any process that it has started. */
  close(): void;
}
