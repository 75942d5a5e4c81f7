export interface Settings {
  mode: 'test' | 'mutate' | 'diff';
  targets: string[];
  loadPaths: string[];
  grep?: RegExp;
  engines?: string[];
  warnings: 'none' | 'summed' | 'all';
  timeout?: number;
  reporters: { name: string; file?: string }[];
  watch: boolean;
  coverage: boolean;
  since?: string;
  against?: string;
  config?: string;
}
