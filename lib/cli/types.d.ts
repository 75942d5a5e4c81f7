export interface Settings {
  targets: string[];
  loadPaths: string[];
  grep?: RegExp;
  engines?: string[];
  warnings: 'none' | 'summed' | 'all';
  timeout?: number;
  reporter: 'pretty' | 'json' | 'junit' | 'markdown';
  watch: boolean;
  coverage: boolean;
  mutate: boolean;
  diff: boolean;
  since?: string;
  against?: string;
  config?: string;
}
