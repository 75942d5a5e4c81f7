'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const ts = require('typescript');
const { project } = require('../support/project.js');

// `@ts-expect-error` makes a wrong use that compiles an error, so both directions are proved.
const MATCHER_USES = `
  export async function uses() {
    await expect('').toCompile();
    await expect('').not.toCompile.toCSS('');
    await expect({ file: '' }).toCompile({ loadPaths: [''] }).withDeprecationWarning('key', /text/);
    await expect('').toFailToCompile(/text/);
    configure({ sass: 'grass' });
    // @ts-expect-error
    await expect('').toCompile.toCSS(1);
    // @ts-expect-error
    await expect('').toCompile.toCss('');
    // @ts-expect-error
    await expect('').toCompile({ loadPaths: '' });
    // @ts-expect-error
    configure({ loadPath: [] });
  }`;

const API_USES = `
  import sassTrue, { compileString, parse, runSass, NodePackageImporter, type Assertion, type Module, type Test, type TrueOptions } from 'sass-true-rs';
  import type * as Theirs from 'sass-true';
  import * as sass from 'sass';
  declare const ours: [TrueOptions, Module, Test, Assertion];
  declare const theirs: [Theirs.TrueOptions, Theirs.Module, Theirs.Test, Theirs.Assertion];
  export const both: [typeof ours, typeof theirs] = [theirs, ours];
  export const functions: Pick<typeof Theirs, 'runSass' | 'parse' | 'formatFailureMessage'> = sassTrue;
  declare const options: sass.StringOptions<'sync'>;
  compileString('', options).warnings[0].line?.toFixed();
  compileString('', { logger: sass.Logger.silent, importers: [new NodePackageImporter(), new sass.NodePackageImporter()] });
  compileString('', { importers: [{ findFileUrl: (url) => new URL(url.slice(1)) }] });
  // @ts-expect-error
  runSass({ describe() {} }, '');
  export const config: import('sass-true-rs').Config = { sass: 'sasso', timeout: 1, coverage: { thresholds: { lines: 90 } } };
  // @ts-expect-error
  export const wrong: import('sass-true-rs').Config = { loadPath: [] };
  // @ts-expect-error
  parse(1);`;

const CASES = {
  'the main entry': [API_USES, [], ['sass-true', 'sass']],
  '@types/jest': [
    `import { configure } from 'sass-true-rs/jest'; ${MATCHER_USES}`,
    ['jest'],
    ['@types/jest'],
  ],
  '@jest/globals': [
    `import { expect } from '@jest/globals'; import { configure } from 'sass-true-rs/jest'; ${MATCHER_USES}`,
    [],
    ['@jest/globals'],
  ],
  'our wrapped expect': [`import { configure, expect } from 'sass-true-rs/jest'; ${MATCHER_USES}`, [], []],
  Vitest: [
    `import { expect } from 'vitest'; import { configure } from 'sass-true-rs/vitest'; ${MATCHER_USES}
      import sassTrue from 'sass-true-rs/vitest-plugin'; export const name: string = sassTrue().name;`,
    [],
    ['vitest'],
  ],
};

/** Parsing the libraries is most of the work, so the cases share it. */
const parsed = new Map();

/** Checks the uses and our own declarations. Other packages' declarations are their own affair. */
function problemsIn(folder, types) {
  const given = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    target: 'esnext',
    types: ['node', ...types],
  };
  const { options } = ts.convertCompilerOptionsFromJson(given, folder, path.join(folder, 'tsconfig.json'));
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getCurrentDirectory = () => folder;
  host.getSourceFile = (name, ...rest) =>
    parsed.get(name) ?? parsed.set(name, getSourceFile(name, ...rest)).get(name);
  const program = ts.createProgram([path.join(folder, 'uses.mts')], options, host);
  const ours = program
    .getSourceFiles()
    .filter(({ fileName }) => !/node_modules.(?!sass-true-rs.)/.test(fileName));
  const main = fs.realpathSync(path.join(folder, 'node_modules', 'sass-true-rs', 'index.d.ts'));
  assert.ok(ours.some(({ fileName }) => path.resolve(fileName) === main));
  return ts.formatDiagnostics(
    ours.flatMap((file) => ts.getPreEmitDiagnostics(program, file)),
    host,
  );
}

for (const [name, [source, types, packages]] of Object.entries(CASES)) {
  test(`right uses compile and wrong ones do not: ${name}`, () => {
    assert.equal(problemsIn(project({ 'uses.mts': source }, ['@types/node', ...packages]), types), '');
  });
}

test('a wrong use that is not marked is reported', () => {
  const folder = project({ 'uses.mts': "import { parse } from 'sass-true-rs'; parse(1);" }, ['@types/node']);
  assert.match(problemsIn(folder, []), /uses\.mts.*not assignable/);
});
