'use strict';

// Builds the Sass matchers for Jest and Vitest, as in `await expect(sass).toCompile.toCSS(css)`.
//
// `expect.extend` cannot add a chain such as `toCompile.toCSS`, so a runner knows just two plain, "flat" matchers:
// `toCompile` and `toFailToCompile`. We wrap those two on each `expect()`. The wrapper describes the user's call as a
// `Check`, and passes that to the flat matcher, so the runner still applies `.not` and reports failures.
// A check's `judge` is the function that decides from a compile's report whether the matcher passes.

const { compileJob, compileJobAsync } = require('../api/compile.js');
const { builtIn } = require('../native/node.js');
const { deliverMessages, sassError } = require('../report/diagnostics.js');
const { wrongArgument } = require('../request/arguments.js');
const { createJob } = require('../request/job.js');
const { CHAINED_MATCHERS, judgeCompiles, toFailToCompile } = require('./checks.js');
const { UnawaitedAssertions } = require('./unawaited.js');

/** @import { CompileStringOptions } from '../../index' */
/** @import { CompileReport, Entry, Request } from '../types' */
/** @import { Judge } from './checks.js' */

/** @typedef {'toCompile' | 'toFailToCompile'} MatcherName */

/**
 * The `this` that a runner gives a matcher.
 * @typedef {{ isNot?: boolean, promise?: string, testPath?: string, utils: { matcherHint: Function } }} MatcherContext
 */

/**
 * What the matchers need to know of their runner.
 * @typedef {object} RunnerState
 * @property {() => unknown} currentTest Returns any value that tells the running test from concurrent ones.
 * @property {() => string | undefined} [currentFile] Only needed if several test files can share this module.
 * @property {() => boolean} measuresCoverage
 */

/**
 * A runner's flat matcher, bound to one `expect()`.
 * @typedef {(check: Check) => unknown} BoundMatcher
 */

/** One call of a matcher: how to compile, and what to ask of the result. */
class Check {
  /**
   * Describes one call of a matcher, such as `toCompile.toCSS(css)`.
   * @param {object} call
   * @param {string} call.name The matcher as the user wrote it, such as `toCompile.toCSS`.
   * @param {boolean} call.hasExpected Whether the user passed an expected value.
   * @param {Judge} call.judge Decides whether the finished compile passes.
   * @param {CompileStringOptions} call.options The options to compile with.
   */
  constructor({ name, hasExpected, judge, options }) {
    this.name = name;
    this.isChained = name.includes('.');
    this.hasExpected = hasExpected;
    this.judge = judge;
    this.options = options;
  }
}

/** The Sass matchers of one runner, with their default options and their assertions that are still running. */
class MatcherSet {
  /** The runner's set-up must have this settle its assertions after each test and each file. */
  unawaited = new UnawaitedAssertions();
  #runner;
  /**
   * The default options of each test file.
   * @type {Map<string | undefined, CompileStringOptions>}
   */
  #defaultsByFile = new Map();

  /**
   * Creates the matchers. The runner gets them when its set-up passes `flatMatchers()` to `expect.extend`.
   * @param {RunnerState} runner
   */
  constructor(runner) {
    this.#runner = runner;
  }

  /**
   * Adds to the default options of the current test file.
   * @param {CompileStringOptions} options
   */
  configure(options) {
    const testFile = this.#runner.currentFile?.();
    this.#defaultsByFile.set(testFile, this.#withDefaults(options));
  }

  /** Forgets the default options of the current test file. */
  resetDefaults() {
    this.#defaultsByFile.delete(this.#runner.currentFile?.());
  }

  /**
   * Merges `options` over the default options of the current test file. Throws if `options` is not an object.
   * @param {unknown} options
   * @returns {CompileStringOptions}
   */
  #withDefaults(options = {}) {
    if (typeof options !== 'object' || options === null)
      throw wrongArgument('The options', 'an object', options);
    // A runner without `currentFile` has one test file for each copy of this module, whose key is `undefined`.
    const testFile = this.#runner.currentFile?.();
    return { ...this.#defaultsByFile.get(testFile), ...options };
  }

