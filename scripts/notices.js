'use strict';

// Writes the notices of all that the binaries and the bundle hold. It fails on a licence that `about.toml` lacks.
// Usage: node scripts/notices.js

const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { devDependencies, files } = require('../package.json');
const { PLATFORMS } = require('../lib/native/platforms.js');
const { ROOT, TARGET, output, run } = require('./command.js');

const NOTICES = 'THIRD-PARTY-NOTICES.txt';
/** All else that the package ships, which a checkout has once it is built. */
const BUILT_FILES = files.filter((it) => it !== NOTICES);
const TOOL_VERSION = '0.9.3';
/** `scripts/properties.js` makes a table from it. */
const DATA = '@webref/css';
const RULE = `\n\n${'='.repeat(80)}\n\n`;

/** @typedef {{ name: string, version: string, repository: string, manifest_path: string }} Crate */
/** @typedef {{ name: string, text: string, used_by: { crate: Crate }[] }} Licence */

const read = (/** @type {string[]} */ ...parts) => fs.readFileSync(path.resolve(ROOT, ...parts), 'utf8');
const titleOf = (/** @type {Crate} */ { name, version }) => `${name} ${version}`;

/** @returns {{ licenses: Licence[], crates: { package: Crate }[] }} */
function askCargoAbout() {
  const home = path.join(TARGET, 'tools');
  const install = [
    'install',
    `cargo-about@${TOOL_VERSION}`,
    '--locked',
    '--debug',
    '--features=cli',
    '--root',
    home,
  ];
  // Its release build is slow to make, and an unoptimised one takes minutes to run.
  run('cargo', install, { env: { CARGO_PROFILE_DEV_DEBUG: 'false', CARGO_PROFILE_DEV_OPT_LEVEL: '1' } });
  run('cargo', ['fetch', '--locked']);
  const file = path.join(TARGET, 'about.json');
  const targets = PLATFORMS.flatMap(({ target }) => ['--target', target]);
  const flags = ['--frozen', '--fail', '--workspace', '--format=json', '--output-file', file, ...targets];
  run(path.join(home, 'bin', 'cargo-about'), ['generate', ...flags]);
  return JSON.parse(read(file));
}

/** For a crate with no file of its licence, cargo-about gives a blank form. @param {Licence} licence */
function licenceNotice({ name, text, used_by: users }) {
  const crates = users.map((it) => it.crate);
  const holders = crates.map((it) => `Copyright (c) the authors of ${it.name}, ${it.repository}`).join('\n');
  const terms = text.replace('Copyright (c) <year> <copyright holders>', () => holders);
  return `${name}\nUsed by: ${crates.map(titleOf).join(', ')}\n\n${terms.trim()}`;
}

/** The Apache licence asks for these to be passed on, and cargo-about does not look for them. @param {Crate} crate */
function ownNotices(crate) {
  const folder = path.dirname(crate.manifest_path);
  const names = fs.readdirSync(folder).filter((name) => /^NOTICE/i.test(name));
  return names.map((name) => `${name} of ${titleOf(crate)}\n\n${read(folder, name).trim()}`);
}

/** @param {Licence[]} licences */
function dataNotice(licences) {
  const { version, license, repository } = JSON.parse(read('node_modules', DATA, 'package.json'));
  const terms = licences
    .map(({ text }) => /Permission is hereby granted, free of charge[^]*/.exec(text)?.[0])
    .find(Boolean);
  if (license !== 'MIT' || !terms)
    throw new Error(`${DATA} is under ${license}, for which we have no notice.`);
  const source = `The W3C's data on CSS, from ${repository.url}. Its package names this licence, and has no file of it.`;
  return `MIT License\nUsed by: ${DATA} ${version}\n${source}\n\n${terms.trim()}`;
}

/**
 * Returns the notices of Rust's standard library and of the crates inside it, which every Rust binary holds.
 * cargo-about does not see those, so we take the page about them that comes with the compiler.
 * @returns {string}
 */
function standardLibraryNotice() {
  const folder = path.join(output('rustc', ['--print', 'sysroot']), 'share', 'doc', 'rust');
  const pageFile = path.join(folder, 'COPYRIGHT-library.html');
  if (!fs.existsSync(pageFile))
    throw new Error(`The notices need ${pageFile}, which this Rust lacks. Install Rust with rustup.`);
  const { JSDOM } = require('jsdom');
  const page = new JSDOM(read(pageFile)).window.document.body;

  // Dozens of crates have the very same text of the Apache licence.
  const seenTexts = new Set();
  for (const licence of page.querySelectorAll('pre')) {
    if (seenTexts.has(licence.textContent)) licence.textContent = 'This text is given in full above.';
    else seenTexts.add(licence.textContent);
  }
  const text = page.textContent
    .replace(/\n\s*\n/g, '\n\n')
    .replace(/^ +/gm, '')
    .trim();
  // The page only names the licence of the library's Unicode tables.
  const unicodeLicence = read(folder, 'licenses', 'Unicode-3.0.txt').trim();
  return `The Rust Standard Library, of ${output('rustc', ['--version'])}\n\n${text}\n\n${unicodeLicence}`;
}

/** Does nothing if they are up to date, and so then needs no Rust. */
function writeNotices() {
  const inputs =
    ['Cargo.lock', 'about.toml', __filename].map((it) => read(it)).join() + devDependencies[DATA];
  const last = `Made from inputs with the SHA-256 ${createHash('sha256').update(inputs).digest('hex')}.\n`;
  if (fs.existsSync(path.join(ROOT, NOTICES)) && read(NOTICES).endsWith(last)) return;
  const { licenses, crates } = askCargoAbout();
  const parts = [
    'sass-true-rs holds the software and the data below.\n' +
      'Each crate is linked unchanged. Its source is published on crates.io, under the name and the version given here.',
    ...licenses.map(licenceNotice),
    ...crates.flatMap((it) => ownNotices(it.package)),
    dataNotice(licenses),
    standardLibraryNotice(),
    last,
  ];
  fs.writeFileSync(path.join(ROOT, NOTICES), parts.join(RULE));
}

if (require.main === module) writeNotices();

module.exports = { BUILT_FILES, NOTICES, writeNotices };
