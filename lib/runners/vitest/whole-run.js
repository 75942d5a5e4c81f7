'use strict';

// What holds for all of Vitest's projects together: a mistake in the set-up fails the run, and so does a Sass test
// that only a browser project has.

const { isInside, withSlashes } = require('../../native/paths.js');
const { failingFile, notRun, problemText, warnOfGaps } = require('../before-run.js');
const { unsupported } = require('../internals.js');

/** @import { Project } from '../../project/project.js' */
/** @typedef {{ project: any, folder: string, model: () => Project }} Member */
/** @typedef {import('./settings.js').Provided['lines']} Lines */

const ADVICE =
  "Each of Vitest's `projects` needs the plugin itself, or `extends: true`. " +
  'To leave files out on purpose, `exclude` them in sass-true.config.js.';
const BROWSER_ADVICE = 'They cannot run in a browser. Add a project without `browser` that has the plugin.';

/**
 * Each configuration file gets its own copy of the plugin, but all share this module.
 * @type {Map<unknown, { inNode: Member[], inBrowser: Member[], specifications: any[], lines: Lines }>}
 */
const runs = new Map();

const isNarrowed = () => process.argv.some((word) => /^(--project|-p)\b/.test(word));

/** @type {(vitest: any, member: Member) => { specifications: any[], lines: Lines }} Those are of all shards. */
function joinRun(vitest, member) {
  const run = runs.get(vitest) ?? { inNode: [], inBrowser: [], specifications: [], lines: {} };
  // A change to its configuration gives the same Vitest new projects.
  const others = (/** @type {Member[]} */ all) => all.filter((it) => vitest.projects.includes(it.project));
  Object.assign(run, { inNode: others(run.inNode), inBrowser: others(run.inBrowser) });
  if (run.inNode.every(({ folder }) => folder !== member.folder) && !member.project.config.browser?.enabled)
    warnOfGaps(member.model().discover([member.folder]), {
      root: member.folder,
      isMissed: () => false,
      advice: '',
    });
  run[member.project.config.browser?.enabled ? 'inBrowser' : 'inNode'].push(member);
  if (runs.has(vitest)) return run;
  runs.set(vitest, run);

  const { specifications } = vitest;
  const relevant = specifications?.getRelevantTestSpecifications;
  if (!relevant) throw unsupported('Vitest', 'report a mistake in its set-up');
  specifications.getRelevantTestSpecifications = async (/** @type {string[]} */ filters = []) => {
    filters = takeLines(run, filters);
    run.specifications = await relevant.call(specifications, filters);
    const problems = problemsOf(run, vitest.config.root, filters);
    if (problems.length === 0) return run.specifications;
    const project = run.inNode[0]?.project;
    // Under the last, Vitest would drop a file in which it reads no test.
    if (!project || vitest.config.experimental?.preParse) throw new Error(problemText(problems));
    const file = failingFile(problems, (project.config.env = { ...project.config.env }));
    return [project.createSpecification(withSlashes(file)), ...run.specifications];
  };
  return run;
}

/**
 * Vitest takes only the first line of a test, and only in the file that runs. So it gets the files, and we the lines.
 * @type {(run: { inNode: Member[], lines: Lines }, filters: string[]) => string[]}
 */
function takeLines(run, filters) {
  const lines = filters.map((it) => run.inNode[0]?.model().lineIn(it));
  const plain = filters.filter((_, at) => !lines[at]);
  const isWhole = (/** @type {string} */ file) =>
    plain.some((it) => withSlashes(file).includes(it.replace(/^[./]+/, '')));
  run.lines = {};
  for (const line of lines.flatMap((it) => it ?? []))
    for (const file of line.entries.filter((it) => !isWhole(it))) (run.lines[file] ??= []).push(line);
  return [...plain, ...Object.keys(run.lines).map(withSlashes)];
}

/** @type {(run: Record<'inNode' | 'inBrowser', Member[]>, root: string, filters: string[]) => string[]} */
function problemsOf({ inNode, inBrowser }, root, filters) {
  const found = (/** @type {Member} */ { model, folder }) => model().discover([folder]);
  const [served, unserved] = [inNode.map(found), inBrowser.map(found)];
  const [{ model }] = [...inNode, ...inBrowser];
  const isOfAll = !isNarrowed() && inNode.every(({ folder }) => withSlashes(folder) !== root);
  const all = [...served, ...unserved, ...(isOfAll ? [model().discover([root])] : [])];
  const problems = all.flatMap((it) => it.problems);
  const isWanted = (/** @type {string} */ file) =>
    filters.length === 0 ||
    filters.some((it) =>
      withSlashes(file)
        .toLowerCase()
        .includes(it.replace(/^[./]+|:\d+$/g, '').toLowerCase()),
    );
  const running = new Set(served.flatMap(({ files }) => files));
  const missed = new Set(
    unserved.flatMap(({ files }) => files).filter((it) => !running.has(it) && isWanted(it)),
  );
  if (missed.size === 0 || isNarrowed()) return problems;
  return [...problems, `${notRun([...missed], root)}\n${BROWSER_ADVICE}`];
}

/**
 * For a configuration with `projects`, whose plugin Vitest may never call again.
 * @param {Project} project
 * @param {string} root
 */
function checkUnservedRoot(project, root) {
  const members = [...runs.values()].flatMap(({ inNode, inBrowser }) => [...inNode, ...inBrowser]);
  if (isNarrowed() || members.some(({ folder }) => folder === root)) return;
  const found = project.discover([root]);
  const served = new Set(members.flatMap(({ model, folder }) => model().discover([folder]).files));
  const isMissed = (/** @type {string} */ file) =>
    !served.has(file) && !members.some(({ folder }) => isInside(folder, file));
  warnOfGaps(found, { root, isMissed, advice: ADVICE });
  if (members.length > 0 || found.problems.length === 0) return;
  process.exitCode = 1;
  throw new Error(problemText(found.problems));
}

module.exports = { checkUnservedRoot, joinRun };
