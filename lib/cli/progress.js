'use strict';

// Shows that a long run is alive, on stderr, so that a piped report stays clean.

const TERMINAL_INTERVAL_MS = 250;
const LOG_INTERVAL_MS = 2000;
const CLEAR_LINE = '\r\x1b[K';

class Progress {
  total = 0;
  #done = 0;
  #isOnScreen = false;
  #timer;

  /** @param {boolean} isShown */
  constructor(isShown) {
    const start = Date.now();
    const inPlace = process.stderr.isTTY && process.env.TERM !== 'dumb';
    const show = () => {
      const text = `Running: ${this.#done} of ${this.total} files done, ${Math.floor((Date.now() - start) / 1000)} s`;
      process.stderr.write(inPlace ? CLEAR_LINE + text : `${text}\n`);
      this.#isOnScreen = inPlace;
    };
    this.#timer = isShown ? setInterval(show, inPlace ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS) : undefined;
  }

  advance() {
    this.#done += 1;
  }

  stop() {
    clearInterval(this.#timer);
    if (this.#isOnScreen) process.stderr.write(CLEAR_LINE);
  }
}

module.exports = { Progress };
