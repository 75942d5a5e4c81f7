'use strict';

// The running processes, on each system. A zombie has ended, and is left out.

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { project } = require('./project.js');

/** A slim Linux has no `ps`. */
function fromProc() {
  return fs.readdirSync('/proc').flatMap((pid) => {
    try {
      const [state, parent, group] = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
      return [[pid, parent, group, state, fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8')]];
    } catch {
      return [];
    }
  });
}

function rowsOf(program, args) {
  const lines = execFileSync(program, args, { encoding: 'utf8' }).trim().split('\n');
  const rows = lines.map((line) => /(\d+) +(\d+) +(\d+) +(\S+) *(.*)/.exec(line).slice(1));
  return rows.filter(([, , , , command]) => !command.startsWith(program));
}

const fromPs = () =>
  rowsOf('ps', ['-Aww', ...['pid=', 'ppid=', 'pgid=', 'stat=', 'command='].flatMap((it) => ['-o', it])]);

/** Wine has no PowerShell, and today's Windows no `wmic`. */
const WMI = `For Each it In GetObject("winmgmts:").ExecQuery("SELECT * FROM Win32_Process")
WScript.Echo it.ProcessId & " " & it.ParentProcessId & " 0 R " & it.Name
Next`;
let script;

function fromWmi() {
  script ??= path.join(project({ 'list.vbs': WMI }), 'list.vbs');
  return rowsOf('cscript', ['//nologo', script]);
}

function processes() {
  const rows = ({ linux: fromProc, win32: fromWmi }[process.platform] ?? fromPs)();
  return rows
    .filter(([pid, , , state]) => /^\d+$/.test(pid) && !state.startsWith('Z'))
    .map(([pid, parent, group, , command]) => ({ pid: +pid, parent: +parent, group: +group, command }));
}

function descendantsOf(pid, all = processes()) {
  const children = all.filter(({ parent }) => parent === pid);
  return children.flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

/** Those of `started` that have not ended. Windows soon gives an id to another process. */
const stillRunning = (started) =>
  processes().filter((now) => started.some(({ pid, command }) => pid === now.pid && command === now.command));

module.exports = { descendantsOf, processes, stillRunning };
