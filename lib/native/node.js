'use strict';

// Node as it is outside a runner's sandbox. Inside one, a module may be mocked, and `require` stops
// working when the test file ends.

/**
 * Jest hands out a subclass, whose `createRequire` stays in the sandbox.
 * @param {typeof import('node:module')} Module
 * @returns {typeof import('node:module')}
 */
const nodesOwn = (Module) =>
  Object.getPrototypeOf(Module).createRequire ? nodesOwn(Object.getPrototypeOf(Module)) : Module;

const { createRequire } = nodesOwn(require('node:module'));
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
 * Node goes through all of a module's exports each time that it is required.
 * @type {Partial<BuiltIns>}
 */
const loaded = {};

/** @type {<Name extends keyof BuiltIns>(name: Name) => BuiltIns[Name]} */
const builtIn = (name) => (loaded[name] ??= nodeRequire(`node:${name}`));

module.exports = { builtIn, createRequire, nodeRequire };
