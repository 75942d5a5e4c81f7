'use strict';

// Seeded repositories with an edit since their one commit, each beside a real checkout of that commit.

const fs = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { committed, git } = require('./git.js');
const { LOCK_FILES } = require('./lock-files.js');
const { ROOT, emptyProject, installed, run, writeFiles } = require('./project.js');
const { seeded } = require('./random.js');

const HAS_LFS = run('git', ['lfs', 'version'], ROOT).status === 0;
const COMPILERS = { '1.109.0': 'sass-embedded', '2.0.0': 'sass-embedded-2' };
const rule = (name, value) => `.${name} { v: ${value}; }\n`;
const edited = (is, trait) => (is(trait) ? 'new' : 'old');

/**
 * Each row is something that a repository has, and may edit. Git alone must then give the right status, unless the
 * edit `isBeyondGit`, or the row is so even without it. `is` tells whether a row's edit has been made.
 */
const ROWS = {
  partial: { uses: () => 'own', files: (is) => ({ '_own.scss': rule('own', edited(is, 'partial')) }) },
  otherPackage: { versions: (is) => ({ 'theme-tools': is('otherPackage') ? '2.0.0' : '1.0.0' }) },
  bump: {
    isBeyondGit: true,
    uses: () => 'theme',
    versions: (is) => ({ theme: is('bump') ? '1.1.0' : '1.0.0' }),
  },
  patch: {
    isBeyondGit: true,
    uses: () => 'pkg:grid',
    versions: () => ({ grid: '1.0.0' }),
    top: (is) => ({
      'patches/grid+1.0.0.patch': `+++ b/node_modules/grid/_index.scss\n+${edited(is, 'patch')}`,
    }),
    installs: (is) => ({ 'grid/_index.scss': rule('grid', edited(is, 'patch')) }),
  },
  compiler: {
    isBeyondGit: true,
    uses: () => 'hue',
    files: () => ({ '_hue.scss': rule('hue', '(4/2)') }),
    versions: (is) => ({ 'sass-embedded': is('compiler') ? '2.0.0' : '1.109.0' }),
  },
  loadPath: {
    isBeyondGit: true,
    uses: () => 'found',
    files: () => ({ 'old/_found.scss': rule('found', 'old'), 'new/_found.scss': rule('found', 'new') }),
    options: (is) => `loadPaths.push('${edited(is, 'loadPath')}');`,
  },
  idleOptions: {
    options: (is) => (is('idleOptions') ? "loadPaths.push('no'); alias['%'] = 'no'; // Idle." : ''),
  },
  alias: {
    isBeyondGit: true,
    uses: () => '@/named',
    files: () => ({ 'old/_named.scss': rule('named', 'old'), 'new/_named.scss': rule('named', 'new') }),
    options: (is) => `alias['@'] = '${edited(is, 'alias')}';`,
  },
  importerReads: {
    isBeyondGit: true,
    uses: () => 'made:tokens',
    files: (is) => ({ 'tokens.txt': rule('tokens', edited(is, 'importerReads')) }),
    options: () => `importers.push({
      canonicalize: (url) => (url === 'made:tokens' ? new URL(url) : null),
      load: () => ({ contents: fs.readFileSync(new URL('tokens.txt', here), 'utf8'), syntax: 'scss' }) });`,
  },
  importerOfFiles: {
    uses: () => 'ink',
    files: (is) => ({ 'inks/ink.scss': rule('ink', edited(is, 'importerOfFiles')) }),
    options: () => `importers.push({
      canonicalize: (url) => (url === 'ink' ? new URL('inks/ink.scss', here) : null),
      load: (url) => ({ contents: fs.readFileSync(url, 'utf8'), syntax: 'scss' }) });`,
  },
  functionReads: {
    isBeyondGit: true,
    uses: () => 'icon',
    files: (is) => ({
      '_icon.scss': rule('icon', 'icon()'),
      'icon.json': `"${edited(is, 'functionReads')}"`,
    }),
    options: () =>
      `functions['icon()'] = () => new (require('sass-embedded').SassString)(require('./icon.json'));`,
    versions: (is) => (is('compiler') ? {} : { 'sass-embedded': '1.109.0' }),
  },
  copiedPackage: {
    isBeyondGit: true,
    uses: () => 'local',
    ranges: { local: 'file:./local' },
    files: (is) => ({
      'local/package.json': '{ "name": "local" }',
      'local/_index.scss': rule('local', edited(is, 'copiedPackage')),
    }),
    installs: (is) => ({
      'local/package.json': '{ "name": "local" }',
      'local/_index.scss': rule('local', edited(is, 'copiedPackage')),
    }),
  },
  outside: {
    isAlwaysBeyondGit: true,
    uses: (_, up) => `${up}../shared/outer`,
    around: (is) => ({ 'shared/_outer.scss': rule('outer', edited(is, 'outside')) }),
  },
  worktree: {
    isAlwaysBeyondGit: true,
    uses: (_, up) => `${up}tree/inner`,
    around: (is) => ({ 'repo/tree/_inner.scss': rule('inner', edited(is, 'worktree')) }),
    afterCheckout: (top) => git(top, 'worktree add -q --detach --no-checkout tree'),
  },
  movedSubmodule: {
    uses: (is, up) => `${up}${is('movedSubmodule') ? 'there' : 'here'}/sub`,
    beforeCommit: (top) => addSubmodule(top, 'here'),
    edit: (top) => git(top, 'mv here there'),
  },
  removedSubmodule: {
    uses: (is, up) => !is('removedSubmodule') && `${up}gone/sub`,
    beforeCommit: (top) => addSubmodule(top, 'gone'),
    edit: (top) => git(top, 'rm -qf gone'),
  },
  filter: {
    uses: () => 'filtered/coded',
    files: (is) => ({
      'filtered/.gitattributes': '*.scss filter=swap',
      'filtered/_coded.scss': rule('coded', edited(is, 'filter')),
    }),
    settings: ['filter.swap.clean=tr od do', 'filter.swap.smudge=tr od do'],
  },
  ...(HAS_LFS && {
    lfs: {
      uses: () => 'large/big',
      files: (is) => ({
        'large/.gitattributes': '*.scss filter=lfs',
        'large/_big.scss': rule('big', edited(is, 'lfs')),
      }),
      settings: ['filter.lfs.clean=git-lfs clean -- %f', 'filter.lfs.smudge=git-lfs smudge -- %f'],
    },
  }),
  sparse: {
    uses: (_, up) => `${up}far/away`,
    top: () => ({ 'far/_away.scss': rule('away', 'old') }),
    edit: (top) => git(top, ['sparse-checkout', 'set', '--no-cone', '/*', '!/far']),
  },
  blobless: {},
};

