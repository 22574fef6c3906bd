import { KernelBundle } from '../api/kernel/kernel-bundle.js';
import { Queue } from '../api/queue/queue.js';
import { describeOrigin } from '../program/container.js';
import { inputFromFile } from '../program/input.js';
import { parseSourceArguments } from './source-arguments.js';
import { UsageError } from './usage.js';

interface Listed {
  readonly name: string;
  readonly parameters: readonly { name: string; type: string; kind?: string; byteSize?: number }[];
  readonly requiredGroup?: readonly number[] | undefined;
}

/** A file's names must not be able to steer the terminal. */
function print(line: string): void {
  console.log(line.replace(/\p{Cc}/gu, '?'));
}

function list(kernels: readonly Listed[]): void {
  for (const { name, parameters, requiredGroup } of kernels) {
    const group = requiredGroup?.some(Boolean) ? `, in work-groups of [${requiredGroup.join(', ')}]` : '';
    print(`kernel ${name}(${parameters.map((each) => `${each.type} ${each.name}`).join(', ')})${group}`);
    for (const { name, kind, byteSize } of parameters)
      if (kind === 'struct' && byteSize) print(`  ${name} has ${byteSize} bytes`);
  }
}

export async function inspectFile(args: readonly string[]): Promise<boolean> {
  const { file, options, output } = parseSourceArguments('inspect', args);
  if (output !== undefined) throw new UsageError('inspect writes no file, so it takes no -o.');
  const input = inputFromFile(file);
  if (input.format !== 'source' && options.flags.length > 0)
    throw new Error(`${file} is already compiled, so it takes no compiler's flags.`);
  if (input.format === 'spirv') {
    print(`SPIR-V with the capabilities ${input.module.capabilities.join(', ')}`);
    for (const { id, type } of input.module.specializationConstants)
      print(`specialization constant ${id}: ${type}`);
    const { signatures, imports, exports } = input.module;
    for (const name of imports) print(`imports ${name}`);
    if (signatures.length === 0) for (const name of exports) print(`exports ${name}`);
    list(signatures);
  } else if (input.format === 'binary') {
    print(`A binary for ${describeOrigin(input.container.origin)}`);
    list(input.container.signatures);
  } else {
    const { context, device } = new Queue();
    const bundle = await KernelBundle.fromFile(context, file).build({ ...options, devices: [device] });
    print(`OpenCL C, as ${device.name} builds it`);
    const kernels = bundle.kernelNames.map((name) => bundle.getKernel(name));
    list(
      kernels.map((k) => ({
        name: k.name,
        parameters: k.parameters,
        requiredGroup: k.getInfo('compile_work_group_size'),
      })),
    );
  }
  return true;
}
