'use strict';

// Implements `--against <folder>`, which compares today's project with an earlier version in another folder.
// That earlier version is called the "old side".
//
// A child process compiles in the other folder, so that none of today's JavaScript modules is loaded or found there.
// `other-folder.js` is its program. We send it "questions", each of which calls one of its functions.

const { fork } = require('node:child_process');
const path = require('node:path');
const { core } = require('../native/core.js');
const { absolute, isInside, nameFrom, realPath } = require('../native/paths.js');
const { failedSide } = require('./side.js');

/** @import { Project } from '../project/project.js' */
/** @import { Overrides } from '../types' */
/** @import { OldSide } from './types' */
/** @import { Answer, Questions } from './other-folder.js' */

const STANDARD_ERROR = 2;

/** The child process that works in the other folder, and the questions that it has yet to answer. */
class FolderProcess {
  /** @type {Map<number, { resolve(value: any): void, reject(error: Error): void }>} */
  #pendingById = new Map();
  #nextId = 0;
  #child;
  #endedMessage;

  /**
   * Starts the process.
   * @param {object} settings
   * @param {string} settings.root The folder that it works in.
   * @param {string} settings.title That folder's name in messages.
   * @param {Overrides} settings.overrides The flags, with paths that start from that folder.
   * @param {string | undefined} settings.sassPath Its `SASS_PATH`.
   */
  constructor({ root, title, overrides, sassPath }) {
    this.#endedMessage = `The Node that works in ${title} has ended.`;
    this.#child = fork(path.join(__dirname, 'other-folder.js'), [JSON.stringify(overrides)], {
      cwd: root,
      env: { ...process.env, SASS_PATH: sassPath, PWD: root },
      // Our standard output holds the report. So whatever the child's configuration prints goes to standard error.
      stdio: ['ignore', STANDARD_ERROR, STANDARD_ERROR, 'ipc'],
    });
    this.#child.on('message', (answer) => this.#receive(/** @type {Answer} */ (answer)));
    this.#child.on('error', () => this.#rejectPendingQuestions());
    this.#child.on('exit', () => this.#rejectPendingQuestions());
  }

  /**
   * Has the child process call one of the functions in `other-folder.js`, and returns its result.
   * The promise waits in `#pendingById` until `#receive` gets the answer with the same id.
   * @template {keyof Questions} Name
   * @param {Name} name
   * @param {Parameters<Questions[Name]>[0]} argument
   * @returns {Promise<Awaited<ReturnType<Questions[Name]>>>}
   */
  ask(name, argument) {
    const id = this.#nextId++;
    return new Promise((resolve, reject) => {
      this.#pendingById.set(id, { resolve, reject });
      this.#child.send({ id, name, argument }, (sendError) => {
        if (sendError) reject(new Error(this.#endedMessage));
      });
    });
  }

  /**
   * Resolves the promise that `ask` returned for the question with this `id`, or rejects it if the child process
   * has sent an error.
   * @param {Answer} answer
   */
  #receive({ id, value, error }) {
    const pending = this.#pendingById.get(id);
    this.#pendingById.delete(id);
    if (error === undefined) pending?.resolve(value);
    else pending?.reject(new Error(error));
  }

  /** Fails each question that has no answer yet, once the process has ended. */
  #rejectPendingQuestions() {
    for (const { reject } of this.#pendingById.values()) reject(new Error(this.#endedMessage));
  }

  /** Closes the channel to the process, at which it exits. */
  close() {
    if (this.#child.connected) this.#child.disconnect();
  }
}

/**
 * An old side with the files, packages, configuration and compiler of another folder.
 * @implements {OldSide}
 */
class FromFolder {
  advice =
    'Give the other folder its own packages and configuration, and let nothing in it lead into this one.';
  #project;
  #process;

  /**
   * Starts a child process in the other folder, with the same command-line flags as this one. Paths in those flags
   * and in `SASS_PATH` that lead into today's project are changed to lead into the other folder.
   * @param {object} settings
   * @param {Project} settings.project Today's project.
   * @param {string} settings.root The other folder's real path.
   * @param {Overrides} settings.overrides The flags that override the configuration.
   */
  constructor({ project, root, overrides }) {
    this.#project = project;
    this.root = root;
    this.title = nameFrom(project.root, root);

    const { loadPaths = [], config } = overrides;
    const sassPaths = process.env.SASS_PATH?.split(path.delimiter);
    this.#process = new FolderProcess({
      root,
      title: this.title,
      overrides: {
        ...overrides,
        loadPaths: loadPaths.map((folder) => this.#pathForOtherFolder(folder)),
        config: config && this.#pathForOtherFolder(config),
      },
      sassPath: sassPaths?.map((folder) => this.#pathForOtherFolder(folder)).join(path.delimiter),
    });
  }

