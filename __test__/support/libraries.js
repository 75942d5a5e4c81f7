'use strict';

// Makes a seeded Sass library and a next release of it, and writes users' Sass that calls the old one.
//
// Each parameter has an `id` that no edit changes, and a body reports its arguments under those ids.
// So an argument that lands in another parameter shows in the output, even where Sass raises no error.

const { seeded } = require('./random.js');

const WORDS = ['gap', 'ink', 'edge', 'size', 'tone', 'grid', 'step', 'font', 'ring', 'pad', 'lift', 'fade'];
const VALUES = ['0', '4px', 'red', 'true', 'null', "'a, b'", '(a: 1, b: 2)', '1 2'];

/** Returns a library as plain data, and functions that make more of its parts. */
function libraryMaker(random) {
  let count = 0;
  const name = () => `${random.pick(WORDS)}${random.pick(['-', '_'])}${random.pick(WORDS)}${(count += 1)}`;
  const parameter = (isOptional) => ({
    id: `p${(count += 1)}`,
    name: name(),
    default: isOptional ? random.pick(VALUES) : undefined,
  });
  const member = (kind = random.pick(['variable', 'function', 'mixin'])) => {
    const privacy = random.pick([...Array(8).fill(''), 'name', 'doc']);
    const common = {
      kind,
      name: (privacy === 'name' ? random.pick(['-', '_']) : '') + name(),
      isPrivate: privacy !== '',
      doc:
        privacy === 'doc' ? '/// @access private' : random.pick(['', '/// Uses @content, $a: 1 !default;']),
    };
    if (kind === 'variable') return { ...common, value: random.pick(VALUES), isDefault: random.below(4) > 0 };
    return {
      ...common,
      parameters: [
        ...random.times(0, 2, () => parameter(false)),
        ...random.times(0, 2, () => parameter(true)),
      ],
      hasRest: random.below(4) === 0,
      takesBlock: kind === 'mixin' && random.below(2) === 0,
    };
  };
  const file = () => ({
    name: `file${(count += 1)}`,
    isIndented: random.below(4) === 0,
    members: random.times(1, 4, () => member()),
    rule: '',
    prefix: '',
    hidden: [],
    settings: [],
    isBehindMiddleFile: random.below(4) === 0,
    lastLines: [],
  });
  const library = { files: random.times(1, 3, file), firstLines: [], lastLines: [] };
  const rule = random.pick(['@forward', '@forward', '@import']);
  for (const made of library.files) {
    made.rule = rule;
    if (rule === '@forward' && random.below(3) === 0) made.prefix = `${random.pick(WORDS)}-`;
  }
  return { library, name, parameter, member };
}

/** Returns the lines that define one member, each with its depth, for either syntax. */
function linesOf(member) {
  const { kind, name, doc } = member;
  const lines = doc ? [{ text: doc, depth: 0, isComment: true }] : [];
  if (kind === 'variable')
    return [...lines, { text: `$${name}: ${member.value}${member.isDefault ? ' !default' : ''}`, depth: 0 }];
  const parameters = member.parameters.map((one) => `$${one.name}${one.default ? `: ${one.default}` : ''}`);
  if (member.hasRest) parameters.push('$rest...');
  lines.push({ text: `@${kind} ${name}(${parameters.join(', ')})`, depth: 0, opens: true });
  for (const { id, name: parameterName } of member.parameters)
    lines.push({ text: `@debug '${id}' ($${parameterName},)`, depth: 1 });
  if (member.hasRest) lines.push({ text: "@debug 'rest' $rest", depth: 1 });
  if (member.takesBlock) lines.push({ text: '@content', depth: 1 });
  lines.push({
    text: kind === 'function' ? `@return ${member.result ?? 1}` : 'top: 0',
    depth: 1,
    closes: true,
  });
  return lines;
}

/** Returns the text of a file of the library. */
function textOf({ members, isIndented, lastLines }) {
  const lines = [...members.flatMap(linesOf), ...lastLines.map((text) => ({ text, depth: 0 }))];
  const printed = lines.map(({ text, depth, opens, closes, isComment }) => {
    const end = isIndented || isComment ? '' : opens ? ' {' : closes ? ';\n}' : ';';
    return '  '.repeat(depth) + text + end;
  });
  return `${printed.join('\n')}\n`;
}

