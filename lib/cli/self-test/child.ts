// Runs one child process, and says how it ended.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

import { packageFolder } from '../../backend/native/addon.js';
import { type Message, type Outcome, type Request, messageIn } from './protocol.js';

const keptErrorLength = 4000;

/** Node's own report of an error has the message among lines of source and stack. */
function causeIn(errors: string): string {
  const lines = errors.trim().split('\n');
  return lines.findLast((line) => /^\w*Error\b/.test(line)) ?? lines.at(-1) ?? '';
}

/** Gives undefined if the child ends well. It is killed if it is silent for the time limit. */
export function runChild(
  request: Request,
  limitSeconds: number,
  receive: (message: Message) => void,
): Promise<Outcome | undefined> {
  const program = join(packageFolder(), 'dist', 'library', 'self-test.cjs');
  const child = spawn(process.execPath, [program, JSON.stringify(request)], {
    stdio: ['ignore', 'pipe', 'pipe'],
    // The user's preloads, debugger and trace file are not for the child.
    env: { ...process.env, NODE_OPTIONS: '', SYCL_NODE_TRACE: '', ELECTRON_RUN_AS_NODE: '1' },
  });
  const lines = createInterface(child.stdout);
  let errors = '';
  child.stderr
    .setEncoding('utf8')
    .on('data', (text: string) => (errors = (errors + text).slice(-keptErrorLength)));

  return new Promise((resolve) => {
    const timer = setTimeout(() => {
      // A process that is stuck in a driver may outlive the signal, so nothing waits for its end.
      child.kill('SIGKILL');
      child.unref();
      finish({ verdict: 'hung', detail: `no answer in ${limitSeconds} s` });
    }, limitSeconds * 1000);

    function finish(outcome: Outcome | undefined): void {
      clearTimeout(timer);
      lines.removeAllListeners('line');
      child.stdout.destroy();
      child.stderr.destroy();
      resolve(outcome);
    }

    lines.on('line', (line) => {
      const message = messageIn(line);
      if (!message) return;
      timer.refresh();
      receive(message);
    });
    child.on('error', ({ message }) => finish({ verdict: 'error', detail: message }));
    child.on('close', (code, signal) => {
      const detail = [`the process ended with ${signal ?? `code ${code}`}`, causeIn(errors)]
        .filter(Boolean)
        .join(': ');
      finish(code === 0 ? undefined : { verdict: 'crashed', detail });
    });
  });
}
