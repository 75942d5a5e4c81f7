'use strict';

const { shortPath } = require('../summary.js');

/** @import { FileResult, Run, TestResult } from '../types' */

// XML 1.0 cannot hold these at all, not even as character references.
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/**
 * @param {string} text
 * @param {RegExp} special
 */
const escape = (text, special) =>
  text
    .replace(FORBIDDEN, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(special, (character) => `&#${character.charCodeAt(0)};`);

/**
 * @param {string} name
 * @param {Record<string, string | number | undefined>} attributes
 * @param {string | string[]} [content] Text, or child elements.
 */
function element(name, attributes, content = []) {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const tag =
    name + given.map(([key, value]) => ` ${key}="${escape(String(value), /[&<>"\t\n\r]/g)}"`).join('');
  if (content.length === 0) return `<${tag}/>`;
  return `<${tag}>${typeof content === 'string' ? escape(content, /[&<>\r]/g) : `\n${content.join('\n')}\n`}</${name}>`;
}

/**
 * @param {'failure' | 'error'} kind
 * @param {string} message
 */
const problem = (kind, message) => element(kind, { message: message.split('\n', 1)[0] }, message);

/**
 * @param {TestResult} test
 * @param {string} file
 */
function testCase({ modules, name, status, message = '' }, file) {
  const children = {
    pass: [],
    fail: [problem('failure', message)],
    skip: ['<skipped/>'],
    todo: ['<skipped message="to do"/>'],
  };
  return element('testcase', { classname: modules.join(' > '), name, file }, children[status]);
}

/**
 * @param {FileResult} result
 * @param {boolean} namesEngine
 */
function testSuite({ file, engine, tests, error, milliseconds }, namesEngine) {
  const path = shortPath(file);
  const cases = tests.map((test) => testCase(test, path));
  if (error)
    cases.push(
      element('testcase', { classname: path, name: '(compile)', file: path }, [problem('error', error)]),
    );
  const attributes = {
    name: namesEngine ? `${path} [${engine}]` : path,
    tests: cases.length,
    failures: tests.filter(({ status }) => status === 'fail').length,
    errors: error ? 1 : 0,
    skipped: tests.filter(({ status }) => status === 'skip' || status === 'todo').length,
    time: (milliseconds / 1000).toFixed(3),
  };
  return element('testsuite', attributes, cases);
}

/** @param {Run} run */
function junit({ results, totals, hasSeveralEngines, milliseconds }) {
  const { pass, fail, skip, todo, errors } = totals;
  const attributes = {
    name: 'sass-true-rs',
    tests: pass + fail + skip + todo + errors,
    failures: fail,
    errors,
    time: (milliseconds / 1000).toFixed(3),
  };
  const suites = results.map((result) => testSuite(result, hasSeveralEngines));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', attributes, suites)}\n`;
}

module.exports = { junit };
