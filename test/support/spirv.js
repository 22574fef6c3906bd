import { execFileSync } from 'node:child_process';

import { settingsFrom } from '../../out/program/options.js';
import { inputFromText } from '../../out/program/input.js';
import { prepareSource } from '../../out/program/source/prepare.js';
import { compileToSpirv } from '../../out/program/spirv/compile.js';
import { runStepsSync } from '../../out/program/steps.js';

export function spirvOf(text, flags = []) {
  const source = runStepsSync(prepareSource(inputFromText(text).source, settingsFrom({}), () => []));
  return new Uint8Array(runStepsSync(compileToSpirv(source, flags)).bytes);
}

/** Ids that are numbers keep them. A `!` and a number is that very word, whatever the assembler knows. */
export function assemble(text, version = '1.0') {
  const args = ['--target-env', `spv${version}`, '--preserve-numeric-ids', '-o', '-', '-'];
  return new Uint8Array(execFileSync('spirv-as', args, { input: text }));
}

export const sampleSource = `
int __attribute__((overloadable)) __spirv_SpecConstant(int id, int value);
float __attribute__((overloadable)) __spirv_SpecConstant(int id, float value);
bool __attribute__((overloadable)) __spirv_SpecConstant(int id, bool value);
typedef struct { char tag; float2 weights; } Item;

kernel void scale(global float* values, float by) { values[get_global_id(0)] *= by; }
kernel void mixed(global long* out, uint a, short b, int2 c, Item item) { *out = (long)a + b + c.y + item.tag; }
kernel void tuned(global float* out) {
  *out = __spirv_SpecConstant(7, 3) * __spirv_SpecConstant(8, 0.5f) + (__spirv_SpecConstant(9, (bool)false) ? 100 : 0);
}
__attribute__((reqd_work_group_size(4, 1, 1))) kernel void reverse(global int* v, local int* tile) {
  tile[get_local_id(0)] = v[get_global_id(0)];
  barrier(CLK_LOCAL_MEM_FENCE);
  v[get_global_id(0)] = tile[3 - get_local_id(0)];
}`;