const nameInEntry = (file, member) => file.prefix + member.name;
const written = (member, name) => (member.kind === 'variable' ? `$${name}` : name);

/** Returns the rule with which the entry loads a file. */
function ruleOf(file) {
  const url = `'${file.isBehindMiddleFile ? `${file.name}-all` : file.name}'`;
  if (file.rule !== '@forward') return `${file.rule} ${url};`;
  const prefix = file.prefix && ` as ${file.prefix}*`;
  const hidden = file.hidden.length > 0 ? ` ${file.clause} ${file.hidden.join(', ')}` : '';
  const settings = file.settings.length > 0 ? ` with (${file.settings.join(', ')})` : '';
  return `@forward ${url}${prefix}${hidden}${settings};`;
}

/** Returns the library's files by their names. */
function filesOf(library) {
  const files = { 'package.json': '{ "name": "kit", "version": "1.0.0" }' };
  for (const file of library.files) {
    files[`_${file.name}.${file.isIndented ? 'sass' : 'scss'}`] = textOf(file);
    if (file.isBehindMiddleFile)
      files[`_${file.name}-all.scss`] = `${file.rule === '@import' ? '@import' : '@forward'} '${file.name}';`;
  }
  const loaded = library.files.filter((file) => file.rule);
  const [imports, modules] = [true, false].map((isImport) =>
    loaded.filter((file) => (file.rule === '@import') === isImport).map(ruleOf),
  );
  files['_index.scss'] = [...library.firstLines, ...modules, ...imports, ...library.lastLines].join('\n');
  return files;
}

/** Returns each edit that a maintainer may make, as a function that changes `library`. Some find nothing to do. */
function editsOf(random, { library, name, parameter, member }) {
  const file = random.pick(library.files);
  const any = random.pick(file.members);
  const variable = file.members.find((one) => one.kind === 'variable' && !one.isPrivate);
  const callable = random.pick([...file.members.filter((one) => one.kind !== 'variable'), member('mixin')]);
  const { parameters } = callable;
  const position = random.below(parameters.length || 1);
  const isForwarded = file.rule === '@forward';
  const canBeSet = isForwarded && variable?.isDefault && file.settings.length === 0;
  const listMember = (clause) => {
    if (isForwarded && any && !any.isPrivate)
      Object.assign(file, { clause, hidden: [written(any, nameInEntry(file, any))] });
  };
  return {
    remove: () => file.members.splice(file.members.indexOf(any), 1),
    rename: () => any && (any.name += 's'),
    changeKind: () =>
      any && Object.assign(any, member(), { name: any.name, isPrivate: any.isPrivate, doc: any.doc }),
    add: () => file.members.push(member()),
    move: () =>
      any && random.pick(library.files).members.push(...file.members.splice(file.members.indexOf(any), 1)),
    respell: () => any && (any.name = any.name.replace(/(?<=.)[-_]/, (dash) => (dash === '-' ? '_' : '-'))),
    otherSyntax: () => (file.isIndented = !file.isIndented),
    editBody: () => (callable.result = 2),
    dropRule: () => (file.rule = ''),
    otherRule: () => Object.assign(file, { rule: random.pick(['@use', '@forward', '@import']), prefix: '' }),
    prefix: () => isForwarded && (file.prefix = random.pick(['', 'new-'])),
    hide: () => listMember('hide'),
    show: () => listMember('show'),
    fix: () => canBeSet && file.settings.push(`$${variable.name}: 9px`),
    forwardDefault: () => canBeSet && file.settings.push(`$${variable.name}: 9px !default`),
    useFirst: () => isForwarded && library.firstLines.push(`@use '${file.name}' as ${name()};`),
    overwrite: () => variable && file.lastLines.push(`$${variable.name}: 8px`),
    overwriteInEntry: () => variable && library.lastLines.push(`$${nameInEntry(file, variable)}: 7px;`),
    toggleDefault: () => variable && (variable.isDefault = !variable.isDefault),
    otherValue: () => variable && (variable.value = random.pick(VALUES)),
    removeParameter: () => parameters.splice(position, 1),
    renameParameter: () => parameters[position] && (parameters[position].name = name()),
    swapParameters: () => parameters.reverse(),
    insertParameter: () => parameters.splice(position, 0, parameter(random.below(2) === 0)),
    appendParameter: () => parameters.push(parameter(random.below(4) > 0)),
    otherDefault: () =>
      parameters[position] && (parameters[position].default = random.pick([undefined, ...VALUES])),
    toggleRest: () => (callable.hasRest = !callable.hasRest),
    toggleBlock: () => (callable.takesBlock = callable.kind === 'mixin' && !callable.takesBlock),
    writeCss: () => library.lastLines.push(random.pick(['a { top: 0; }', '/* Only a comment. */'])),
  };
}

