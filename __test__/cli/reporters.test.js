'use strict';

// The reporters for CI, and several at once.

const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { describe, test } = require('node:test');
const { committed } = require('../support/git.js');
const { COMMAND, NEEDS_GIT, node, project, writeFiles } = require('../support/project.js');

const command = (folder, ...args) => node([COMMAND, ...args], folder);
const suite = (body) => ({
  'a.test.scss': `@use 'true' as *;\n@use 'lib';\n${body}`,
  '_lib.scss': '@function f($n) {\n  @return $n * 2;\n}',
});
const RED = suite("@include it('a: b, 5%') { @include assert-equal(lib.f(1), 3); }");
const GREEN = suite('@include it(t) { @include assert-true(lib.f(1)); }');

test('one run gives the console and a file', () => {
  const folder = project(RED);
  for (const flags of [['--reporter=pretty'], []]) {
    const { status, stdout } = command(
      folder,
      ...flags,
      '--reporter=junit=out/sass.xml',
      '--reporter=json=out/a=b.json',
    );
    assert.deepEqual([status, /✗ 1 failed/.test(stdout), stdout.includes('<')], [1, true, false]);
    assert.match(fs.readFileSync(path.join(folder, 'out/sass.xml'), 'utf8'), /<testsuites .* failures="1"/);
    assert.equal(require(path.join(folder, 'out/a=b.json')).passed, false);
  }
});

test('a document has stdout to itself, and a file that cannot be written fails a green run', () => {
  const folder = project(GREEN);
  const { stdout, stderr } = command(folder, '--reporter=junit', '--reporter=json');
  assert.deepEqual([JSON.parse(stdout).passed, /junit is left out/.test(stderr)], [true, true]);
  assert.deepEqual(
    [['junit=_lib.scss/a'], ['junit='], ['junit=a', 'json=a']].map(
      (all) => command(folder, ...all.map((it) => `--reporter=${it}`)).status,
    ),
    [1, 2, 2],
  );
});

test('JUnit has a failure whenever the run fails', () => {
  const differs =
    "@use 'sass:meta'; @use 'true' as *; @include it(t) {} @if meta.type-of((1/2)) == list { @include it(new) {} }";
  const threshold = 'module.exports = { coverage: { thresholds: { functions: 100 } } };';
  for (const [files, ...args] of [
    [GREEN, '.', 'nope'],
    [GREEN, '--grep=nope'],
    [GREEN, 'a.test.scss:1'],
    [{ ...suite('@include it(t) {}'), 'sass-true.config.js': threshold }, '--coverage'],
    [{ 'a.test.scss': differs }, '--engine=sasso,sass-embedded-2'],
  ]) {
    const { status, stdout } = command(project(files, ['sass-embedded-2']), '--reporter=junit', ...args);
    assert.deepEqual([status, /<testsuites .* failures="1"[^]*<failure /.test(stdout)], [1, true], stdout);
  }
});

describe('--reporter github', NEEDS_GIT, () => {
  function inPackage(files) {
    const top = project();
    writeFiles(path.join(top, 'packages/a'), files);
    return path.join(committed(top), 'packages/a');
  }
  const headings = (...args) =>
    command(...args, '--reporter=github')
      .stdout.split('\n')
      .slice(0, -1)
      .map((it) => it.split('::')[1]);

  test('annotates a failure and a file that does not compile, from the top of the repository', () => {
    assert.deepEqual(headings(inPackage({ ...RED, 'b.test.scss': '\n$a: $b;' })), [
      'error file=packages/a/a.test.scss,line=3,col=27,title=(top level) > a%3A b%2C 5%25',
      'error file=packages/a/b.test.scss,line=2,col=5,title=b.test.scss',
    ]);
    assert.deepEqual(headings(inPackage(GREEN)), []);
  });

  test('keeps to ten, and says how many more there are', () => {
    const all = headings(inPackage(suite('@include it(t) { @include assert-true(null); }\n'.repeat(14))));
    assert.deepEqual([all.length, all.at(-1)], [10, 'error title=And 5 more annotations']);
  });

  test('annotates a surviving mutant', () => {
    assert.match(
      headings(inPackage(GREEN), '--mutate')[0],
      /^warning file=packages\/a\/_lib.scss,line=2,col=\d+,title=Survived/,
    );
  });

  test('annotates a change of CSS, and gives a removal no line of the new file', () => {
    const folder = inPackage({ 'a.scss': 'a { top: 0; left: 0 }' });
    writeFiles(folder, { 'a.scss': '\na { top: 1px }' });
    assert.deepEqual(headings(folder, '--diff', 'a.scss').sort(), [
      'error file=packages/a/a.scss,line=2,title=`0` to `1px` in 1 place',
      'error file=packages/a/a.scss,title=Removed `left%3A 0` in 1 place',
    ]);
  });
});

