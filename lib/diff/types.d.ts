import type { CompileOptions } from '../../index';
import type { Commit, Compilers, Logged, Side, Stylesheets, Used } from '../types';

export interface CompiledSide {
  compiled: Side;
  engine: string;
  compilerFolder?: string;
  used: Used;
  compilers: Compilers;
  messages: Logged[];
}

/** Where the old side comes from. */
export interface OldSide {
  /** None where both sides have today's files. */
  title?: string;
  commit?: Commit;
  root?: string;
  /** What to do about an old side that is unsure. */
  advice: string;
  stylesheets(): Promise<Stylesheets>;
  /** The options of both sides go through this. */
  watched(options: CompileOptions): CompileOptions;
  /** `options` are today's, on the engine at that `position` in the list. */
  compile(file: string, options: CompileOptions, position: number): Promise<CompiledSide>;
  /** Once every side is compiled, why this one may not be the real old side. */
  causes(file: string, options: CompileOptions, side: CompiledSide): Promise<string[]>;
  close?(): void;
}
