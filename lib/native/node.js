'use strict';

// Gives access to Node's own `require` and built-in modules, from inside a test runner's sandbox.
// The sandbox's `require` will not do: a module may be mocked, and it stops working when the test file ends.

/**
 * Returns Node's own `Module` class, whose `createRequire` loads modules outside any test runner's sandbox.
 *
 * Jest hands a test a subclass, whose `createRequire` stays in the sandbox. So we climb from class to parent
 * class, and stop at the last one that has a `createRequire`.
 * @param {typeof import('node:module')} Module What `require('node:module')` gives here.
 * @returns {typeof import('node:module')}
 */
function baseModuleClass(Module) {
  const Parent = Object.getPrototypeOf(Module);
  return Parent.createRequire ? baseModuleClass(Parent) : Module;
}

const { createRequire } = baseModuleClass(require('node:module'));
const nodeRequire = createRequire(__filename);

/**
 * @typedef {object} BuiltIns
 * @property {typeof import('node:assert')} assert
 * @property {typeof import('node:async_hooks')} async_hooks
 * @property {typeof import('node:fs')} fs
 * @property {typeof import('node:path')} path
 * @property {typeof import('node:timers')} timers
 * @property {typeof import('node:url')} url
 * @property {typeof import('node:util')} util
 * @property {typeof import('node:vm')} vm
 */

/**
 * The built-in modules that we have loaded. We keep them, since Node goes through all of a module's exports each time that it is required.
 * @type {Partial<BuiltIns>}
 */
const loaded = {};

/**
 * Returns one of Node's built-in modules, never a mock of it.
 * @template {keyof BuiltIns} Name
 * @param {Name} name
 * @returns {BuiltIns[Name]}
 */
function builtIn(name) {
  return (loaded[name] ??= nodeRequire(`node:${name}`));
}

module.exports = { builtIn, createRequire, nodeRequire };
