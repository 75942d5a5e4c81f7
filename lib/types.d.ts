// The data that only the JavaScript passes around. What the core gives and takes is generated from Rust.

import type { CompileOptions, CompileStringOptions, Config, Engine as EngineName } from '../index';
import type * as Core from './native/generated';

export type * from './native/generated';

/** `text` is that of a file which the disk does not have, for `additionalData`. */
export type Entry = { path: string; text?: string } | { source: string };

/** Dart Sass's module, or anything else with its compile functions. */
export type DartCompiler = Record<string, any>;

export interface Engine
  extends
    Pick<Core.Choice, 'name' | 'label' | 'route'>,
    Partial<Omit<Core.Choice, 'name' | 'label' | 'route'>> {
  /** A compiler that runs in this Node. */
  dart?: DartCompiler;
  /** The objects that `dart` has given its logger, by their ids. */
  deprecations?: Record<string, object>;
}

/** One stylesheet to compile, with its options checked. */
export interface Job {
  options: CompileStringOptions;
  /** The request's importers, as the user gave them. `undefined` is a default `pkg:` importer. */
  importers: any[];
  /** Where the search for the project's packages starts. */
  folders: string[];
  /** Its route is set once the engine is chosen. */
  request: Core.Request;
  /** Set where one job runs many times, to spare the choice. */
  engine?: Engine;
}

export type TaskName = keyof Core.Tasks;
export type Task<Name extends TaskName = TaskName> = {
  [It in Name]: [It, ...Parameters<Core.Tasks[It]>];
}[Name];
export type Done<Name extends TaskName> = ReturnType<Core.Tasks[Name]> & { engine: Engine };

export type Report = Pick<Core.CompileReport, 'error' | 'messages' | 'loaded'> & { engine: Engine };
export type CompileReport = Done<'compile'>;
export type SuiteReport = Done<'suite'>;

export interface LoadedConfig extends Pick<Config, 'coverage' | 'mutation'> {
  file?: string;
  root: string;
  engines?: EngineName[];
  tests: Core.Patterns;
  compileOnly?: Core.Patterns;
  diff?: Core.Patterns & Pick<CompileOptions, 'additionalData'>;
  api?: Config['api'];
  options: CompileOptions & Record<symbol, object>;
}

/** What the command's flags, or a runner, put over the configuration. */
export interface Overrides {
  config?: string;
  engines?: string[];
  timeout?: number;
  /** These are searched before the configuration's, and `lastLoadPaths` after. */
  loadPaths?: string[];
  lastLoadPaths?: string[];
  importers?: object[];
  /** These are tried after those of the configuration that have the same prefix. */
  aliases?: Core.Alias[];
  silenced?: string[];
  /** For these two, the configuration's own wins. */
  quietDeps?: boolean;
  additionalData?: CompileOptions['additionalData'];
  /** Whether the files are stylesheets, which have the `additionalData` of `diff`. */
  isDiff?: boolean;
  /** Runs the loading of each configuration. */
  aroundLoad?: (load: () => LoadedConfig) => LoadedConfig;
}
