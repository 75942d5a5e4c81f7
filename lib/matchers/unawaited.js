'use strict';

// Makes a forgotten `await` harmless. We keep track of the matchers' asynchronous assertions, so that one that
// nobody waits for still fails its test.

/** A running assertion. It acts as a promise, and notes whether anybody has asked for its result. */
class PendingAssertion {
  /** Whether `then` has been called, as `await` does. */
  isAwaited = false;
  /** Whether it has passed or failed. */
  isSettled = false;
  #isCancelled = false;

  /**
   * Schedules an assertion. It starts only after the current synchronous code, so `cancel()` can still stop it.
   * @param {() => unknown} runMatcher Throws or rejects if the assertion fails.
   */
  constructor(runMatcher) {
    // By the time the matcher fails, the stack no longer reaches the test, so we capture it now.
    const callSite = new Error();
    /** Resolves if the assertion passes or is cancelled, and rejects if it fails. */
    this.result = Promise.resolve().then(async () => {
      try {
        if (!this.#isCancelled) await runMatcher();
      } catch (error) {
        throw withStackOf(callSite, error);
      } finally {
        this.isSettled = true;
      }
    });
    // A failure that nobody awaits is reported after the test, and must not count as an unhandled rejection.
    this.result.catch(() => {});
  }

  /** Keeps the assertion from running, if it has not started yet. It then counts as passed. */
  cancel() {
    this.#isCancelled = true;
  }

  /**
   * Acts as a promise's `then`, and notes that the caller now looks after the result.
   * @type {Promise<void>['then']}
   */
  then(onPass, onFailure) {
    this.isAwaited = true;
    return this.result.then(onPass, onFailure);
  }

  /**
   * Acts as a promise's `catch`. Like `then`, it counts as awaiting.
   * @type {Promise<void>['catch']}
   */
  catch(onFailure) {
    return this.then(undefined, onFailure);
  }

  /**
   * Acts as a promise's `finally`. Like `then`, it counts as awaiting.
   * @type {Promise<void>['finally']}
   */
  finally(onEnd) {
    return this.then().finally(onEnd);
  }
}

/**
 * Gives an error the stack frames of the test's call to the matcher, without our own, and returns it.
 * @param {Error} callSite An error that was made during that call.
 * @param {any} error What the matcher threw. It is left as it is if it has no stack.
 * @returns {unknown}
 */
function withStackOf(callSite, error) {
  if (typeof error?.stack !== 'string') return error;
  const lines = String(callSite.stack).split('\n');
  // Each frame of a stack trace is a line such as `    at name (file:1:2)`.
  const frames = lines.filter((line) => /^\s+at /.test(line));
  const userFrames = frames.filter((frame) => !frame.includes(__dirname));
  error.stack = [`${error.name}: ${error.message}`, ...userFrames].join('\n');
  return error;
}

/** Keeps the assertions of a test file, so that a runner's hooks can wait for those that the tests did not await. */
class UnawaitedAssertions {
  /**
   * Each assertion, with the test that made it.
   * @type {Map<PendingAssertion, unknown>}
   */
  #testByAssertion = new Map();

  /**
   * Starts an assertion, and keeps track of it.
   * @param {() => unknown} runMatcher Throws or rejects if the assertion fails.
   * @param {unknown} test Any value that tells the running test from concurrent ones.
   * @returns {PendingAssertion}
   */
  start(runMatcher, test) {
    const assertion = new PendingAssertion(runMatcher);
    this.#testByAssertion.set(assertion, test);
    return assertion;
  }

  /**
   * Waits for the assertions that one test did not await, and rejects with the first failure among them.
   * @param {unknown} endedTest The value that was given to `start`. Other tests may still be running.
   * @returns {Promise<void>}
   */
  afterTest(endedTest) {
    return this.#settleUnawaited((test) => test === endedTest);
  }

  /**
   * Waits for the assertions that are left at the end of a test file, and rejects if one of them fails.
   *
   * There are two kinds. Some were never awaited. Others are awaited but still running, because the `await` is in
   * an async helper that the test called without awaiting it.
   * @returns {Promise<void>}
   */
  async afterFile() {
    // List the running assertions before we wait for anything. One may fail during that wait, and must still count.
    const assertions = [...this.#testByAssertion.keys()];
    const awaitedButRunning = assertions.filter(({ isAwaited, isSettled }) => isAwaited && !isSettled);

    const everyTest = () => true;
    try {
      await this.#settleUnawaited(everyTest);
    } finally {
      // Even after a failure, nothing is carried over to another file.
      this.#testByAssertion.clear();
    }
    await Promise.all(awaitedButRunning.map((assertion) => assertion.result));
  }

  /**
   * Waits for the assertions that the ended tests did not await, and stops tracking them.
   * Rejects with the first failure among them.
   * @param {(test: unknown) => boolean} hasEnded Tells whether a test has ended. Other tests are left alone.
   * @returns {Promise<void>}
   */
  async #settleUnawaited(hasEnded) {
    const unawaited = [];
    for (const [assertion, test] of this.#testByAssertion) {
      if (assertion.isAwaited || !hasEnded(test)) continue;
      unawaited.push(assertion);
      this.#testByAssertion.delete(assertion);
    }
    const outcomes = await Promise.allSettled(unawaited);
    const failure = outcomes.find((outcome) => outcome.status === 'rejected');
    if (failure) throw failure.reason;
  }
}

module.exports = { UnawaitedAssertions };
