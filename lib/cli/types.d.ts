export interface Settings {
  mode: 'test' | 'update' | 'mutate' | 'diff';
  targets: string[];
  loadPaths: string[];
  grep?: RegExp;
  engines?: string[];
  warnings: 'none' | 'summed' | 'all';
  timeout?: number;
  reporters: { name: string; file?: string }[];
  watch: boolean;
  interactive: boolean;
  /** The arguments that would do the same for another mode. */
  scope: string[];
  coverage: boolean;
  allowsChanges: boolean;
  since?: string;
  against?: string;
  config?: string;
}
