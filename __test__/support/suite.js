'use strict';

const { runSass } = require('../..');

const BUILT_IN = ['sasso', 'grass'];
const DART = ['sass', 'sass-embedded'];
const ENGINES = [...BUILT_IN, ...DART];
const SASS_2 = ['sass-2', 'sass-embedded-2'];
/** With the newest and the oldest Dart Sass, under the names that package.json gives them. */
const ALL_ENGINES = [...ENGINES, ...SASS_2, 'sass-newest', 'sass-oldest', 'sass-embedded-1.77'];
/** As `[title, engine, its name in results]`. A compiler object takes the JavaScript API's route. */
const withObjects = (names) => [
  ...names.map((name) => [name, name, name]),
  ...DART.map((name) => [`${name} as an object`, require(name), name]),
];

/** Runs a suite in a recording runner. `verdicts` holds lines such as `fail module > test`. */
function collect(src, trueOptions = {}, sassOptions = {}, run = runSass) {
  const result = { verdicts: [], errors: [], warnings: [], debugs: [] };
  const path = [];
  const record = (status, name) => result.verdicts.push(`${status} ${[...path, name].join(' > ')}`);
  const describe = (name, body) => {
    path.push(name);
    body();
    path.pop();
  };
  describe.skip = (name, body) => describe(`${name} (skipped)`, body);
  const it = (name, body) => {
    try {
      body();
      record('pass', name);
    } catch (error) {
      result.errors.push(error);
      record('fail', name);
    }
  };
  it.skip = (name) => record('skip', name);
  it.todo = (name) => record('todo', name);
  const logger = { warn: (text) => result.warnings.push(text), debug: (text) => result.debugs.push(text) };
  run({ describe, it, ...trueOptions }, src, { logger, ...sassOptions });
  result.messages = result.errors.map(({ message }) => message);
  return result;
}

const runString = (source, sass, sassOptions) => collect(source, { sass, sourceType: 'string' }, sassOptions);

const PRELUDE = "@use 'sass:meta'; @use 'sass:string'; @use 'true' as *;\n";

const runWithLibrary = (source, sass, sassOptions) => runString(PRELUDE + source, sass, sassOptions);

/** Runs each body as a test of its own, and gives `pass` or `fail` for each. */
function runBodies(bodies, sass, before = '') {
  const tests = bodies.map((body, index) => `@include it('${index}') { ${body} }`);
  const result = runWithLibrary(`${before}\n${tests.join('\n')}`, sass);
  return { ...result, statuses: result.verdicts.map((verdict) => verdict.split(' ')[0]) };
}

/** A Sass string literal with exactly this text. */
const sassString = (text) =>
  `"${text.replace(/["\\#\p{Cc}]/gu, (character) => `\\${character.charCodeAt(0).toString(16)} `)}"`;

module.exports = {
  BUILT_IN,
  DART,
  ENGINES,
  SASS_2,
  ALL_ENGINES,
  withObjects,
  PRELUDE,
  collect,
  runString,
  runWithLibrary,
  runBodies,
  sassString,
};
