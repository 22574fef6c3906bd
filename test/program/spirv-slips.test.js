// Modules that spirv-val complains of: those that drivers take, and broken ones.
import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { mend } from '../../out/program/spirv/mend/index.js';
import { SpirvModule } from '../../out/program/spirv/module.js';
import { makePlain } from '../../out/program/spirv/plain/index.js';
import { checkForDriver } from '../../out/program/spirv/validation/index.js';
import { runStepsSync } from '../../out/program/steps.js';
import { mechanisms, queue, refusal, shared, testIf } from '../support/device.js';
import { assemble, spirvOf } from '../support/spirv.js';

const running = testIf(mechanisms['SPIR-V'] !== 'no', 'SPIR-V and SPIR');
const fromSpirv = (bytes, options) => sycl.KernelBundle.fromSpirv(queue.context, bytes, options);
const check = (bytes) => runStepsSync(checkForDriver(bytes));

/** A kernel that stores its global id plus 7, with any of its parts changed. `damage` comes last. */
function moduleWith(parts, damage = '') {
  const {
    head = 'OpCapability Int64',
    inputs = '%id',
    decorations = '',
    types = '',
    storage = 'Input',
    index = '%ids = OpLoad %long3 %id \n %x = OpCompositeExtract %long %ids 0',
    body = '%sum = OpIAdd %long %x %seven',
    functions = '',
  } = parts;
  return assemble(`
    OpCapability Addresses
    OpCapability Kernel
    ${head}
    OpMemoryModel Physical64 OpenCL
    OpEntryPoint Kernel %k "k" ${inputs}
    OpDecorate %id BuiltIn GlobalInvocationId
    ${decorations}
    %void = OpTypeVoid
    %bool = OpTypeBool
    %long = OpTypeInt 64 0
    %long3 = OpTypeVector %long 3
    %zero = OpConstant %long 0
    %seven = OpConstant %long 7
    %input = OpTypePointer ${storage} %long3
    %pointer = OpTypePointer CrossWorkgroup %long
    %signature = OpTypeFunction %void %pointer
    ${types}
    %id = OpVariable %input ${storage}
    ${functions}
    %k = OpFunction %void None %signature
    %out = OpFunctionParameter %pointer
    %entry = OpLabel
    ${index}
    ${body}
    %place = OpInBoundsPtrAccessChain %pointer %out %x
    OpStore %place %sum
    ${damage}
    OpReturn
    OpFunctionEnd`);
}

const noWrap = 'OpDecorate %sum NoSignedWrap\n';
const aliasing = {
  head: 'OpCapability Int64 \n OpCapability MemoryAccessAliasingINTEL \n OpExtension "SPV_INTEL_memory_access_aliasing"',
  types:
    '%domain = OpAliasDomainDeclINTEL \n %scope = OpAliasScopeDeclINTEL %domain \n %scopes = OpAliasScopeListDeclINTEL %scope',
};

const slips = {
  'an undeclared extension': { decorations: noWrap },
  'an undeclared capability': { head: '' },
  'a capability without its extension': {
    head: 'OpCapability Int64 \n OpCapability ArbitraryPrecisionIntegersINTEL',
  },
  'a repeated decoration': { decorations: noWrap + noWrap },
  'an unlisted built-in': { inputs: '' },
  'a type that is declared twice': {
    types: '%twin = OpTypeInt 64 0 \n %other = OpConstant %twin 7',
    body: '%sum = OpIAdd %twin %x %other',
  },
  'a block before its dominator': {
    body: `OpBranch %first
      %second = OpLabel \n %sum = OpIAdd %long %early %zero \n OpBranch %last
      %first = OpLabel \n %early = OpIAdd %long %x %seven \n OpBranch %second
      %last = OpLabel`,
  },
  'a phi with an entry for each case': {
    body: `%early = OpIAdd %long %x %seven \n OpSwitch %x %other 0 %last 1 %last
      %other = OpLabel \n OpBranch %last
      %last = OpLabel \n %sum = OpPhi %long %early %entry %early %entry %zero %other`,
  },
  'one condition for two vectors': {
    types: '%sevens = OpConstantComposite %long3 %seven %seven %seven',
    body: `%isSmall = OpULessThan %bool %x %seven \n %chosen = OpSelect %long3 %isSmall %sevens %ids
      %lane = OpCompositeExtract %long %chosen 2 \n %sum = OpIAdd %long %x %lane`,
  },
  'a definition that is also imported': {
    head: 'OpCapability Int64 \n OpCapability Linkage',
    decorations: 'OpDecorate %add LinkageAttributes "add" Import',
    types: '%adding = OpTypeFunction %long %long',
    functions: `%add = OpFunction %long None %adding \n %n = OpFunctionParameter %long \n %start = OpLabel
      %more = OpIAdd %long %n %seven \n OpReturnValue %more \n OpFunctionEnd`,
    body: '%sum = OpFunctionCall %long %add %x',
  },
  'hints on aliasing': aliasing,
};

