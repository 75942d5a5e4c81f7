'use strict';

// What a Sass test file does in one of Vitest's workers.

const { absolute, nameFrom } = require('../../native/paths.js');
const { registerTestFile } = require('../test-file.js');
const { coverageSink } = require('./coverage.js');
const { PROVIDED, modelOf } = require('./settings.js');

/** @import { Provided, ViteSettings } from './settings.js' */

const LACKS_MEMBER = /Undefined (variable|mixin|function)|no module with (the )?namespace/;
const NO_ADDITIONAL_DATA =
  "A Sass test gets Vite's `additionalData` only with `sassTrue({ additionalData: true })`.";

/**
 * @param {{ describe: any, it: any, inject(key: string): ViteSettings & Provided }} vitest
 * @param {string} id
 */
module.exports = ({ describe, it, inject }, id) => {
  const [file, { loaders, lines, places, ...settings }] = [absolute(id), inject(PROVIDED)];
  if (file in loaders) return void it.skip(`runs in ${nameFrom(settings.root, loaders[file])}`, () => {});
  const explained =
    settings.hasAdditionalData && !settings.additionalData
      ? withAdvice
      : (/** @type {() => any} */ work) => work();
  /**
   * With `expect.requireAssertions`, a test must call its own `expect`.
   * @type {(name: string, body: () => void, timeout?: number) => void}
   */
  const test = (name, body, timeout) =>
    it(name, (/** @type {any} */ { expect }) => expect(explained(body)).toBeUndefined(), timeout);
  const runner = {
    describe,
    it: Object.assign(test, { skip: it.skip, todo: it.todo }),
    places: places ? /** @type {const} */ ('inEntry') : undefined,
  };
  const sink = coverageSink();
  const run = { project: modelOf(settings), measures: Boolean(sink), lines: lines[file] };
  const coverage = explained(() => registerTestFile(runner, file, run));
  sink?.(coverage);
};

/** @param {() => any} work */
function withAdvice(work) {
  try {
    return work();
  } catch (/** @type {any} */ error) {
    if (!LACKS_MEMBER.test(error?.message)) throw error;
    const message = `${error.message}\n\n${NO_ADDITIONAL_DATA}`;
    throw Object.assign(error, { stack: error.stack.replace(error.message, () => message), message });
  }
}
