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
   * Makes the old side for a release that has been downloaded. Reports call it by its `title`, such as `kit@1.2.0`.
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
   * Returns the options unchanged.
   *
   * An old side from git must watch which of today's files the user's importers and functions read. This one need
   * not, since those files are the same for both versions.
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
    const result = await compileSide(job, { commit: null, release: this.release, isOld: true });
    // A comparison in which no stylesheet loads the release proves nothing, so `unsureCauses` warns of that.
    if (!this.#hasUsedRelease) this.#hasUsedRelease = core.isAnyInRelease(this.release, result.used.files);
    return result;
  }

  /**
   * Returns a sentence on each reason why a compile's CSS may not be what the release really gives.
   *
   * For example, the release may have loaded one of its dependencies from today's project. It is also a reason if
   * no stylesheet has loaded the release at all, which `compile` records. So call this after all compiles.
   * @type {OldSide['unsureCauses']}
   */
  async unsureCauses(_job, oldResult) {
    // `gaps` holds a sentence on each file whose old version could not be had.
    const { gaps, files: loadedFiles } = oldResult.used;
    const causes = [...gaps, ...core.unsureWithRelease(this.release, loadedFiles)];
    if (!this.#hasUsedRelease) causes.push(`No stylesheet loads a file of ${this.release.name}.`);
    return causes;
  }

  /** Does nothing, since this side has started no process. */
  close() {}
}

module.exports = { FromRelease };
