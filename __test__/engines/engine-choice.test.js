'use strict';

const assert = require('node:assert/strict');
const { describe, test } = require('node:test');
const { COMMAND, node, project } = require('../support/project.js');

const FAILS = "@use 'true' as *; @warn once; @include it(t) { @include assert-equal(1, 2); }";
const BINARY = `node_modules/sass-embedded-${process.platform}-${process.arch}/dart-sass/src/dart${process.platform === 'win32' ? '.exe' : ''}`;

/** Runs a failing test, a compile and an async one, in a project that has only `packages` and `files`. */
function run(packages, { options = '{}', engine, env, files } = {}) {
  const script = `
    const { collect } = require(${JSON.stringify(require.resolve('../support/suite.js'))});
    const { compileString, compileStringAsync } = require('sass-true-rs');
    (async () => {
      const sass = ${JSON.stringify(engine)};
      const later = compileStringAsync('', { sass, ...${options} });
      later.catch(() => {});
      const { messages, warnings } = collect(${JSON.stringify(FAILS)}, { sourceType: 'string', sass }, ${options});
      const names = [...new Set([compileString('', { sass, ...${options} }).engine, (await later).engine])];
      const isLoaded = Object.keys(require.cache).some((file) => /node_modules.sass(-2|-embedded)?[\\\\/]/.test(file));
      return { label: messages[0].split('Engine: ')[1], names, warnings, isLoaded };
    })().catch(({ message }) => ({ thrown: message })).then((result) => console.log(JSON.stringify(result)));`;
  const { stdout, stderr } = node(['-e', script], project(files, packages), env);
  return { ...JSON.parse(stdout), stderr };
}

for (const dart of ['sass', 'sass-embedded']) {
  describe(`with ${dart}`, () => {
    test('it runs everything once, without being loaded into the runner', () => {
      assert.deepEqual(run([dart]), {
        label: `${dart} 1.109.0 (Dart Sass)`,
        names: [dart],
        warnings: ['once'],
        isLoaded: false,
        stderr: '',
      });
    });

    test('only `functions` brings it into the runner', () => {
      const { label, isLoaded } = run([dart], { options: "{ functions: { 'f()'() {} } }" });
      assert.deepEqual([label, isLoaded], [`${dart} 1.109.0 (Dart Sass)`, true]);
      assert.equal(run([dart], { options: "{ fatalDeprecations: ['import'] }" }).isLoaded, false);
    });

    test('a named engine is never swapped, and the option beats the variable', () => {
      assert.equal(
        run([dart], { engine: 'sasso', env: { SASS_TRUE_ENGINE: dart } }).label,
        'sasso (built in, speaks Sass 1)',
      );
      assert.equal(run([dart], { env: { SASS_TRUE_ENGINE: 'grass' } }).label, 'grass');
    });
  });
}

test('with neither declared, sass-embedded comes before sass, whatever their versions', () => {
  assert.match(run(['sass=sass-2']).label, /^sass 2\.0\.0/);
  assert.match(run(['sass=sass-2', 'sass-embedded=sass-embedded-1.77']).label, /^sass-embedded 1\.77\.8/);
});

test('with no Dart Sass, sasso runs and says why', () => {
  const { label, stderr } = run([]);
  assert.deepEqual(
    [label, stderr],
    ['sasso (built in, speaks Sass 1; the project has no Dart Sass to use)', ''],
  );
  assert.match(
    run([], { options: "{ functions: { 'f()'() {} } }" }).thrown,
    /`functions` option needs Dart Sass/,
  );
  assert.match(run([], { engine: 'sass' }).thrown, /Cannot find Dart Sass \(`sass`\) dependency/);
});

