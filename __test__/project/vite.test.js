'use strict';

// What a project on Vite has: URLs from Vite's root, and Sass inside components.

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { COMMAND, RUNNERS, node, project } = require('../support/project.js');

test("a URL that starts with a slash leads where Vite's own compile leads", () => {
  const prelude = '@use "/src/variables" as *; @use "/src/theme"; @use "/aliased/a.scss";';
  const files = {
    'app/src/_variables.scss': '$gap: 4px;',
    'app/src/theme/_index.scss': '@use "/src/variables"; $wide: variables.$gap * 2;',
    'app/aliased/a.scss': '$from: root;',
    'app/other/a.scss': '$from: alias;',
    'src/_variables.scss': '$gap: 0;',
    'app/test/site.scss': 'a { b: $gap theme.$wide a.$from; }',
    'app/test/a.test.scss': `@use 'true' as *;
      @include it(a) { @include assert-equal($gap theme.$wide a.$from, 4px 8px alias); }`,
    'app/test/vite.test.js': `import css from './site.scss?inline';
      test('Vite', () => expect(css).toContain('4px 8px alias'));`,
    'vitest.config.mjs': `import { fileURLToPath } from 'node:url';
      import sassTrue from 'sass-true-rs/vitest-plugin';
      export default {
        root: fileURLToPath(new URL('app', import.meta.url)),
        plugins: [sassTrue({ additionalData: true })],
        resolve: { alias: { '/aliased': '/other' } },
        css: { preprocessorOptions: { scss: { additionalData: ${JSON.stringify(prelude)} } } },
        test: { globals: true, css: true },
      };`,
  };
  // The alias must win over a folder of its name, which Vite's root has too.
  const folder = project(files, ['vitest', 'sass-embedded']);
  for (const engine of ['sass-embedded', 'sasso']) {
    const { status, output } = node([RUNNERS.vitest, 'run'], folder, {
      SASS_TRUE_ENGINE: engine,
      NO_COLOR: '1',
    });
    assert.equal(status, 0, output);
    assert.match(output, /Tests +2 passed/);
  }
});

test('--diff says how many components with Sass it has not compared', () => {
  const files = {
    'src/site.scss': 'a { b: c; }',
    'src/A.vue': '<template/>\n<style scoped\n  lang="scss">a { b: c; }</style>',
    'src/deep/B.svelte': "<style>a {}</style><style lang='sass'></style>",
    'src/deep/C.astro': '<style lang=scss></style>',
    'src/deep/D.svelte': '<style type="text/scss"></style>',
    'src/Plain.vue': '<template lang="scss"/><style>a { b: c; }</style>',
    'src/node_modules/kit/E.vue': '<style lang="scss"></style>',
    'other/F.vue': '<style lang="scss"></style>',
  };
  const [folder, old] = [project(files), project(files)];
  const diff = (...args) => node([COMMAND, '--diff', '--against', old, ...args], folder);
  const notesOn = (target) => JSON.parse(diff(target, '--reporter=json').stdout).notes;
  const note =
    'The Sass in 4 component files was not compared: `src/A.vue`, `src/deep/B.svelte`, `src/deep/C.astro` and 1 more.';

  const reporters = ['pretty', 'markdown', 'github'].map((name) => `--reporter=${name}`);
  const { status, stdout } = diff('src', ...reporters);
  assert.deepEqual([status, stdout.split(note).length - 1], [0, 3], stdout);
  assert.deepEqual(['src', 'src/site.scss', 'src/**/*.scss', 'other'].map(notesOn), [
    [note],
    [],
    [],
    ['The Sass in 1 component file was not compared: `other/F.vue`.'],
  ]);
});
