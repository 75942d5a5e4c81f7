'use strict';

// Makes a forgotten `await` harmless: an assertion that nobody waits for still fails its test.

/** A promise that knows whether anybody has asked for its result. */
class PendingAssertion {
  isAwaited = false;
  isSettled = false;
  #isCancelled = false;

  /** @param {() => unknown} run Starts a moment later, so that a chained call can replace it. */
  constructor(run) {
    // By the time the matcher fails, the stack no longer reaches the test.
    const origin = new Error();
    this.result = Promise.resolve().then(async () => {
      try {
        if (!this.#isCancelled) await run();
      } catch (error) {
        throw withFramesOf(origin, error);
      } finally {
        this.isSettled = true;
      }
    });
    this.result.catch(() => {});
  }

  cancel() {
    this.#isCancelled = true;
  }

  /** @type {Promise<void>['then']} */
  then(onPass, onFailure) {
    this.isAwaited = true;
    return this.result.then(onPass, onFailure);
  }

  /** @type {Promise<void>['catch']} */
  catch(onFailure) {
    return this.then(undefined, onFailure);
  }

  /** @type {Promise<void>['finally']} */
  finally(onEnd) {
    return this.then().finally(onEnd);
  }
}

/**
 * @param {Error} origin
 * @param {any} error
 */
function withFramesOf(origin, error) {
  if (typeof error?.stack !== 'string') return error;
  const frames = String(origin.stack)
    .split('\n')
    .filter((line) => /^\s+at /.test(line) && !line.includes(__dirname));
  error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n');
  return error;
}

class Unawaited {
  /**
   * Each assertion, and the test that made it.
   * @type {Map<PendingAssertion, unknown>}
   */
  #open = new Map();

  /**
   * @param {() => unknown} run
   * @param {unknown} test
   */
  start(run, test) {
    const assertion = new PendingAssertion(run);
    this.#open.set(assertion, test);
    return assertion;
  }

  /** @param {unknown} test Those of other tests, which may run concurrently, are left alone. */
  afterTest(test) {
    return this.#settle((owner) => owner === test);
  }

  /** An awaited one can outlive its test, in a helper that was not awaited itself. */
  async afterFile() {
    const running = [...this.#open.keys()].filter(({ isAwaited, isSettled }) => isAwaited && !isSettled);
    await this.#settle(() => true).finally(() => this.#open.clear());
    await Promise.all(running.map(({ result }) => result));
  }

  /** @param {(test: unknown) => boolean} isDue */
  async #settle(isDue) {
    const forgotten = [...this.#open].flatMap(([assertion, test]) =>
      !assertion.isAwaited && isDue(test) ? [assertion] : [],
    );
    forgotten.forEach((assertion) => this.#open.delete(assertion));
    const failure = (await Promise.allSettled(forgotten)).find((result) => result.status === 'rejected');
    if (failure) throw failure.reason;
  }
}

module.exports = { Unawaited };
