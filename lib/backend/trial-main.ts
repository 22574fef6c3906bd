// The child process of trial.ts, which reads a request from its standard input.
import { readFileSync, writeSync } from 'node:fs';
import { deserialize } from 'node:v8';
import type { BackendProgram, ProgramInput } from './contract.js';
import { discoverBackends } from './index.js';
import { type TrialRequest, trialMarks } from './trial.js';

const { origin, units } = deserialize(readFileSync(0)) as TrialRequest;

for (const platform of discoverBackends().flatMap(({ platforms }) => platforms)) {
  const device = platform.devices().find((each) => JSON.stringify(each.origin) === JSON.stringify(origin));
  if (!device) continue;
  const context = platform.createContext([device]);
  const build = (input: ProgramInput, flags: readonly string[], compileOnly: boolean): BackendProgram =>
    context.build({ input, flags, compileOnly, devices: [device], isTrial: true }).runSync();
  writeSync(1, `${trialMarks.started}\n`);
  try {
    const programs = units.map(({ input, flags }) => build(input, flags, units.length > 1));
    const program =
      units.length > 1 ? build({ format: 'objects', programs }, [], false) : (programs[0] as BackendProgram);
    // Some drivers put off their last steps until a kernel or a binary is asked for.
    for (const name of program.kernelNames()) program.createKernel(name);
    program.binary(device).runSync();
  } catch {
    // The parent will meet the same error, and report it.
  }
  writeSync(1, `${trialMarks.survived}\n`);
  break;
}
