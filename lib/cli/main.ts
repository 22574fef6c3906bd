import { messageOf } from '../support/errors.js';
import { compileFile } from './compile.js';
import { doctor } from './doctor.js';
import { inspectFile } from './inspect.js';
import { listDevices } from './ls.js';
import { UsageError, usage } from './usage.js';

const commands = new Map<string, (args: readonly string[]) => boolean | Promise<boolean>>([
  ['ls', listDevices],
  ['doctor', doctor],
  ['compile', compileFile],
  ['inspect', inspectFile],
]);

async function main([name = '', ...args]: string[]): Promise<number> {
  if (name === 'help' || [name, ...args].some((word) => word === '--help' || word === '-h')) {
    console.log(usage);
    return 0;
  }
  try {
    const command = commands.get(name);
    if (!command) throw new UsageError(name ? `There is no command "${name}".` : 'Name a command.');
    if (command.length === 0 && args.length > 0) throw new UsageError(`${name} takes no arguments.`);
    return (await command(args)) ? 0 : 1;
  } catch (error) {
    if (error instanceof UsageError) console.error(`${usage}\n`);
    console.error(`sycl-node: ${messageOf(error)}`);
    return error instanceof UsageError ? 2 : 1;
  }
}

void main(process.argv.slice(2)).then((code) => (process.exitCode = code));
