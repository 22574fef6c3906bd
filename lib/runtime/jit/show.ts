// What SYCL_NODE_SHOW_KERNELS prints.
import type { Inspection, Signature, Translation } from '../../compiler/signature.js';

const titleOf = ({ name }: Signature): string => `Kernel '${JSON.stringify(name).slice(1, -1)}'`;

const asComment = (text: string): string => text.replace(/^/gm, '// ');

export function inspectionOf(signature: Signature): Inspection {
  const dump = (step: string, text: string): void =>
    console.error(`// After '${step}': ${titleOf(signature)}\n${text}`);
  return {
    verifies: process.env.SYCL_NODE_VERIFY_IR === '1',
    dump: process.env.SYCL_NODE_SHOW_KERNELS === 'passes' ? dump : undefined,
  };
}

export function showTranslation(signature: Signature, { source, schedule, whyScalar }: Translation): void {
  if (process.env.SYCL_NODE_SHOW_KERNELS !== '1' && process.env.SYCL_NODE_SHOW_KERNELS !== 'passes') return;
  const form =
    whyScalar === undefined
      ? `It is vector code, of ${schedule?.lanes} lanes.`
      : `It is scalar code, because ${whyScalar}`;
  console.error(`${asComment(`${titleOf(signature)}, for ${signature.device.name}\n${form}`)}\n${source}`);
}
