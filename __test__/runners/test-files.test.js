'use strict';

// Each real runner takes Sass files as test files, from an installed copy of the package.

const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { stripVTControlCharacters } = require('node:util');
const {
  NEEDS_GIT,
  RUNNERS,
  cleanEnv,
  copyRunner,
  installedProject,
  node,
  run,
  runJestLike,
  waitFor,
  writeFiles,
} = require('../support/project.js');

const suite = (name, body, uses = '') =>
  `@use 'true' as *; ${uses}\n@include it('${name}') {\n  ${body}\n}\n`;
const FILES = {
  'sass-true.config.js': `const { pathToFileURL } = require('node:url');
    module.exports = { loadPaths: ['lib'], importers: [{ findFileUrl: (url) => (url[0] === '~' ? pathToFileURL(__dirname + '/src/' + url.slice(1)) : null) }] };`,
  'src/_gap.scss': "@forward 'deep';",
  'src/_deep.scss': '$gap: 4px;',
  'lib/size.scss': '@function size($n) {\n  @if $n < 0 {\n    @return 0;\n  }\n  @return $n;\n}',
  'lib/size.js': '',
  'test/gap.test.scss': suite(
    'gap',
    '@include assert-equal(gap.$gap, 4px);',
    "@use '~gap' as gap; @use 'part.test';",
  ),
  'test/_part.test.scss': suite('part', ''),
  'test/_alone.spec.scss': suite('alone', ''),
  'test/size.spec.sass':
    "@use 'true' as *\n@use 'size'\n@include it('size')\n  @include assert-equal(size.size(1), 1)\n",
};
const RED = { 'src/_deep.scss': '$gap: 5px;' };
/** What runners print round the message of Node's `AssertionError`. */
const ASSERT_DETAILS = /assert\.fail\(|generatedMessage|ERR_ASSERTION/;

const SET_UPS = {
  jest: {
    packages: ['jest', 'jest-environment-jsdom', 'ts-jest', 'typescript'],
    files: {
      'jest.config.json': JSON.stringify({
        preset: 'sass-true-rs',
        testEnvironment: 'jsdom',
        moduleNameMapper: { '\\.scss$': '<rootDir>/stub.js' },
      }),
      'stub.js': "module.exports = 'stub';",
      'script.test.js': "test('script', () => expect(require('./src/_gap.scss')).toBe('stub'));",
    },
    related: (file) => [RUNNERS.jest, '--findRelatedTests', file, '--verbose'],
    watch: [RUNNERS.jest, '--watch', '--verbose'],
    ended: /Ran all test suites/,
  },
  vitest: {
    packages: ['vitest', '@vitest/coverage-v8', '@vitest/coverage-istanbul'],
    files: {
      'vitest.config.mjs':
        "import sassTrue from 'sass-true-rs/vitest-plugin'; export default { plugins: [sassTrue()], test: { css: true } };",
      'plain.css': 'a { b: c }',
      'script.test.mjs':
        "import { expect, test } from 'vitest'; import css from './plain.css?inline'; test('script', () => expect(css).toContain('b: c'));",
    },
    related: (file) => [RUNNERS.vitest, 'related', '--run', file, '--reporter=verbose'],
    watch: [RUNNERS.vitest, '--watch', '--reporter=verbose'],
    ended: /Waiting for file changes|Watching for file changes/,
  },
};

const plain = (text) => stripVTControlCharacters(text);
const filesIn = (output) =>
  [...new Set(plain(output).match(/(?<=(?:PASS|FAIL|✓|×) +\S*?)[\w.]+\.(?:test|spec)\.\w+/g))].sort();
const ran = ({ tests }) =>
  tests.flatMap(({ title, status }) => (/passed|failed/.test(status) ? `${status} ${title}` : [])).sort();

function commit(folder) {
  writeFiles(folder, { '.gitignore': 'node_modules' });
  for (const args of [
    'init -q',
    'add -A',
    '-c user.name=test -c user.email=test@example.invalid commit -qm start',
  ])
    assert.equal(run('git', args.split(' '), folder).status, 0);
}

for (const [runner, { packages, files, related, watch, ended }] of Object.entries(SET_UPS)) {
  describe(runner, () => {
    const setUp = (more, morePackages = []) =>
      installedProject({ ...FILES, ...files, ...more }, [...packages, ...morePackages]);

    test('runs each Sass test once beside the others, filters, and sees an edit to a loaded file', () => {
      const folder = setUp({}, ['sass-embedded']);
      assert.deepEqual(
        ran(runJestLike(runner, folder)),
        ['alone', 'gap', 'part', 'script', 'size'].map((name) => `passed ${name}`),
      );
      assert.deepEqual(ran(runJestLike(runner, folder, ['_part', 'size', '-t', 'part'])), ['passed part']);
      writeFiles(folder, {
        ...RED,
        'test/broken.test.scss': '\na { b: $nothing; }',
        'test/empty.test.scss': '',
      });
      const { status, output } = node([RUNNERS[runner], ...(runner === 'vitest' ? ['run'] : [])], folder);
      assert.equal(status, 1);
      for (const pattern of [
        /Engine: sass-embedded/,
        /No tests found in .*empty/,
        /(at|❯) .*test.broken\.test\.scss:2:8/,
      ])
        assert.match(plain(output), pattern);
      // The runner's own code frame, which comes after our message.
      assert.match(plain(output), /Engine: .*\n[^●⎯]*3 ?\| {3}@include assert-equal\(gap/);
      assert.doesNotMatch(plain(output), ASSERT_DETAILS);
    });

    test('finds the tests that are related to a file', () => {
      const folder = setUp();
      assert.deepEqual(filesIn(node(related('src/_deep.scss'), folder).output), ['gap.test.scss']);
      assert.deepEqual(filesIn(node(related('lib/size.scss'), folder).output), ['size.spec.sass']);
    });

    test(
      'watch mode reruns the tests that load an edited partial, and no others',
      runner === 'jest' ? NEEDS_GIT : {},
      async (context) => {
        const folder = setUp();
        if (runner === 'jest') commit(folder);
        const child = spawn(process.execPath, watch, { cwd: folder, env: cleanEnv({ CI: '' }) });
        context.after(() => child.kill());
        let output = '';
        for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
        await waitFor(
          () => /No tests found related/.test(output) || ended.test(output),
          () => output,
        );
        async function rerunAfter(change) {
          output = '';
          writeFiles(folder, change);
          await waitFor(
            () => ended.test(output) && filesIn(output).length > 0,
            () => output,
          );
          return [filesIn(output), /failed/.test(output)];
        }
        assert.deepEqual(await rerunAfter(RED), [['gap.test.scss'], true]);
        assert.deepEqual(
          await rerunAfter({ 'src/_new.scss': '$gap: 4px;', 'src/_deep.scss': "@forward 'new';" }),
          [['gap.test.scss'], false],
        );
        if (runner === 'jest') commit(folder);
        assert.deepEqual(await rerunAfter({ 'src/_new.scss': '$gap: 6px;' }), [['gap.test.scss'], true]);
      },
    );

    for (const flags of runner === 'jest'
      ? [[]]
      : [['--coverage.provider=v8'], ['--coverage.provider=istanbul']]) {
      test(`lists Sass in its own coverage report, under its thresholds ${flags}`, () => {
        const config = FILES['sass-true.config.js'].replace(
          '{ loadPaths',
          "{ coverage: { include: ['lib'] }, loadPaths",
        );
        const folder = setUp({ 'sass-true.config.js': config, 'lib/_unused.scss': '$a: 1;' });
        const threshold =
          runner === 'jest'
            ? '--coverageThreshold={"global":{"branches":90}}'
            : '--coverage.thresholds.branches=90';
        const { status, output } = node(
          [RUNNERS[runner], ...(runner === 'vitest' ? ['run'] : []), '--coverage', threshold, ...flags],
          folder,
        );
        assert.match(
          plain(output),
          /_unused.scss +\| +0 \|[^]*size.scss +\| +66.66 \| +50 \| +100 \| +66.66 \| 3 [^]*threshold/,
        );
        assert.equal(status, 1);
      });
    }
  });
}

test('jest says that its v8 provider leaves Sass out', () => {
  const folder = installedProject({ ...FILES, ...SET_UPS.jest.files }, SET_UPS.jest.packages);
  const { status, stderr } = node([RUNNERS.jest, 'size', '--coverage', '--coverageProvider=v8'], folder);
  assert.deepEqual([status, stderr.includes('takes no coverage of Sass')], [0, true]);
});

test('the transform works beside another preset', () => {
  const config = `module.exports = { ...require('sass-true-rs/jest-preset'), preset: 'ts-jest', injectGlobals: false,
    transform: { '\\\\.(test|spec)\\\\.s[ac]ss$': 'sass-true-rs/jest-transform' } };`;
  const files = {
    ...FILES,
    'jest.config.js': config,
    'tsconfig.json': '{ "compilerOptions": { "isolatedModules": true } }',
    'typed.test.ts':
      "import { test } from '@jest/globals'; const name: string = 'typed'; test(name, () => {});",
  };
  const result = runJestLike('jest', installedProject(files, SET_UPS.jest.packages));
  assert.deepEqual(
    ran(result),
    ['alone', 'gap', 'part', 'size', 'typed'].map((name) => `passed ${name}`),
    result.output,
  );
});

const HOOK = ['--require', 'sass-true-rs/register'];
const WITH_HOOK = {
  mocha: [
    [...HOOK, '--require', './ignore-styles.cjs'],
    /5 passing[^]*1 pending/,
    ['-g', 'size'],
    /1 passing/,
  ],
  jasmine: [
    [HOOK.join('='), '--require=./ignore-styles.cjs'],
    /7 specs, 0 failures, 2 pending/,
    ['--filter=size'],
    /1 spec, 0 failures/,
  ],
  'node:test': [
    [...HOOK, '--test', '--test-reporter=spec'],
    /pass 5\n. fail 0\n[^]*skipped 1/,
    ['--test-name-pattern=size'],
    // Node's versions differ on whether a file with nothing left in it counts as a pass.
    /^(?![^]*✔ (gap|twice) \()[^]*✔ size \(/,
  ],
};

for (const [runner, [args, green, filter, filtered]] of Object.entries(WITH_HOOK)) {
  for (const type of ['commonjs', 'module']) {
    test(`${runner} takes Sass files through the hook, in a ${type} package`, () => {
      const { 'sass-true.config.js': config, ...files } = FILES;
      const asModule = config
        .replace(/^.*\n/, "import { pathToFileURL } from 'node:url';")
        .replace('module.exports =', 'export default')
        .replace('__dirname', 'import.meta.dirname');
      const folder = installedProject({
        ...files,
        'package.json': JSON.stringify({ type }),
        'sass-true.config.js': type === 'module' ? asModule : config,
        'ignore-styles.cjs': "require.extensions['.scss'] = () => {};",
        'test/odd.test.scss': `${suite('twice', '')} @include it('twice') {} @include it-skip(later); @include describe(empty) {}`,
      });
      const paths = ['test/gap.test.scss', 'test/size.spec.sass', 'test/odd.test.scss'];
      const program = runner in RUNNERS ? [copyRunner(runner, folder)] : [];
      const runWith = (...more) => node([...program, ...args, ...more, ...paths], folder);
      const first = runWith();
      assert.deepEqual([first.status, green.test(plain(first.output))], [0, true], first.output);
      assert.match(plain(runWith(...filter).output), filtered);
      writeFiles(folder, RED);
      const { status, output } = runWith();
      assert.notEqual(status, 0);
      assert.match(output, /\+ \[number\] 5px[^]*gap\.test\.scss:3:3/);
      assert.doesNotMatch(plain(output), ASSERT_DETAILS);
      fs.writeFileSync(path.join(folder, 'src/_deep.scss'), '{');
      assert.notEqual(runWith().status, 0);
    });
  }
}
