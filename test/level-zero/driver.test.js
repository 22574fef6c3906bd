// The test driver is only worth trusting if it objects to what it should.
import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

import ava from 'ava';

const execute = promisify(execFile);
const sources = fileURLToPath(new URL('misuse', import.meta.url));
const hasDriver = Boolean(process.env.ZE_TEST_DRIVER);
const test = hasDriver
  ? ava
  : (title, body) => ava.skip(`${title} [needs scripts/with-driver level-zero]`, body);

let folder;

async function buildKernels() {
  const translator = process.env.ZE_TEST_LLVM_SPIRV;
  const clang = basename(translator).replace('llvm-spirv', 'clang');
  const flags = ['-c', '-emit-llvm', '-target', 'spir64', '-cl-std=CL1.2', '-O0'];
  await execute(clang, [...flags, join(sources, 'kernels.cl'), '-o', 'kernels.bc'], { cwd: folder });
  await execute(translator, ['kernels.bc', '-o', 'kernels.spv'], { cwd: folder });
}

async function buildProgram() {
  const files = ['main.cc', 'faults.cc', 'behaviour.cc'].map((name) => join(sources, name));
  await execute('c++', ['-std=c++17', ...files, '-lze_loader', '-ldl', '-o', 'misuse'], { cwd: folder });
}

if (hasDriver) {
  ava.before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'sycl-node-test-'));
    await Promise.all([buildKernels(), buildProgram()]);
  });
  ava.after.always(() => rmSync(folder, { recursive: true, force: true }));
}

async function run(scenario) {
  // A log of its own keeps these faults from failing the whole run.
  const log = join(folder, `${scenario}.log`);
  const env = { ...process.env, ZE_TEST_FAULT_LOG: log, ZE_TEST_NO_EXTENSIONS: '', ZE_TEST_IDLE: '' };
  const options = { cwd: folder, env, timeout: 60_000, killSignal: 'SIGKILL' };
  // A scenario ends with a status other than zero unless it is about leaks.
  const result = await execute('./misuse', ['kernels.spv', scenario], options).catch((error) => error);
  return {
    stdout: result.stdout.trim(),
    stderr: result.stderr,
    signal: result.signal ?? null,
    faults: existsSync(log) ? readFileSync(log, 'utf8') : '',
  };
}

const faults = {
  resetAwaitedEvent: 'zeEventHostReset: the event is in use',
  destroyEventWithSignaller: 'zeEventDestroy: the event is in use',
  signalTwice: 'already signalled',
  twoSignallers: 'already has a pending signaller',
  queryHiddenEvent: 'not host-visible',
  waitWithoutHostScope: 'signal scope leaves out the host',
  timestampWithoutFlag: 'has no timestamps',
  indexOutsidePool: 'outside the pool',
  indexTakenTwice: 'the index is taken',
  freeMemoryInUse: 'the memory is in use',
  freeTwice: 'dead or unknown allocation',
  hugeWithoutRelaxedLimits: 'over 4 GiB',
  destroyBusyList: 'the list is in use',
  destroyBusyKernel: 'the kernel is in use',
  destroyModuleWithKernel: 'the module has live children',
  destroyPoolWithEvent: 'the pool has live children',
  destroyContextWithList: 'the context has live children',
  destroyTwice: 'dead or unknown list handle',
  unsetArgument: 'argument 1 of add is not set',
  wrongArgumentSize: 'wrong size 8 for argument 1',
  ordinaryPointerArgument: 'argument 0 of add is not USM',
  argumentOfAnotherDevice: 'memory of another device',
  undeclaredIndirectAccess: 'not declared for indirect access',
  groupSizeNotSet: 'the group size is not set',
  groupSizeOverLimit: 'over the limit',
  groupSizeAgainstRequired: 'not the required one',
  moduleOnAnotherDevice: 'built for another device',
  kernelOnCopyList: 'copy-only',
  oddPattern: 'not a power of two',
  longPattern: "over the queue group's limit",
  copyPastEnd: 'outside its allocation',
  regionPastEnd: 'outside its allocation',
  overlappingCopy: 'overlap',
  prefetchDeviceMemory: 'not shared',
  adviseHostMemory: 'not shared',
  eventOfAnotherContext: 'the event belongs to another context',
  memoryOfAnotherContext: 'the memory belongs to another context',
  executeOpenList: 'the list is not closed',
  executeRunningList: 'the list is still running',
  executeOnOtherGroup: 'for another queue group',
  appendToClosedList: 'the list is closed',
  freeRecordedMemory: 'the memory is in a regular list',
  wrongStype: 'wrong stype',
  leakAtExit: 'still alive: context=1 list=1 memory=1',
};

for (const [scenario, message] of Object.entries(faults)) {
  test(`the test driver reports ${scenario}`, async (t) => {
    const result = await run(scenario);
    t.regex(result.faults, new RegExp(`^Level Zero test driver: FAULT: .*${message}.*\n$`));
    t.is(result.stderr, result.faults);
    t.is(result.signal, null);
  });
}

const outputs = {
  unorderedCommands: 'reordered',
  orderedCommands: 'in order',
  newMemory: 'a5a5a5a5 a5a5a5a5',
  manyLaunches: '10000 10000',
  localMemoryAndOffset: '01237654',
  declaredIndirectAccess: '7',
  printFromNativeBinary: 'tag 3, constant 42, null 1',
  badModules: 'foreign\nerror: unknown build flag -cl-mad-enable',
  outOfMemory: 'allocation\nappend',
  deviceLost: 'lost pending lost lost ok lost',
  cleanExit: '0',
};

for (const [scenario, stdout] of Object.entries(outputs)) {
  test(`the test driver runs ${scenario}`, async (t) => {
    t.deepEqual(await run(scenario), { stdout, stderr: '', signal: null, faults: '' });
  });
}

test('touching device memory from the host crashes', async (t) => {
  t.like(await run('touchDeviceMemory'), { signal: 'SIGSEGV', stdout: '' });
});