test('every suite and case of JUnit has a time', () => {
  const { stdout } = command(project(RED), '--reporter=junit', '.', 'nope');
  const tags = stdout.match(/<test(suites?|case) .*/g);
  assert.match(stdout, /<testsuite name="\(run\)"/);
  assert.deepEqual([tags.length, tags.filter((tag) => !/ time="\d+\.\d+"/.test(tag))], [5, []]);
});

test('Markdown keeps long names apart, wherever they differ', () => {
  const long = 'word '.repeat(60);
  const names = [`a${long}`, `b${long}`, `${long}c`, `${long}d`, `${long}e${long}`, `${long}f${long}`];
  const tests = names.map((name) => `@include it('${name}') { @include assert-true(null); }`);
  const { stdout } = command(project(suite(tests.join('\n'))), '--reporter=markdown');
  const listed = stdout.match(/^- ✗ .*/gm);
  assert.equal(new Set(listed).size, names.length);
  assert.deepEqual(
    listed.map((line) => line.includes('…')),
    [true, true, true, true, false, false],
  );
});

describe('with FORCE_COLOR=1', NEEDS_GIT, () => {
  const COLOUR_CODE = /\[\d+m/;
  const FAILS_IN_COLOUR = "throw new Error('\\x1b[31mno\\x1b[39m');";
  const RED_CSS =
    '@include it(t) { @include assert { @include output { a: 1; } @include expect { a: 2; } } }';

  /** Runs the command with a file for each reporter, and gives stdout and the texts of all new files. */
  function run(files, reporters, ...args) {
    const folder = committed(project({ ...files, 's.scss': 'a { top: 0 }' }));
    writeFiles(folder, { 's.scss': 'a { top: 1px }' });
    const list = () => fs.readdirSync(folder).filter((name) => !['.git', 'node_modules'].includes(name));
    const before = list();
    const flags = reporters.map((name) => `--reporter=${name}=out/${name}`);
    const { stdout } = spawnSync(process.execPath, [COMMAND, ...flags, ...args], {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, FORCE_COLOR: '1', NO_COLOR: undefined },
    });
    const written = list()
      .filter((name) => !before.includes(name))
      .flatMap((name) => fs.readdirSync(path.join(folder, name), { recursive: true, withFileTypes: true }))
      .filter((entry) => entry.isFile() && !/\.(js|png|html)$/.test(entry.name))
      .map((entry) => path.join(entry.parentPath, entry.name));
    return { stdout, texts: written.map((file) => [file, fs.readFileSync(file, 'utf8')]) };
  }

  const COMMON = ['pretty', 'json', 'markdown', 'github'];
  const BROKEN_PACKAGE = { 'p/sass-true.config.js': FAILS_IN_COLOUR, 'p/b.test.scss': '', 'p/b.scss': '' };
  for (const [title, files, reporters, ...args] of [
    ['a failed value', RED, [...COMMON, 'junit'], '--coverage'],
    ['failed CSS', suite(RED_CSS), [...COMMON, 'junit']],
    ['an update', suite(RED_CSS), [...COMMON, 'junit'], '--update'],
    ['mutants', GREEN, COMMON, '--mutate'],
    ['a change of CSS', GREEN, COMMON, '--diff', 's.scss', '--coverage'],
    ['an error in colour', { ...GREEN, ...BROKEN_PACKAGE }, ['json', 'junit']],
    ['an error in colour in --diff', BROKEN_PACKAGE, ['json', 'markdown'], '--diff', 'p/b.scss'],
  ]) {
    test(`the terminal has colours and no file has: ${title}`, () => {
      const { stdout, texts } = run(files, reporters, ...args);
      assert.match(stdout, COLOUR_CODE);
      assert.ok(texts.length >= reporters.length);
      for (const [file, text] of texts) assert.doesNotMatch(text, COLOUR_CODE, file);
    });
  }
});

