#!/usr/bin/env node
import { messageOf } from '../support/errors.js';
import { doctor } from './doctor.js';
import { listDevices } from './ls.js';

const usage = `Usage: sycl-node COMMAND

  ls       list the devices, with the filter string that picks each
  doctor   show the loaders, drivers and capabilities, and run a kernel on each device`;

const commands = new Map<string, () => boolean | Promise<boolean>>([
  ['ls', listDevices],
  ['doctor', doctor],
]);

async function main([name = '', ...rest]: string[]): Promise<number> {
  if ([name, ...rest].some((word) => ['help', '--help', '-h'].includes(word))) {
    console.log(usage);
    return 0;
  }
  const command = commands.get(name);
  if (!command || rest.length > 0) {
    console.error(usage);
    return 2;
  }
  try {
    return (await command()) ? 0 : 1;
  } catch (error) {
    console.error(`sycl-node: ${messageOf(error)}`);
    return 1;
  }
}

process.exitCode = await main(process.argv.slice(2));
