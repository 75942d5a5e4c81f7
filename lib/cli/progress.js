'use strict';

// Shows a progress line during a long run. It writes to stderr, so that a piped report stays clean.
//
// A "task" is a test file or a mutant. Its "weight" says how long it takes, compared with the other tasks.

/** How often the line is redrawn on a terminal. */
const TERMINAL_INTERVAL_MS = 250;
/** How often a new line is added to a log, for each kind of task. */
const LOG_INTERVAL_MS = { files: 2000, mutants: 5000 };
const CLEAR_LINE = '\r\x1b[K';
const BAR_WIDTH = 24;
/** The longest time that is given in seconds, and not in minutes. */
const MAX_SHOWN_AS_SECONDS = 90;

/** A line that counts finished tasks, and is shown at intervals until it is stopped. */
class Progress {
  #tasks = { done: 0, total: 0 };
  /** The sums of the tasks' weights, from which the remaining time is estimated. */
  #weight = { done: 0, total: 0 };
  #startTime = Date.now();
  /** Whether the line can be redrawn in place. If not, each update is a line of its own. */
  #canRedraw = Boolean(process.stderr.isTTY) && process.env.TERM !== 'dumb';
  #isOnScreen = false;
  #kind;
  /** @type {NodeJS.Timeout | undefined} */
  #timer;

  /**
   * Starts the clock. Nothing is shown before the first interval has passed.
   * @param {{ isShown: boolean, kind: 'files' | 'mutants' }} options `kind` says what the tasks are. Without
   *   `isShown`, they are only counted, and nothing is ever printed.
   */
  constructor({ isShown, kind }) {
    this.#kind = kind;
    if (!isShown) return;
    const interval = this.#canRedraw ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS[kind];
    this.#timer = setInterval(() => this.#show(), interval);
  }

  /**
   * Adds one task to the total. Call `advance` when it is done.
   * @param {number} [weight] How long it takes, compared with the other tasks.
   */
  expect(weight = 1) {
    this.#tasks.total += 1;
    this.#weight.total += weight;
  }

  /**
   * Counts one task as done.
   * @param {number} [weight] The same weight that `expect` was given for this task.
   */
  advance(weight = 1) {
    this.#tasks.done += 1;
    this.#weight.done += weight;
  }

  /** Stops the updates, and takes the line off a terminal's screen. */
  stop() {
    clearInterval(this.#timer);
    if (this.#isOnScreen) process.stderr.write(CLEAR_LINE);
  }

  /** Writes the progress line to stderr: over the previous one on a terminal, and as a new line in a log. */
  #show() {
    const elapsedSeconds = (Date.now() - this.#startTime) / 1000;
    const line = this.#kind === 'files' ? this.#filesLine(elapsedSeconds) : this.#mutantsLine(elapsedSeconds);
    if (this.#canRedraw) {
      process.stderr.write(CLEAR_LINE + line);
      this.#isOnScreen = true;
    } else {
      process.stderr.write(`${line}\n`);
    }
  }

  /**
   * Returns the line for a run of test files, such as `Running: 3 of 9 files done, 4 s`.
   * @param {number} elapsedSeconds
   */
  #filesLine(elapsedSeconds) {
    const { done, total } = this.#tasks;
    return `Running: ${done} of ${total} files done, ${Math.floor(elapsedSeconds)} s`;
  }

  /**
   * Returns the line for a mutation run, such as `██░░░░ 3 of 9 mutants, about 8 s left`.
   *
   * The bar and the estimate go by the mutants' weights, and not by their number, since some take longer than
   * others. There is no estimate until the first one is done.
   * @param {number} elapsedSeconds
   */
  #mutantsLine(elapsedSeconds) {
    const { done, total } = this.#tasks;
    const shareDone = this.#weight.done > 0 ? this.#weight.done / this.#weight.total : 0;
    const bar = '█'.repeat(Math.floor(shareDone * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const line = `${bar} ${done} of ${total} mutants`;
    if (shareDone === 0) return line;

    const secondsLeft = Math.ceil((elapsedSeconds * (1 - shareDone)) / shareDone);
    const timeLeft =
      secondsLeft > MAX_SHOWN_AS_SECONDS ? `${Math.round(secondsLeft / 60)} min` : `${secondsLeft} s`;
    return `${line}, about ${timeLeft} left`;
  }
}

module.exports = { Progress };
