'use strict';

// The lock file of each package manager, for one package of a workspace. `install/diff.test.js` runs the real ones.

const each = (versions, write) => Object.entries(versions).map(([name, version]) => write(name, version));
const hash = (name, version) => `sha512-${Buffer.from(name + version).toString('base64')}`;

/** Each takes the versions by name, and the package's folder. */
const LOCK_FILES = {
  none: () => ({}),
  npm: (versions) => ({
    'package-lock.json': JSON.stringify({
      lockfileVersion: 3,
      packages: Object.fromEntries(
        each(versions, (name, version) => [
          `node_modules/${name}`,
          { version, integrity: hash(name, version) },
        ]),
      ),
    }),
  }),
  pnpm: (versions, folder) => ({
    'pnpm-lock.yaml': [
      `lockfileVersion: '9.0'\n\nimporters:\n\n  ${folder}:\n    dependencies:`,
      ...each(
        versions,
        (name, version) => `      ${name}:\n        specifier: '*'\n        version: ${version}`,
      ),
      '\npackages:\n',
      ...each(versions, (name, it) => `  ${name}@${it}:\n    resolution: {integrity: ${hash(name, it)}}\n`),
    ].join('\n'),
  }),
  yarn1: (versions) => ({
    'yarn.lock': [
      '# yarn lockfile v1\n',
      ...each(versions, (name, it) => `${name}@*:\n  version "${it}"\n  integrity ${hash(name, it)}\n`),
    ].join('\n'),
  }),
  yarn4: (versions) => ({
    'yarn.lock': [
      '__metadata:\n  version: 8\n',
      ...each(
        versions,
        (name, it) => `"${name}@npm:*":\n  version: ${it}\n  resolution: "${name}@npm:${it}"\n`,
      ),
    ].join('\n'),
  }),
  bun: (versions) => ({
    'bun.lock': [
      '{\n  "lockfileVersion": 1,\n  "packages": {',
      ...each(versions, (name, it) => `    "${name}": ["${name}@${it}", "", {}, "${hash(name, it)}"],\n`),
      '  }\n}',
    ].join('\n'),
  }),
};

module.exports = { LOCK_FILES };
