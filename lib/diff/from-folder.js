'use strict';

// The old side from another folder. A Node of its own works there, so that nothing of today's is loaded or found.

const { fork } = require('node:child_process');
const path = require('node:path');
const { core } = require('../native/core.js');
const { absolute, isInside, nameFrom } = require('../native/paths.js');
const { failedSide } = require('./side.js');

/** @import { Project } from '../project/project.js' */
/** @import { Overrides, Stylesheets } from '../types' */
/** @import { CompiledSide, OldSide } from './types' */

/** @implements {OldSide} */
class FromFolder {
  advice =
    'Install the packages of the other folder in it, and name no path of this one in its configuration.';
  /** @type {Map<number, { resolve(answer: any): void, reject(error: Error): void }>} */
  #waiting = new Map();
  #asked = 0;
  #node;

  /** @param {{ project: Project, targets: string[], root: string, overrides: Overrides }} run */
  constructor({ project, targets, root, overrides }) {
    this.project = project;
    this.targets = targets;
    this.root = root;
    this.title = nameFrom(project.root, root);
    /** A path that was written from here starts from there. @param {string} written */
    this.there = (written) =>
      path.isAbsolute(written) && isInside(project.root, written) ? nameFrom(project.root, written) : written;
    const { loadPaths = [], config } = overrides;
    const own = { ...overrides, loadPaths: loadPaths.map(this.there), config: config && this.there(config) };
    const SASS_PATH = process.env.SASS_PATH?.split(path.delimiter).map(this.there).join(path.delimiter);
    this.#node = fork(path.join(__dirname, 'other-folder.js'), [JSON.stringify(own)], {
      cwd: root,
      env: { ...process.env, SASS_PATH, PWD: root },
      // What its configuration prints must stay out of the report.
      stdio: ['ignore', 2, 2, 'ipc'],
    });
    this.#node.on('message', (/** @type {any} */ { id, answer, error }) =>
      error ? this.#waiting.get(id)?.reject(new Error(error)) : this.#waiting.get(id)?.resolve(answer),
    );
    for (const event of ['error', 'exit'])
      this.#node.on(event, () => this.#waiting.forEach(({ reject }) => reject(this.#hasEnded())));
  }

  #hasEnded = () => new Error(`The Node that works in ${this.title} has ended.`);

  /** @type {(name: string, ...args: unknown[]) => Promise<any>} */
  #ask(name, ...args) {
    const id = (this.#asked += 1);
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, { resolve, reject });
      this.#node.send({ id, name, args }, (error) => error && reject(this.#hasEnded()));
    });
  }

  async stylesheets() {
    const today = this.project.stylesheets(this.targets, null);
    /** @type {Stylesheets} */
    const old = await this.#ask('stylesheets', this.targets.map(this.there));
    // One folder may lie in the other.
    const [todays, olds] = [
      ownFiles(today, this.project.root, this.root),
      ownFiles(old, this.root, this.project.root),
    ];
    const hasDeleted = olds.some((it) => !todays.includes(it));
    return {
      files: [...new Set([...todays, ...olds])].sort().map((it) => absolute(this.project.root, it)),
      unmatched: today.unmatched.filter((it) => !hasDeleted || old.unmatched.includes(it)),
      problems: [...today.problems, ...old.problems],
    };
  }

  /** @type {OldSide['watched']} */
  watched = (options) => options;

  /** @type {OldSide['compile']} */
  compile = (file, options, position) =>
    this.#ask('compile', nameFrom(this.project.root, file), position).catch((error) =>
      failedSide(error, options),
    );

  /** @type {OldSide['causes']} */
  causes = async (file, _, { used, compilerFolder, compilers }) => {
    const files = [...used.files, ...(compilerFolder ? [compilerFolder] : [])];
    const isShared = absolute(this.root, nameFrom(this.project.root, file)) === file;
    const shared = isShared ? [`${nameFrom(this.project.root, file)} is one file from both folders.`] : [];
    return [...shared, ...core.unsureAgainst(this.root, this.project.root, files, compilers)];
  };

  close = () => void (this.#node.connected && this.#node.disconnect());
}

/** @type {(found: Stylesheets, root: string, other: string) => string[]} */
const ownFiles = ({ files }, root, other) =>
  files.filter((it) => !(isInside(root, other) && isInside(other, it))).map((it) => nameFrom(root, it));

module.exports = { FromFolder };
