'use strict';

// Makes every call into the addon, which holds the Rust core. Arguments and answers cross as JSON, and only this
// file reads and writes that JSON. The types of the calls are made from `src/calls/`.

const { addon, worker } = require('./addon.js');

/** @import { Module } from '../../index' */
/** @import { Calls, Config, Event, ImporterAnswer, Questions, Reply, Request, Tasks } from './generated' */

/**
 * Returns a value as JSON that the addon accepts.
 *
 * A JavaScript string may hold half of a surrogate pair, as when an emoji has been cut in two. The addon
 * rejects such a half, so it is replaced with the replacement character, U+FFFD.
 * @param {unknown} value
 * @returns {string}
 */
function toJson(value) {
  const json = JSON.stringify(value);
  // `JSON.stringify` writes a lone half as an escape such as `\ud83d`. Without any such escape, the JSON is fine.
  if (!json.includes('\\ud')) return json;
  return JSON.stringify(JSON.parse(json), (_key, item) =>
    typeof item === 'string' ? item.toWellFormed() : item,
  );
}

/**
 * Turns the name of a call, such as `readSource`, into its name in Rust, `read_source`.
 * @param {string} name
 * @returns {string}
 */
function rustName(name) {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/**
 * Makes a call into the addon, and parses the JSON that it answers with.
 * @param {() => string} call
 * @returns {any}
 */
function callAndParse(call) {
  try {
    return JSON.parse(call());
  } catch (error) {
    // Inside Jest's sandbox, the addon's own error is no `instanceof Error`. So we make a new one here.
    // eslint-disable-next-line preserve-caught-error -- the cause would repeat the message
    throw new Error(/** @type {Error} */ (error).message);
  }
}

/**
 * Returns an object on which every method is a call into the addon, by the method's name.
 * For example, `proxy.readSource('a.scss')` calls `send('read_source', '["a.scss"]')`, and parses the answer.
 * @param {(name: string, argumentsJson: string) => string} send Makes one call, and returns its answer as JSON.
 * @returns {any}
 */
function proxyForCalls(send) {
  /** @param {string} name */
  function methodFor(name) {
    return (/** @type {unknown[]} */ ...args) => callAndParse(() => send(rustName(name), toJson(args)));
  }
  return new Proxy({}, { get: (_target, name) => methodFor(String(name)) });
}

/**
 * The core's calls that need nothing but their arguments.
 * @type {Calls}
 */
const core = proxyForCalls(addon.call);

/**
 * Returns an object whose methods ask the Rust core about one project. For example, `discover(['.'])` finds
 * the project's test files, and `configs(folder)` lists the configuration files that apply in a folder.
 *
 * The answers depend on those configuration files, which are JavaScript that Rust cannot evaluate. So each
 * call passes along the project's root and a callback, which the core calls for each file that it needs.
 * @param {string} root The folder in which the run starts.
 * @param {string | undefined} namedConfig The configuration file that `--config` names, if any.
 * @param {(file: string) => Config | null} readConfig Evaluates the configuration file at a path, and returns
 *   its patterns for choosing files. It returns `null` if the file does not load.
 * @returns {Questions} An object on which each method call goes straight to the addon.
 */
function questionsAbout(root, namedConfig, readConfig) {
  // The addon takes only JSON text, even as the result of a callback.
  const readAsJson = (/** @type {string} */ file) => toJson(readConfig(file));
  // `name` is the called method as Rust spells it, and `argumentsJson` is the list of its arguments.
  return proxyForCalls((name, argumentsJson) =>
    addon.askProject(name, argumentsJson, root, namedConfig, readAsJson),
  );
}

/**
 * One task of the core's, such as a compile, which runs on a thread of its own.
 * It sends events: questions, such as a call to an importer, and at last its report or its failure.
 */
class Work {
  #run;

  /**
   * Starts the task.
   * @param {Request} request What to compile, and how.
   * @param {{ [Name in keyof Tasks]: [Name, ...Parameters<Tasks[Name]>] }[keyof Tasks]} task Its name and arguments.
   * @param {(event: Event) => void} [listener] Gets each event asynchronously. Without one, call `next`.
   */
  constructor(request, [name, ...args], listener) {
    const listenToJson = listener && ((/** @type {string} */ event) => listener(JSON.parse(event)));
    this.#run = new addon.Run(toJson(request), rustName(name), toJson(args), listenToJson);
  }

  /**
   * Blocks until the task sends its next event, and returns that.
   * @returns {Event}
   */
  next() {
    return JSON.parse(this.#run.next());
  }

  /**
   * Answers one of the task's questions.
   * @param {number} id The `id` of the event that asked it.
   * @param {ImporterAnswer | Reply} answer
   */
  answer(id, answer) {
    this.#run.answer(id, toJson(answer));
  }

  /** Tells the task that no more answers will come, so that it ends in place of waiting. */
  abandon() {
    this.#run.abandon();
  }
}

/** The pipes of a Node that the core has started to host the `sass` package. They lead back to that core. */
const pipes = {
  /** @type {() => Request} */
  nextRequest: () => JSON.parse(addon.hostReceive()),
  /** @type {() => ImporterAnswer} */
  nextAnswer: () => JSON.parse(addon.hostReceive()),
  /** @type {(reply: Reply) => void} */
  send: (reply) => addon.hostSend(toJson(reply)),
};

/** What the addon can tell about standard output, without making Node set up `process.stdout`. */
const stdout = { isClosed: () => addon.stdoutIsClosed(), isTerminal: () => addon.stdoutIsTerminal() };

/**
 * Reads the test results out of the CSS that a True library wrote.
 * @param {string} css
 * @param {number} contextLines How many lines of CSS an error about malformed output shows.
 * @returns {Module[]}
 */
function parseResults(css, contextLines) {
  return callAndParse(() => addon.parse(css, contextLines));
}

/**
 * Returns whether a report should be coloured.
 * It is decided here and not in Rust, because Jest gives each test file a copy of `process.env`.
 * @returns {boolean}
 */
function wantsColour() {
  const { FORCE_COLOR, NO_COLOR, TERM } = process.env;
  // A test runner may be given `--no-color` or `--colors=false`. Tests that run in its process can see that flag.
  const hasNoColourFlag = process.argv.some((word) => /^--(no-colors?|colors?=(false|never))$/.test(word));
  if (hasNoColourFlag) return false;
  if (FORCE_COLOR !== undefined) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return !NO_COLOR && TERM !== 'dumb' && stdout.isTerminal();
}

module.exports = { Work, core, parseResults, pipes, questionsAbout, stdout, wantsColour, worker };