function addSubmodule(top, name) {
  git(top, ['submodule', 'add', '-q', committed(emptyProject({ '_sub.scss': rule(name, 'old') })), name]);
}

/** All that one side has: the files for git, and the others, from the folder above the repository. */
function sideOf({ rows, app, manager }, is) {
  const up = app === '.' ? '' : '../../';
  const all = (key) => rows.flatMap((row) => row[key]?.(is, up) || []);
  const merged = (key) => Object.assign({}, ...all(key));
  const under = (folder, files) =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
  const versions = merged('versions');
  // With a lock file, a bump need leave no trace in the manifest.
  const ranges = Object.entries(versions).map(([name, it]) => [name, manager === 'none' ? it : '*']);
  const dependencies = Object.assign(Object.fromEntries(ranges), ...rows.map((row) => row.ranges));
  const config = `const fs = require('node:fs'); const here = require('node:url').pathToFileURL(__filename);
    const [loadPaths, alias, functions] = [['${up}node_modules'], {}, {}];
    const importers = [new (require('sass-true-rs').NodePackageImporter)(__dirname)];
    ${all('options').join('\n')}
    module.exports = { loadPaths, alias, importers, ...(Object.keys(functions).length > 0 && { functions }) };`;
  const tracked = {
    '.gitignore': 'node_modules\n/tree\n',
    'package.json': '{ "workspaces": ["packages/*"] }',
    ...LOCK_FILES[manager](versions, app),
    ...merged('top'),
    ...under(app, {
      'package.json': JSON.stringify({ dependencies }),
      'sass-true.config.js': config,
      'main.scss':
        all('uses').reduce((text, url, at) => `${text}@use '${url}' as n${at};\n`, '') + rule('main', 0),
      ...merged('files'),
    }),
  };
  const { 'sass-embedded': compiler, ...others } = versions;
  const packages = Object.entries(others).flatMap(([name, version]) => [
    [`${name}/package.json`, JSON.stringify({ name, version })],
    [`${name}/_index.scss`, rule(name, `"${version}"`)],
  ]);
  const untracked = {
    ...under('repo/node_modules', { ...Object.fromEntries(packages), ...merged('installs') }),
    ...merged('around'),
  };
  return {
    tracked,
    untracked,
    links: { 'sass-true-rs': ROOT, ...(compiler && { 'sass-embedded': installed(COMPILERS[compiler]) }) },
  };
}

