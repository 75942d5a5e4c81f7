'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { RUNNERS, node, project } = require('./support/project.js');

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
    `import { expect } from 'vitest'; import { configure } from 'sass-true-rs/vitest'; ${MATCHER_USES}`,
    [],
    ['vitest'],
  ],
};

for (const [name, [source, types, packages]] of Object.entries(CASES)) {
  test(`right uses compile and wrong ones do not: ${name}`, () => {
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'nodenext',
      target: 'esnext',
      types: ['node', ...types],
    };
    const folder = project(
      { 'uses.mts': source, 'tsconfig.json': JSON.stringify({ compilerOptions, files: ['uses.mts'] }) },
      ['@types/node', ...packages],
    );
    const { status, output } = node([RUNNERS.tsc], folder);
    assert.deepEqual({ status, output }, { status: 0, output: '' });
  });
}
