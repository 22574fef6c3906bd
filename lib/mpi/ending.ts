// How a rank ends. One that fails leaves without finalizing MPI, at which its launcher ends all the others.
import { undelivered } from '../graph/failure.js';
import { findBlocker, waitSync } from '../graph/waiting.js';
import { SyclError } from '../support/errors.js';
import { attempt, fs } from '../support/files.js';
import { launcherSocket } from './launcher.js';
import type { MpiTransport } from './mpi-transport.js';
import type { Traffic } from './traffic.js';

function report(rank: number, error: unknown): void {
  const text = process.getBuiltinModule('node:util').inspect(error);
  console.error(`sycl-node: rank ${rank} ends the job, since others may be waiting for it:\n${text}`);
}

export function endJob(rank: number, error: unknown): never {
  report(rank, error);
  process.exit(1);
}

/** MPICH's launcher ignores the end of a rank that has not greeted it, and the others would wait in `init` for ever. */
export function greetLauncherAtFailure(hasGreeted: () => boolean): void {
  if (!process.env.PMI_FD) return;
  process.on('exit', (code) => {
    const socket = code !== 0 && !hasGreeted() && launcherSocket();
    if (!socket) return;
    attempt(() => {
      fs().writeSync(socket, 'cmd=init pmi_version=1 pmi_subversion=1\n');
      fs().readSync(socket, new Uint8Array(256));
    });
  });
}

/** Only process.exit() leaves any that can still run. */
function finishMessages({ commands }: Traffic): void {
  const blocker = findBlocker([...commands])?.description.host?.blocker;
  if (blocker) throw new SyclError('invalid', `It exits with a message that is still behind ${blocker}.`);
  waitSync([...commands]);
}

export function finalizeAtExit(transport: MpiTransport, traffic: Traffic): void {
  process.on('exit', (code) => {
    const hasFailed = (): boolean => code !== 0 || Boolean(Number(process.exitCode)) || undelivered.size > 0;
    if (hasFailed()) return;
    try {
      finishMessages(traffic);
      if (hasFailed()) throw [...undelivered][0]?.deliver() as Error;
      transport.finalize();
    } catch (error) {
      report(transport.rank, error);
      process.exitCode = 1;
    }
  });
}

/** In a world of one, a receive keeps no process alive, since only this thread could send to it. */
export function reportUnmatchedAtExit({ commands }: Traffic): void {
  let ranDry = false;
  process.on('beforeExit', () => (ranDry = true));
  process.on('exit', (code) => {
    const receive = [...commands].find(({ state }) => state === 'started');
    if (!ranDry || !receive) return;
    console.error(`sycl-node: the ${receive.describe()} never ended, because nothing was sent to it.`);
    if (!code) process.exitCode = 1;
  });
}
