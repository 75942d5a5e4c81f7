'use strict';

// What `tsc` makes of the generated types once a Rust name has changed.

const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const ts = require('typescript');
const { ROOT } = require('../support/project.js');

test('a renamed field or call is an error where JavaScript uses it', () => {
  const names = ['isSkipped', 'firstStep', 'hostScript', 'timeoutMs', 'undecided', 'sassStack', 'forkPoint'];
  const options = {
    allowJs: true,
    checkJs: true,
    strict: true,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (file) =>
    file.endsWith('generated.d.ts')
      ? readFile(file).replace(new RegExp(`\\b(${names.join('|')})(?=[?:(])`, 'g'), '$1Now')
      : readFile(file);
  const roots = ['index.js', 'lib/cli/main.js'].map((file) => path.join(ROOT, file));
  const program = ts.createProgram(roots, options, host);
  const ours = program.getSourceFiles().filter(({ fileName }) => /\/lib\/.*\.js$/.test(fileName));
  const errors = ours.flatMap((file) => program.getSemanticDiagnostics(file));
  const text = errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')).join('\n');
  assert.deepEqual(
    names.filter((name) => !new RegExp(`'${name}(Now)?'`).test(text)),
    [],
  );
});