function install(top, rows, { untracked, links }) {
  rows.forEach((row) => row.afterCheckout?.(top));
  writeFiles(path.dirname(top), untracked);
  fs.mkdirSync(path.join(top, 'node_modules'), { recursive: true });
  for (const [name, target] of Object.entries(links))
    fs.symlinkSync(target, path.join(top, 'node_modules', name), 'junction');
}

function clone(origin, rows, ...flags) {
  const home = emptyProject();
  const settings = rows.flatMap((row) => row.settings ?? []).flatMap((it) => ['-c', it]);
  git(home, [
    'clone',
    '-q',
    '--recurse-submodules',
    ...settings,
    ...flags,
    pathToFileURL(origin).href,
    'repo',
  ]);
  fs.rmSync(path.join(home, 'package.json'));
  return path.join(home, 'repo');
}

/** The seeds take the rows in turn, each with its edit and then without, among a few others. */
function repository(seed) {
  const { below, pick, times } = seeded(seed);
  const [names, managers] = [Object.keys(ROWS), Object.keys(LOCK_FILES)];
  const [first, isFirstEdited] = [names[seed % names.length], Math.floor(seed / names.length) % 2 === 0];
  const others = times(1, 3, () => pick(names)).filter(
    (it) => it !== first && !(ROWS[it].isAlwaysBeyondGit && below(3)),
  );
  const chosen = [...new Set([first, ...others])];
  const edits = chosen.filter((it) =>
    it === first ? isFirstEdited : below(ROWS[it].isBeyondGit ? 8 : 3) === 0,
  );
  const shape = {
    rows: chosen.map((it) => ROWS[it]),
    app: pick(['.', 'packages/app']),
    manager: pick(managers),
  };
  const [old, today] = [[], edits].map((made) => sideOf(shape, (it) => made.includes(it)));
  const { rows, app, manager } = shape;

  const origin = emptyProject(old.tracked);
  git(origin, 'init -q', 'config uploadpack.allowFilter true');
  rows.flatMap((row) => row.settings ?? []).forEach((it) => git(origin, ['config', ...it.split('=')]));
  rows.forEach((row) => row.beforeCommit?.(origin));
  committed(origin);
  const checkout = clone(origin, rows);
  install(checkout, rows, old);

  const isBlobless = chosen.includes('blobless');
  if (isBlobless) {
    writeFiles(origin, today.tracked);
    git(origin, 'add -A', 'commit -q --allow-empty -m two');
  }
  const top = clone(origin, rows, ...(isBlobless ? ['--filter=blob:none'] : []));
  writeFiles(top, today.tracked);
  edits.forEach((it) => ROWS[it].edit?.(top));
  install(top, rows, today);
  return {
    title: `seed ${seed}: ${manager} in ${app} has ${chosen}, and edits [${edits}]`,
    folder: path.join(top, app),
    checkout: path.join(checkout, app),
    mayBeUnsure: rows.some((row) => row.isAlwaysBeyondGit) || edits.some((it) => ROWS[it].isBeyondGit),
    isSparse: edits.includes('sparse'),
  };
}

module.exports = { ROW_COUNT: Object.keys(ROWS).length, repository };
