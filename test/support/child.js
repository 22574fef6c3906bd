// Runs programs in a new process, for what only a whole process can show.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

export const runNode = (args, options) => runCommand(process.execPath, args, options);

export function runCommand(command, args, { env = {}, cwd = checkout, timeout = 240_000 } = {}) {
  const options = { cwd, env: { ...process.env, ...env }, timeout, killSignal: 'SIGKILL' };
  return new Promise((resolve) => {
    execFile(command, args, options, (error, stdout, stderr) => {
      // scripts/with-driver looks for Oclgrind's reports on our own standard error.
      if (/^\t(Kernel|Error): /m.test(stderr)) process.stderr.write(stderr);
      resolve({
        code: error ? (error.signal ?? error.code) : 0,
        stdout: stdout.trim(),
        stderr: stderr.trim(),
      });
    });
  });
}

export function runSource(source, options) {
  return runNode(['--expose-gc', '--input-type=module', '--eval', source], options);
}

/** Runs an async function's text, as `program(sycl, support, input)`, and prints what it returns as JSON. */
export async function runProgram(program, { input, ...options } = {}) {
  const result = await runSource(
    `import * as sycl from 'sycl-node';
    import * as support from './test/support/kernels.js';
    const value = await (${program})(sycl, support, ${JSON.stringify(input)});
    if (value !== undefined) console.log(JSON.stringify(value));`,
    options,
  );
  return result;
}

/** The same, for a program that must end well. */
export async function valueOf(t, program, options) {
  const { code, stdout, stderr } = await runProgram(program, options);
  t.is(code, 0, stderr);
  return JSON.parse(stdout);
}

export function temporaryFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'sycl-node-test-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