  /**
   * Returns `toCompile` and `toFailToCompile` in the form that `expect.extend` takes.
   * @returns {Record<MatcherName, (this: any, received: unknown, ...args: unknown[]) => any>}
   */
  flatMatchers() {
    // Inside the two methods, `this` is the context that the runner gives a matcher.
    const matchers = this;
    return {
      toCompile(received, ...args) {
        return matchers.#runFlatMatcher('toCompile', this, received, args);
      },
      toFailToCompile(received, ...args) {
        return matchers.#runFlatMatcher('toFailToCompile', this, received, args);
      },
    };
  }

  /**
   * Compiles the Sass that was given to `expect()`, and returns the matcher's result for the runner.
   * A call through our wrapper compiles asynchronously. A direct call, on an `expect` that we could not wrap,
   * compiles at once, since nothing would catch a forgotten `await` there.
   * @param {MatcherName} name
   * @param {MatcherContext} context The `this` that the runner gives a matcher, with the test file's path and
   *   whether `.not` applies.
   * @param {unknown} received What was given to `expect()`.
   * @param {unknown[]} args A single `Check` from our wrapper, or else the user's own arguments.
   */
  #runFlatMatcher(name, context, received, args) {
    const [firstArgument] = args;
    const isFromWrapper = firstArgument instanceof Check;
    const check = isFromWrapper ? firstArgument : this.#unchainedCheck(name, args);

    const { testPath } = context;
    // A source string has no folder, so `pkg:` URLs are resolved from that of the JavaScript test.
    const packageFolders = testPath ? [builtIn('path').dirname(testPath)] : [];
    const coverage = check.options.coverage ?? this.#runner.measuresCoverage();
    const job = createJob(entryOf(received), { ...check.options, coverage }, { packageFolders });

    if (isFromWrapper) {
      const compiling = compileJobAsync(job, testPath);
      return compiling.then((report) => matcherResult(context, check, job.request, report));
    }
    const report = compileJob(job, testPath);
    return matcherResult(context, check, job.request, report);
  }

  /**
   * Builds the `Check` for a call with nothing chained: `toCompile(options)` or `toFailToCompile(pattern, options)`.
   * @param {MatcherName} name
   * @param {any[]} args The user's arguments.
   * @returns {Check}
   */
  #unchainedCheck(name, args) {
    if (name === 'toCompile') {
      const [options] = args;
      return new Check({
        name,
        hasExpected: false,
        judge: judgeCompiles,
        options: this.#withDefaults(options),
      });
    }
    const [pattern, options] = args;
    // This makes a judge that passes if the compile fails with an error that matches `pattern`.
    const judge = toFailToCompile(pattern);
    return new Check({ name, hasExpected: args.length > 0, judge, options: this.#withDefaults(options) });
  }

  /**
   * Returns the function that takes the place of `toCompile` or `toFailToCompile` on one `expect()`.
   * We keep track of each assertion that it starts, so that a failure fails the test even without an `await`.
   * @param {MatcherName} name
   * @param {BoundMatcher} flatMatcher The runner's own method of that name, on the object that `expect()` has
   *   returned.
   * @returns {Function}
   */
  wrap(name, flatMatcher) {
    if (name === 'toCompile') return this.#chainableToCompile(flatMatcher);

    // Nothing can be chained to `toFailToCompile`.
    return (/** @type {unknown[]} */ ...args) =>
      this.#startAssertion(flatMatcher, this.#unchainedCheck(name, args));
  }

  /**
   * Returns a `toCompile` that can be used in three ways:
   * - `toCompile(options)` asserts that the Sass compiles.
   * - `toCompile.toCSS(css)` works because the chained matchers are properties of the function.
   * - `toCompile(options).toCSS(css)` works because they are also properties of the assertion that it returns.
   * @param {BoundMatcher} flatMatcher The runner's own `toCompile`, on the object that `expect()` has returned.
   * @returns {Function}
   */
  #chainableToCompile(flatMatcher) {
    const toCompile = (/** @type {unknown} */ options) => {
      const assertion = this.#startAssertion(flatMatcher, this.#unchainedCheck('toCompile', [options]));
      // In `toCompile(options).toCSS(css)`, `toCSS` starts an assertion of its own, so this one is cancelled.
      const onCall = () => assertion.cancel();
      const matchersAfterCall = this.#chainedMatchers(flatMatcher, { options, onCall });
      return Object.assign(assertion, matchersAfterCall);
    };
    // In `toCompile.toCSS(css)`, there are no options, and no assertion to cancel.
    const matchersWithoutCall = this.#chainedMatchers(flatMatcher, {});
    return Object.assign(toCompile, matchersWithoutCall);
  }

  /**
   * Returns the functions that can follow `toCompile`, such as `toCSS`, by their names.
   *
   * Each function builds a `Check` from its arguments, and passes it to the runner's `toCompile`. So the
   * runner still applies `.not` and reports the failure, although it knows nothing of the chain.
   * @param {BoundMatcher} flatMatcher The runner's `toCompile`.
   * @param {object} chain
   * @param {unknown} [chain.options] What the user passed to `toCompile`.
   * @param {() => void} [chain.onCall] Runs at the start of each call of a returned function.
   * @returns {Record<string, Function>}
   */
  #chainedMatchers(flatMatcher, { options, onCall }) {
    /** @type {Record<string, Function>} */
    const functions = {};
    for (const [name, createJudge] of Object.entries(CHAINED_MATCHERS)) {
      functions[name] = (/** @type {unknown[]} */ ...args) => {
        onCall?.();
        const check = new Check({
          name: `toCompile.${name}`,
          hasExpected: args.length > 0,
          judge: createJudge(...args),
          options: this.#withDefaults(options),
        });
        return this.#startAssertion(flatMatcher, check);
      };
    }
    return functions;
  }

  /**
   * Starts an assertion for the running test, and returns it for the user to await.
   *
   * It is recorded under the running test, so that a failure still fails that test if the user forgets
   * `await`.
   * @param {BoundMatcher} flatMatcher
   * @param {Check} check
   */
  #startAssertion(flatMatcher, check) {
    return this.unawaited.start(() => flatMatcher(check), this.#runner.currentTest());
  }
}

