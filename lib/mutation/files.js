'use strict';

// Writes the files of a mutation run: its JSON report, and a web page that shows that report with no network.

const fs = require('node:fs');
const path = require('node:path');
const { name } = require('../../package.json');

/**
 * Reads the script of Stryker's report viewer, escaped so that it can stand inside a `<script>` element.
 * @returns {string} The script, in which no `</script` or `<!--` can end that element early.
 */
function viewerScript() {
  const scriptPath = require.resolve('mutation-testing-elements/mutation-test-elements.js');
  const script = fs.readFileSync(scriptPath, 'utf8');
  // In a JavaScript string, `\x3c` still means `<`, but the HTML parser does not see it as one.
  return script.replace(/<(?=\/script|!--)/gi, '\\x3c');
}

/**
 * Makes the web page that shows a report. It holds both the viewer and the report, and loads nothing.
 * @param {string} json The report, in the format of `mutation-testing-report-schema`.
 * @returns {string} The page's HTML.
 */
function reportPage(json) {
  // With no `<` in the data, no text of the user's can end its element.
  const escapedJson = json.replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<script>${viewerScript()}</script>
</head>
<body style="margin: 0">
<mutation-test-report-app title-postfix="${name}"></mutation-test-report-app>
<script type="application/json" id="report">${escapedJson}</script>
<script>
const app = document.querySelector('mutation-test-report-app');
app.report = JSON.parse(document.getElementById('report').textContent);
app.addEventListener('theme-changed', () => (document.body.style.backgroundColor = app.themeBackgroundColor));
</script>
</body>
</html>
`;
}

/**
 * Writes `mutation.json` and `mutation.html` into `reports/mutation/`.
 * @param {string} root The folder that gets `reports/`.
 * @param {string} json The report, in the format of `mutation-testing-report-schema`.
 * @returns {string} The path of `mutation.html`.
 */
function writeReportFiles(root, json) {
  const folder = path.join(root, 'reports', 'mutation');
  const pagePath = path.join(folder, 'mutation.html');
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'mutation.json'), json);
  fs.writeFileSync(pagePath, reportPage(json));
  return pagePath;
}

module.exports = { writeReportFiles };
