'use strict';

// The matchers as `expect.extend` takes them, and the chains that are built on them.

const { wrongArgument } = require('../arguments.js');
const { finalReport, finalReportAsync } = require('../compile.js');
const { deliverMessages, sassError } = require('../diagnostics.js');
const { createJob } = require('../job.js');
const { CHAINED, compiles, failsToCompile } = require('./checks.js');
const { Unawaited } = require('./unawaited.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { CompileReport, Entry } from '../types' */
/** @import { Judge } from './checks.js' */
/** @typedef {{ isNot?: boolean, promise?: string, utils: { matcherHint: Function } }} MatcherContext */
/** @typedef {'toCompile' | 'toFailToCompile'} MatcherName */

/** One call of a matcher. A chain passes it to the runner's matcher as the only argument. */
class Check {
  /**
   * @param {string} name
   * @param {unknown[]} args
   * @param {Judge} judge
   * @param {CompileStringOptions} options
   */
  constructor(name, args, judge, options) {
    this.name = name;
    this.hasArgument = args.length > 0;
    this.judge = judge;
    this.options = options;
  }

  /**
   * @param {CompileReport} report
   * @param {boolean} isNot
   */
  verdict(report, isNot) {
    // A compile error fails a chained matcher whether it is negated or not.
    if (report.error && this.name.includes('.')) return { ...compiles(report, false), pass: isNot };
    return this.judge(report, isNot);
  }
}

/**
 * @param {any} subject
 * @returns {Entry}
 */
function entryOf(subject) {
  if (typeof subject === 'string') return { source: subject };
  if (typeof subject?.file === 'string') return { path: subject.file };
  throw wrongArgument('What is given to expect()', 'Sass source or `{ file }`', subject);
}

/**
 * @param {MatcherContext} context
 * @param {Check} check
 * @param {CompileReport} report
 */
function conclude({ isNot = false, promise, utils }, check, report) {
  deliverMessages(report, check.options.logger);
  // A missing file or a blown limit is not the failure that `toFailToCompile` asks for.
  if (report.error && report.error.kind !== 'sass') throw sassError(report.error, report);
  const { pass, message } = check.verdict(report, isNot);
  const hint = () =>
    utils.matcherHint(check.name, 'sass', check.hasArgument ? 'expected' : '', { isNot, promise });
  return { pass, message: () => `${hint()}\n\n${message.trimEnd()}\n\nEngine: ${report.engine.label}` };
}

function createMatchers() {
  /** @type {CompileStringOptions} */
  let defaults = {};
  const unawaited = new Unawaited();

  /** @param {unknown} options */
  function withDefaults(options = {}) {
    if (typeof options !== 'object' || options === null)
      throw wrongArgument('The options', 'an object', options);
    return { ...defaults, ...options };
  }

  /**
   * @param {MatcherName} name
   * @param {any[]} args
   */
  const plainCheck = (name, args) =>
    name === 'toCompile'
      ? new Check(name, [], compiles, withDefaults(args[0]))
      : new Check(name, args, failsToCompile(args[0]), withDefaults(args[1]));

  /**
   * Called on an `expect` that has no chains, a matcher compiles at once and needs no `await`.
   * @param {MatcherName} name
   */
  const matcher = (name) =>
    /**
     * @this {MatcherContext}
     * @param {unknown} subject
     * @param {unknown[]} args
     */
    function (subject, ...args) {
      const check = args[0] instanceof Check ? args[0] : plainCheck(name, args);
      const job = createJob(entryOf(subject), check.options, { defaultsToPackageImporter: true });
      const isNot = Boolean(this.isNot);
      /** @param {CompileReport} report */
      const isAccepted = (report) => check.verdict(report, isNot).pass !== isNot;
      if (check !== args[0]) return conclude(this, check, finalReport(job, isAccepted));
      return finalReportAsync(job, isAccepted).then((report) => conclude(this, check, report));
    };

  /**
   * @param {MatcherName} name
   * @param {(check: Check) => unknown} callMatcher The runner's matcher, bound to one `expect()`.
   */
  function chain(name, callMatcher) {
    /** @param {Check} check */
    const start = (check) => unawaited.start(() => callMatcher(check));
    if (name === 'toFailToCompile')
      return (/** @type {unknown[]} */ ...args) => start(plainCheck(name, args));
    /**
     * @template {object} T
     * @param {T} target
     * @param {unknown} options
     * @param {() => void} [onChained]
     */
    const withChained = (target, options, onChained) => {
      for (const [chained, createJudge] of Object.entries(CHAINED)) {
        /** @type {any} */ (target)[chained] = (/** @type {unknown[]} */ ...args) => {
          onChained?.();
          return start(new Check(`${name}.${chained}`, args, createJudge(...args), withDefaults(options)));
        };
      }
      return target;
    };
    const toCompile = (/** @type {unknown} */ options) => {
      const assertion = start(plainCheck(name, [options]));
      return withChained(assertion, options, () => assertion.cancel());
    };
    return withChained(toCompile, undefined);
  }

  return {
    matchers: { toCompile: matcher('toCompile'), toFailToCompile: matcher('toFailToCompile') },
    chain,
    unawaited,
    /** @param {CompileStringOptions} options */
    configure(options) {
      defaults = withDefaults(options);
    },
    resetDefaults() {
      defaults = {};
    },
  };
}

module.exports = { createMatchers };