/**
 * Returns the stylesheet that the argument of `expect()` stands for. Throws if it is neither source nor `{ file }`.
 * @param {any} received
 * @returns {Entry}
 */
function entryOf(received) {
  if (typeof received === 'string') return { source: received };
  if (typeof received?.file === 'string') return { path: received.file };
  throw wrongArgument('What is given to expect()', 'Sass source or `{ file }`', received);
}

/**
 * Judges a finished compile, and returns the result in the form that a runner expects of a matcher.
 * It also gives the compile's messages to the user's logger, and throws an error that did not come from the Sass.
 * @param {MatcherContext} context
 * @param {Check} check The user's call, with the function that judges the compile.
 * @param {Request} request What the core was asked to compile. A judge may need its options.
 * @param {CompileReport} report
 * @returns {{ pass: boolean, message: () => string }}
 */
function matcherResult({ isNot = false, promise, utils }, check, request, report) {
  deliverMessages(report, check.options.logger);
  // A missing file or a timeout is not the failure that `toFailToCompile` asks for.
  if (report.error && report.error.kind !== 'sass') throw sassError(report.error, report);

  const verdict = verdictOf(check, report, { isNot, request });

  function message() {
    // `matcherHint` puts a dot before a name only if the name has none in it.
    const name = check.isChained ? `.${check.name}` : check.name;
    const argumentLabel = check.hasExpected ? 'expected' : '';
    // The hint is the message's first line, such as `expect(sass).toCompile.toCSS(expected)`.
    const hint = utils.matcherHint(name, 'sass', argumentLabel, { isNot, promise });
    return `${hint}\n\n${verdict.message.trimEnd()}\n\nEngine: ${report.engine.label}`;
  }
  return { pass: verdict.pass, message };
}

/**
 * Decides whether a matcher passes for a finished compile, and gives the message to show if the assertion fails.
 *
 * A chained matcher such as `toCompile.toCSS` always fails if the Sass does not compile, even under `.not`.
 * @param {Check} check The user's call of the matcher.
 * @param {CompileReport} report
 * @param {{ isNot: boolean, request: Request }} context Whether `.not` applies, and what was compiled.
 * @returns {ReturnType<Judge>}
 */
function verdictOf(check, report, context) {
  if (check.isChained && report.error) {
    // Under `.not` the runner inverts `pass`, so there it takes `true` to fail.
    return { pass: context.isNot, message: judgeCompiles(report).message };
  }
  return check.judge(report, context);
}

module.exports = { MatcherSet };