/** Drivers may well refuse these, but the validator must not. */
const extensions = {
  'an extension that is newer than any validator': {
    head: 'OpCapability Int64 \n OpCapability !8000 \n OpExtension "SPV_INTEL_of_the_future"',
    decorations: 'OpDecorate %sum !8001',
    // Two instructions of 4 and 2 words, with the opcodes 8002 and 8003.
    body: '%sum = OpIAdd %long %x %seven \n %502 = OpUndef %long \n !0x00041f42 %long !501 %x \n !0x00021f43 %x',
  },
  'function pointers': {
    head: 'OpCapability Int64 \n OpCapability FunctionPointersINTEL \n OpExtension "SPV_INTEL_function_pointers"',
    types: '%adding = OpTypeFunction %long %long \n %code = OpTypePointer Function %adding',
    body: '%callee = OpConvertUToPtr %code %x \n %sum = OpFunctionPointerCallINTEL %long %callee %x',
  },
  'integers of odd widths': {
    head: 'OpCapability Int64 \n OpCapability ArbitraryPrecisionIntegersINTEL',
    types: '%odd = OpTypeInt 33 0',
    body: '%narrow = OpUConvert %odd %x \n %sum = OpUConvert %long %narrow',
  },
};

const damage = '%wrong = OpFAdd %long %x %seven';

async function resultOf(bundle) {
  const out = shared(BigInt64Array, [0n, 0n]);
  await queue.parallelFor(2, bundle.getKernel('k'), [out]).wait();
  return [...out];
}

for (const [name, parts] of Object.entries(slips)) {
  running(`a module with ${name} runs`, async (t) => {
    t.deepEqual(await resultOf(await fromSpirv(moduleWith(parts)).build()), [7n, 8n]);
  });
}

test('no slip or extension stops the validator, or hides damage from it', (t) => {
  for (const [name, parts] of Object.entries({ ...slips, ...extensions })) {
    t.notThrows(() => check(moduleWith(parts)), name);
    t.throws(() => check(moduleWith(parts, damage)), { code: 'build', message: /FAdd/ }, name);
  }
});

test('what only looks like a slip is refused', (t) => {
  const extension = 'OpCapability Int64 \n OpExtension "SPV_KHR_no_integer_wrap_decoration"';
  const phi = slips['a phi with an entry for each case'].body;
  const order = slips['a block before its dominator'].body;
  const broken = {
    'an unknown instruction with no capability': { head: extension, types: 'OpNoLine \n !0x00011f43' },
    'a phi whose entries disagree': { body: phi.replace('%early %entry %early', '%early %entry %seven') },
    'a use that its definition does not dominate': { body: order.replace('%x %seven', '%sum %seven') },
  };
  for (const [name, parts] of Object.entries(broken))
    t.throws(() => check(moduleWith(parts)), { code: 'build', message: /spirv-val/ }, name);
});

