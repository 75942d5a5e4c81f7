'use strict';

// The Node that `from-folder.js` starts in the other folder.

const { absolute } = require('../native/paths.js');
const { Project } = require('../project/project.js');
const { compileSide } = require('./side.js');

const overrides = JSON.parse(process.argv[2]);
const project = new Project(process.cwd(), {
  ...overrides,
  config: overrides.config && absolute(overrides.config),
});

/** @type {Record<string, (...args: any[]) => unknown>} */
const ANSWERS = {
  stylesheets: (targets) => project.stylesheets(targets, null),
  compile(file, position) {
    const engines = project.optionsFor(absolute(file));
    return compileSide(absolute(file), engines[position] ?? engines[0], { commit: null, isOld: true });
  },
};

process.on('disconnect', () => process.exit());
process.on('message', async (/** @type {any} */ { id, name, args }) => {
  try {
    process.send?.({ id, answer: await ANSWERS[name](...args) });
  } catch (/** @type {any} */ error) {
    process.send?.({ id, error: String(error?.message ?? error) });
  }
});
