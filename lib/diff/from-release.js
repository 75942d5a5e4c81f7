'use strict';

// The old side of `--against name@version`: today's project, with a published release in place of that package.
//
// The "old side" is the version with which today's project is compared. It is "unsure" if its CSS may not be what
// the release really gives, and each "cause" is a sentence that says why.

const { core } = require('../native/core.js');
const { compileSide } = require('./side.js');

/** @import { Project } from '../project/project.js' */
/** @import { FetchedRelease } from '../types' */
/** @import { OldSide } from './types' */

/**
 * An old side that differs from the new one in a single package.
 * @implements {OldSide}
 */
class FromRelease {
  advice = 'To be sure, install that release in a copy of this project, and use `--against <folder>`.';
  #project;
  /** Whether any compile has loaded a file of the release. */
  #hasUsedRelease = false;

  /**
   * @param {Project} project Today's project.
   * @param {FetchedRelease} release
   */
  constructor(project, release) {
    this.#project = project;
    this.release = release;
    this.title = `${release.name}@${release.version}`;
  }

  /**
   * Finds the stylesheets that `targets` name among today's files.
   * @type {OldSide['stylesheets']}
   */
  async stylesheets(targets) {
    return this.#project.stylesheets(targets, null);
  }

  /**
   * Returns the options as they are, since both sides have the same callbacks and the same files for them to read.
   * @type {OldSide['watch']}
   */
  watch(options) {
    return options;
  }

  /**
   * Compiles a stylesheet with the release in place of the package.
   * @type {OldSide['compile']}
   */
  async compile(job) {
    const side = await compileSide(job, { commit: null, release: this.release, isOld: true });
    // `unsureCauses` reads this after all compiles. A comparison that never loads the release proves nothing.
    this.#hasUsedRelease ||= core.isAnyInRelease(this.release, side.used.files);
    return side;
  }

  /**
   * Says whether the compile has borrowed a dependency from today, or whether no compile has used the release at all.
   * @type {OldSide['unsureCauses']}
   */
  async unsureCauses(_job, { used }) {
    const causes = [...used.gaps, ...core.unsureWithRelease(this.release, used.files)];
    if (!this.#hasUsedRelease) causes.push(`No stylesheet loads a file of ${this.release.name}.`);
    return causes;
  }

  /** Does nothing, since this side has started no process. */
  close() {}
}

module.exports = { FromRelease };