running('a built-in that is read through a cast pointer, as by DPC++, has its value', async (t) => {
  const bytes = moduleWith({
    head: 'OpCapability Int64 \n OpCapability Int8',
    storage: 'CrossWorkgroup',
    inputs: '',
    types: `%char = OpTypeInt 8 0 \n %bytes = OpTypePointer CrossWorkgroup %char \n %eight = OpConstant %long 8`,
    index: `%first = OpBitcast %pointer %id \n %x = OpLoad %long %first
        %start = OpBitcast %bytes %id \n %later = OpInBoundsPtrAccessChain %bytes %start %eight
        %second = OpBitcast %pointer %later \n %y = OpLoad %long %second`,
    body: '%both = OpIAdd %long %x %y \n %sum = OpIAdd %long %both %seven',
  });
  t.deepEqual(await resultOf(await fromSpirv(bytes).build()), [7n, 8n]);
});

running(
  'validate: false skips the validator, and leaves nothing behind for a build that has it',
  async (t) => {
    // Rusticl has a validator of its own.
    const outcomeOf = (building) => building.then(resultOf, ({ message }) => message);
    const isPast = (outcome) => Array.isArray(outcome) || /did not build/.test(outcome);
    const bytes = moduleWith({ decorations: 'OpDecorate %seven SpecId 1' });
    const refused = refusal('build', /spirv-val/);
    const options = { validate: false };
    t.true(isPast(await outcomeOf(fromSpirv(bytes).build(options))));
    t.true(isPast(await outcomeOf(fromSpirv(bytes, options).compile().then(sycl.KernelBundle.link))));
    await t.throwsAsync(fromSpirv(bytes).build(), refused);
    await t.throwsAsync(fromSpirv(bytes).compile(), refused);
    await t.throwsAsync(fromSpirv(bytes, options).build({ validate: true }), refused);

    const sound = await fromSpirv(moduleWith({})).compile();
    t.deepEqual(await resultOf(await sycl.KernelBundle.link([sound], options)), [7n, 8n]);
    await t.throwsAsync(fromSpirv(bytes).build({ validate: 0 }), refusal('invalid', /true or false/));
    await t.throwsAsync(
      sycl.KernelBundle.link([sound], { validate: 0 }),
      refusal('invalid', /true or false/),
    );
  },
);

test('a variable that is imported and never used need not be defined', (t) => {
  const parts = {
    decorations: 'OpDecorate %spare LinkageAttributes "spare" Import',
    types: '%spare = OpVariable %pointer CrossWorkgroup',
  };
  t.deepEqual(new SpirvModule(moduleWith(parts)).imports, []);
  t.deepEqual(new SpirvModule(moduleWith({ ...parts, body: '%sum = OpLoad %long %spare' })).imports, [
    'spare',
  ]);
});

running('a module of data alone builds, and links with one that reads it', async (t) => {
  const table = spirvOf('constant long table[2] = { 7, 8 };');
  const reader = spirvOf(
    'extern constant long table[2]; kernel void k(global long* v) { v[get_global_id(0)] = table[get_global_id(0)]; }',
  );
  t.deepEqual((await fromSpirv(table).build()).kernelNames, []);
  t.deepEqual((await fromSpirv(spirvOf('')).build()).kernelNames, []);
  await t.throwsAsync(fromSpirv(reader).build(), refusal('build', /Nothing defines 'table'/));
  const objects = await Promise.all([table, reader].map((bytes) => fromSpirv(bytes).compile()));
  t.deepEqual(await resultOf(await sycl.KernelBundle.link(objects)), [7n, 8n]);
});

test('mending a mutated module gives a result or a SyclError', (t) => {
  const samples = Object.values(slips).map((parts) => new Uint32Array(moduleWith(parts).buffer));
  const changes = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(30), fc.nat(2 ** 32 - 1))), { maxLength: 3 });
  let mended = 0;
  const property = fc.property(fc.constantFrom(...samples), changes, (sample, list) => {
    const words = sample.slice();
    for (const [index, value] of list) words[index % words.length] = value;
    try {
      mend(makePlain(new SpirvModule(new Uint8Array(words.buffer)).bytes));
      mended++;
    } catch (error) {
      if (error.name !== 'SyclError') throw error;
    }
  });
  fc.assert(property, { seed: 18, numRuns: 1500 });
  t.true(mended > 300);
});