  /**
   * Makes an absolute path into today's project relative, so that it leads into the other folder from there.
   * Any other path stays as it is.
   *
   * For example, if today's project is `/app`, the load path `/app/styles` becomes `styles`. The child
   * process resolves that from its own folder, and so does not read today's files.
   * @param {string} userPath A path from a flag or from `SASS_PATH`.
   * @returns {string}
   */
  #pathForOtherFolder(userPath) {
    if (!path.isAbsolute(userPath)) return userPath;
    const todaysRoot = this.#project.root;
    if (isInside(todaysRoot, userPath)) return nameFrom(todaysRoot, userPath);
    // The path may reach the project through a link to one of its folders.
    const throughLinks = path.join(realPath(path.dirname(userPath)), path.basename(userPath));
    return isInside(todaysRoot, throughLinks) ? nameFrom(todaysRoot, throughLinks) : userPath;
  }

  /**
   * Finds the stylesheets that `targets` name in either folder, and gives each its path in today's.
   *
   * A stylesheet that only the other folder has is listed too, so that the comparison shows it as deleted.
   * `targets` are the command's files, folders and globs. In the result, `unmatched` has a message for each
   * that finds nothing, and `problems` has the mistakes in either side's configuration.
   * @type {OldSide['stylesheets']}
   */
  async stylesheets(targets) {
    const todaysRoot = this.#project.root;
    const oldRoot = this.root;
    const noCommit = null;
    const foundToday = this.#project.stylesheets(targets, noCommit);
    const oldTargets = targets.map((target) => this.#pathForOtherFolder(target));
    const foundInOld = await this.#process.ask('stylesheets', oldTargets);

    // A file is the same in both folders if it has the same relative name, such as `styles/main.scss`.
    const todaysNames = namesOfOwnFiles(foundToday.files, { root: todaysRoot, otherRoot: oldRoot });
    const oldNames = namesOfOwnFiles(foundInOld.files, { root: oldRoot, otherRoot: todaysRoot });
    const allNames = [...new Set([...todaysNames, ...oldNames])].sort();
    // Components are Vue, Svelte and Astro files with Sass. The report mentions them, but does not compare them.
    const componentNames = namesOfOwnFiles(foundToday.components, { root: todaysRoot, otherRoot: oldRoot });

    let { unmatched } = foundToday;
    const hasDeletedFile = allNames.length > new Set(todaysNames).size;
    if (hasDeletedFile) {
      // A target may match only that deleted file, so it is a mistake only if it finds nothing in either folder.
      unmatched = unmatched.filter((message) => foundInOld.unmatched.includes(message));
    }
    return {
      files: allNames.map((name) => absolute(todaysRoot, name)),
      components: componentNames.map((name) => absolute(todaysRoot, name)),
      unmatched,
      problems: [...foundToday.problems, ...foundInOld.problems],
    };
  }

  /**
   * Returns the options unchanged.
   *
   * An old side from git must watch which of today's files the user's importers and functions read. This one need
   * not, since the other folder has its own importers and functions.
   * @type {OldSide['watch']}
   */
  watch(options) {
    return options;
  }

  /**
   * Has the child process compile the stylesheet that has the same relative path in the other folder.
   *
   * The child uses that folder's own options, for the engine at `engineIndex` in its configuration. If the child
   * fails, the result holds that error, and today's `options` serve only to name the engine.
   * @type {OldSide['compile']}
   */
  async compile({ file, options, engineIndex, task }) {
    try {
      return await this.#process.ask('compile', { file: this.#counterpartOf(file), engineIndex, task });
    } catch (error) {
      return failedSide(error, options);
    }
  }

  /**
   * Returns a sentence on each way in which the other folder's compile has used today's project, since its
   * CSS may then not be the real old CSS.
   *
   * That can be the stylesheet itself, a file that it loads, or the compiler's package, as when a link leads
   * back into today's folder.
   * @type {OldSide['unsureCauses']}
   */
  async unsureCauses({ file }, oldResult) {
    const todaysRoot = this.#project.root;
    const causes = [];
    // A relative path such as `../shared/a.scss` can lead to the same file from both folders.
    const isSameFileInBoth = this.#counterpartOf(file) === file;
    if (isSameFileInBoth) causes.push(`${nameFrom(todaysRoot, file)} is one file from both folders.`);

    const usedPaths = [...oldResult.used.files];
    if (oldResult.compilerFolder) usedPaths.push(oldResult.compilerFolder);
    // The Rust core checks which of those paths belong to today's project, and words the sentences.
    causes.push(...core.unsureAgainst(this.root, todaysRoot, usedPaths, oldResult.compilers));
    return causes;
  }

  /**
   * Returns the file that has the same relative path from the other folder as `file` has from today's.
   * @param {string} file
   * @returns {string}
   */
  #counterpartOf(file) {
    return absolute(this.root, nameFrom(this.#project.root, file));
  }

  /** Ends the process in the other folder. */
  close() {
    this.#process.close();
  }
}

/**
 * Returns the names of one side's files from its root. If the other side's folder lies inside
 * that root, the files in it are left out.
 *
 * Relative names let the files of the two sides be paired. One folder lies inside the other with, say,
 * `--against ./old`, and a search of today's project then finds the old files too.
 * @param {string[]} files
 * @param {{ root: string, otherRoot: string }} folders
 * @returns {string[]}
 */
function namesOfOwnFiles(files, { root, otherRoot }) {
  const ownFiles = isInside(root, otherRoot) ? files.filter((file) => !isInside(otherRoot, file)) : files;
  return ownFiles.map((file) => nameFrom(root, file));
}

module.exports = { FromFolder };
