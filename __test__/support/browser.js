'use strict';

// `CHROMIUM` names the browser, which is otherwise `chromium` on the PATH.

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { after, before } = require('node:test');
const { chromium } = require('playwright-core');

const OFFLINE = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];

/** Gives `take` a page before the file's tests. */
function withPage(take) {
  let browser;
  before(async () => {
    const onPath = process.env.PATH.split(path.delimiter).map((it) => path.join(it, 'chromium'));
    const executablePath = process.env.CHROMIUM ?? onPath.find(fs.existsSync);
    assert.ok(executablePath, 'There is no `chromium` on the PATH. Install it, or set CHROMIUM.');
    browser = await chromium.launch({ executablePath, args: OFFLINE });
    take(await browser.newPage());
  });
  after(() => browser?.close());
}

module.exports = { withPage };