test('the declared package decides, and a difference is told once', () => {
  const declaring = (manifest, packages, options) =>
    run(packages, { files: { 'package.json': JSON.stringify(manifest) }, options });
  const differing = ['sass=sass-2', 'sass-embedded'];
  for (const section of ['dependencies', 'devDependencies', 'peerDependencies']) {
    const { label, stderr } = declaring({ [section]: { sass: '2' } }, differing);
    assert.match(label, /^sass 2\.0\.0/);
    assert.match(stderr, /^[^\n]*both sass 2.0.0 and sass-embedded 1.109.0\. sass 2.0.0 decides[^\n]*\n$/);
  }
  const both = { devDependencies: { sass: '2', 'sass-embedded': '1' } };
  assert.match(declaring(both, differing).label, /^sass-embedded 1\.109/);
  const plain = { devDependencies: { sass: '1' } };
  const { label, stderr } = declaring(plain, ['sass', 'sass-embedded']);
  assert.deepEqual([label, stderr], ['sass-embedded 1.109.0 (Dart Sass)', '']);
  assert.match(declaring(plain, ['sass', 'sass-embedded'], "{ functions: { 'f()'() {} } }").label, /^sass 1/);
});

test('no advice installs a misspelling, or another version than the project has', () => {
  assert.match(run([], { engine: 'sass-embeded' }).thrown, /Did you mean sass-embedded\?$/);
  assert.match(run([], { engine: 'sas@1.79' }).thrown, /Did you mean sass@1.79\?$/);
  assert.match(
    run(['sass'], { engine: 'sass-embedded' }).thrown,
    /has Sass 1.109.0, which `sass@project` runs/,
  );
});

const manifest = (name, version, more) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version, ...more }),
});
const UNUSABLE = {
  'is too old': [manifest('sass', '1.32.13'), /1\.32\.13, is older than 1\.45/],
  'has a damaged manifest': [{ 'node_modules/sass/package.json': '{' }, /package\.json cannot be read/],
  'throws as it loads': [
    { ...manifest('sass', '1.90.0'), 'node_modules/sass/index.js': 'throw new Error("no luck")' },
    /no luck/,
  ],
  'has no binary': [
    manifest('sass-embedded', '1.90.0', { 'protocol-version': '3.2.0' }),
    /binary is not installed/,
  ],
  'has a binary that does not start': [
    { ...manifest('sass-embedded', '1.90.0', { 'protocol-version': '3.2.0' }), [BINARY]: '' },
    /Cannot start the Dart Sass binary/,
  ],
};

for (const [problem, [files, reason]] of Object.entries(UNUSABLE)) {
  test(`a Dart Sass that ${problem} gives way to sasso, with one warning`, () => {
    const { names, warnings, stderr } = run([], { files });
    assert.deepEqual([names, warnings, stderr.match(/WARNING/g).length], [['sasso'], ['once'], 1]);
    assert.match(stderr, reason);
    const command = node([COMMAND], project({ ...files, 'a.test.scss': FAILS, 'b.test.scss': FAILS }));
    assert.match(command.stdout, /2 failed.*2 files on sasso/);
    assert.equal(command.stderr.match(/cannot use the Dart Sass/g).length, 1);
  });
}

test('an unusable sass-embedded gives way to sass, unless it is named', () => {
  const [files, reason] = UNUSABLE['has a binary that does not start'];
  assert.deepEqual(run(['sass'], { files }).names, ['sass']);
  assert.match(run(['sass'], { files, engine: 'sass-embedded' }).thrown, reason);
});

test('a sass-embedded with an older protocol runs through its JavaScript API', () => {
  const files = {
    ...manifest('sass-embedded', '1.60.0', { 'protocol-version': '1.2.0' }),
    'node_modules/sass-embedded/index.js': `module.exports = require(${JSON.stringify(require.resolve('sass'))});`,
    [BINARY]: '',
  };
  const { label, stderr } = run([], { files });
  assert.deepEqual([label, stderr], ['sass-embedded 1.60.0 (Dart Sass)', '']);
});

test('where a Node of our own does not start, as under Deno, the `sass` package runs in the caller', () => {
  const files = { 'no-node.js': 'process.execPath = `${__dirname}/missing`;' };
  for (const engine of [undefined, 'sass']) {
    const { label, isLoaded, stderr } = run(['sass'], {
      files,
      engine,
      env: { NODE_OPTIONS: '-r ./no-node.js' },
    });
    assert.deepEqual([label, isLoaded, stderr], ['sass 1.109.0 (Dart Sass)', true, '']);
  }
});