/** Returns the argument lists with which users may call a function or a mixin. */
function argumentListsOf({ parameters, hasRest }) {
  const valued = parameters.map((one, index) => ({ ...one, value: `${101 + index}px` }));
  const required = valued.filter((one) => !one.default);
  const byName = (list) => list.map((one) => `$${one.name}: ${one.value}`);
  const byPosition = (list) => list.map((one) => one.value);
  const lists = [byPosition(required), byPosition(valued), byName(required), byName(valued)];
  if (hasRest) lists.push([...byPosition(valued), '201px', '202px', '203px', '204px', '205px']);
  return [...new Set(lists.map((list) => list.join(', ')))];
}

/**
 * Returns users' Sass for each public member, as `{ name, source, precondition }`. `name` is the member's, as a
 * report has it. A caller with a `precondition` counts only if that Sass compiles with the old release.
 */
function callersOf(library) {
  const callers = [];
  const ways = [
    { load: "@use 'pkg:kit';", namespace: 'kit.' },
    { load: "@import 'pkg:kit';", namespace: '' },
  ];
  for (const file of library.files) {
    for (const member of file.members.filter((one) => !one.isPrivate)) {
      const name = written(member, nameInEntry(file, member));
      const add = (source, precondition) =>
        callers.push({
          name: name.replaceAll('_', '-'),
          source: `@use 'sass:meta'; ${source}`,
          precondition,
        });
      for (const { load, namespace } of ways) {
        if (member.kind === 'variable') {
          add(`${load} $_: ${namespace}${name};`);
          continue;
        }
        for (const list of argumentListsOf(member)) {
          const call = `${namespace}${name}(${list})`;
          // After an `@import`, a function that is gone is taken for plain CSS, and raises no error.
          const check = namespace ? '' : `$_: meta.get-function('${name}');`;
          if (member.kind === 'function') add(`${load} ${check} $_: ${call};`);
          else add(`${load} a { @include ${call}; }`);
          if (member.takesBlock) add(`${load} a { @include ${call} { @debug 'block' 101px; } }`);
        }
      }
      if (member.kind === 'variable') {
        add(`@use 'pkg:kit' with (${name}: 101px); @debug 'set' kit.${name};`);
        // If the entry does not offer the variable, this would only set one of the user's own.
        const isOffered = `@import 'pkg:kit'; $_: ${name};`;
        add(`${name}: 101px; @import 'pkg:kit'; @debug 'set' ${name};`, isOffered);
      }
    }
  }
  return callers;
}

/** Returns the files of a library's two releases, users' Sass for the old one, and the names of the edits. */
function releasesOf(seed) {
  const random = seeded(seed);
  const maker = libraryMaker(random);
  const makeEdit = () => {
    const [name, edit] = random.pick(Object.entries(editsOf(random, maker)));
    edit();
    return name;
  };
  // The old release has a history too, so that it can have a `hide`, a `with` or a mix of rules.
  random.times(0, 5, makeEdit);
  const [before, callers] = [filesOf(maker.library), callersOf(maker.library)];
  const edits = random.times(1, 3, makeEdit);
  return { before, after: filesOf(maker.library), callers, edits };
}

module.exports = { releasesOf };