describe("GitHub obeys none of the user's text", () => {
  const COMMANDS = '\\a ::error::planted\\a   ::stop-commands x=y::planted ##[error]planted';
  const PLANTED = '\n::error::planted\n  ::stop-commands x=y::planted ##[error]planted';
  /** The lines that GitHub would obey. Within a command of ours, it looks for no other. */
  const obeyed = ({ stdout, stderr }) =>
    `${stdout}\n${stderr}`
      .split(/[\r\n]/)
      .filter((line) => !/^::error (file|title)=/.test(line))
      .filter((line) => /^\s*::[\w-]+( .*)?::|##\[/.test(line));
  const NOISY = suite(`@use 'sass:string';
    $text: string.unquote('${COMMANDS}');
    @warn $text;
    @debug $text;
    @include it('${COMMANDS}') { @include assert-equal($text, 1, $text); }
    @include it(error) { @error $text; }`);

  for (const reporter of ['pretty', 'markdown', 'json', 'junit', 'github']) {
    test(`in warnings, names, values and errors, with ${reporter}`, () => {
      const result = command(project(NOISY), `--reporter=${reporter}`);
      assert.match(result.stderr, /WARNING: \n\\x3a:error::planted[^]*DEBUG: \n\\x3a:error::planted/);
      assert.match(result.stdout, /planted/);
      assert.deepEqual(obeyed(result), []);
    });
  }

  test("JSON still has a test's real name", () => {
    const { stdout } = command(project(NOISY), '--reporter=json');
    assert.equal(JSON.parse(stdout).files[0].tests[0].name, PLANTED);
  });

  test('in a mistake of the configuration, in --diff, and in a call of compile', () => {
    const stylesheet = `@warn '${COMMANDS}'; @error unquote('${COMMANDS}');`;
    const config = `throw new Error(${JSON.stringify(PLANTED)});`;
    const script = "try { require('sass-true-rs').compile('s.scss') } catch (e) { console.log(e.message) }";
    const folder = project({ 's.scss': stylesheet, 'script.js': script });
    for (const result of [
      command(project({ ...GREEN, 'sass-true.config.js': config })),
      command(folder, '--diff', 's.scss', '--engine=sasso,grass'),
      node(['script.js'], folder),
    ]) {
      assert.match(result.stderr, /planted/);
      assert.deepEqual(obeyed(result), []);
    }
  });
});

describe('a report is never written over a stylesheet', () => {
  /** Asserts that the command refuses, and that every Sass file of the red project is as it was. */
  function assertRefused(folder, ...args) {
    const { status, stderr } = command(folder, ...args);
    assert.deepEqual([status, /will not write/.test(stderr)], [2, true], `${args.join(' ')}\n${stderr}`);
    for (const [name, text] of Object.entries(RED)) {
      assert.equal(fs.readFileSync(path.join(folder, name), 'utf8'), text);
    }
  }

  test('in any mode', () => {
    const folder = project(RED);
    for (const mode of [[], ['--update'], ['--mutate'], ['--watch'], ['--diff', '_lib.scss']]) {
      assertRefused(folder, ...mode, '--reporter=json=a.test.scss');
    }
  });

  test('under any spelling of its name', () => {
    const folder = project(RED);
    for (const file of [
      '_LIB.SCSS',
      'new/../_lib.scss',
      '_lib.scss.',
      '_lib.scss::$DATA',
      'b.sass',
      'b.css',
    ]) {
      assertRefused(folder, `--reporter=junit=${file}`);
    }
  });

  test('through a hard link, or as an argument with another name', () => {
    const folder = project({ ...RED, 'odd.txt': '' });
    fs.linkSync(path.join(folder, '_lib.scss'), path.join(folder, 'hard.xml'));
    assertRefused(folder, '--reporter=junit=hard.xml');
    assertRefused(folder, 'odd.txt', '--reporter=junit=./odd.txt');
  });

  test('through symbolic links', { skip: process.platform === 'win32' && 'links need a privilege' }, () => {
    const folder = project({ ...RED, 'real.txt': '' });
    const links = { one: '_lib.scss', two: 'one', dangling: 'new.scss', 'b.test.scss': 'real.txt' };
    for (const [link, target] of Object.entries(links)) fs.symlinkSync(target, path.join(folder, link));
    for (const file of ['one', 'two', 'dangling', 'new/../one', 'real.txt']) {
      assertRefused(folder, `--reporter=junit=${file}`);
    }
  });

  test('but an earlier report is replaced, also in a folder that is named like a stylesheet', () => {
    const folder = project({ ...GREEN, 'out.scss/a.scss.xml': 'old' });
    assert.equal(command(folder, '--reporter=junit=out.scss/a.scss.xml').status, 0);
    assert.match(fs.readFileSync(path.join(folder, 'out.scss/a.scss.xml'), 'utf8'), /<testsuites/);
  });
});
