// From a function's text and its captures' types to OpenCL C: lower, run the passes, emit.
import { SyclError } from '../support/errors.js';
import { scalars } from '../support/scalars.js';
import { globalNamed } from './builtins/globals.js';
import { coordinates, ndItem, tupleOfIds } from './builtins/items.js';
import { Captures } from './captures.js';
import { emit } from './emit/function.js';
import { Names } from './emit/names.js';
import { type Form, driverForm, scalarLoopForm, vectorForm } from './form.js';
import { hasBarrier } from './groups/phases.js';
import type { IrFunction } from './ir/nodes.js';
import { hasLoop, hasPrivateArray, someStatement } from './ir/walk.js';
import type { Context, Findings } from './lower/context.js';
import { EdgeReads } from './lower/edge-reads.js';
import { Lowering, closureOf } from './lower/lowering.js';
import type { Closure, Scalar, Value } from './lower/values.js';
import { Parameters } from './parameters.js';
import { type Unit, runPasses } from './passes/index.js';
import { narrowParameters } from './passes/narrow-parameters.js';
import { neededVariables } from './passes/tidy.js';
import { Reductions } from './reductions.js';
import type { EntryPoint, Inspection, Signature, Translation } from './signature.js';
import { Refusal, excerptOf, parseFunction, refuse } from './source.js';
import { Obstacle } from './vector/obstacles.js';
import { WorkLoops } from './work-loops.js';

type Lower = (context: Context, parameters: Parameters, captures: Captures) => void;

const reduces = ({ captures }: Signature): boolean => captures.some(({ kind }) => kind === 'reduction');

function lowerMain(kernel: Closure): Lower {
  return (context, parameters, captures) => {
    const { signature, form } = context;
    const mostParameters = signature.shape === 'single' ? 1 : 2;
    const extra = kernel.node.params[mostParameters];
    if (extra?.type === 'ObjectPattern') {
      const shown =
        mostParameters === 1
          ? '({ x, y }) => …'
          : '(i, { x, y }) => …, or in two dimensions ([r, c], { x, y }) => …';
      refuse('The kernel has too many parameters', `Write ${shown}`);
    }
    const run = (item: Value | undefined): void =>
      void context.call(kernel, [...(item ? [item] : []), captures.objectFor(-1)]);
    const runAt = (ids: Scalar[]): void => run(ids.length === 1 ? ids[0] : tupleOfIds(context, ids));
    const loops = new WorkLoops(context, parameters);
    const reductions = (): Reductions => new Reductions(context, parameters, captures, false);
    if (signature.shape === 'plain') {
      if (reduces(signature)) reductions().lowerOverRange(loops, runAt);
      else if (form.ownsLoops) loops.overRange(runAt);
      else runAt(coordinates(context, 'get_global_id'));
      return;
    }
    const runItem = (): void => run(signature.shape === 'groups' ? ndItem(context) : undefined);
    const lowerItem = reduces(signature) ? () => reductions().lowerItem(runItem) : runItem;
    if (form.ownsLoops) loops.overGroups(lowerItem);
    else lowerItem();
  };
}

function noFindings(): Findings {
  return {
    indexChecks: [],
    arrayNames: [],
    groupCalls: [],
    writtenCaptures: new Set(),
    synchronizes: false,
    usesSubGroups: false,
  };
}

/** A translation into one form. */
class Attempt {
  readonly main: Unit;
  #findings = noFindings();
  readonly #edges = new EdgeReads();

  constructor(
    private readonly signature: Signature,
    kernel: Closure,
    private readonly form: Form,
  ) {
    this.main = this.#lowerMain(kernel);
  }

  finish(inspection: Inspection, whyScalar?: string): Translation {
    const { signature, form, main } = this;
    const hasLoops = someStatement(
      main.kernel.body,
      (statement) => statement.op === 'items' && hasLoop(statement.body),
    );
    const lowerFinish: Lower = (...parts) => new Reductions(...parts, true).lowerFinish();
    const finishForm = driverForm({ ...signature, subGroupSize: 1 });
    const units = reduces(signature)
      ? [main, this.#lower(`${main.kernel.name}finish`, finishForm, lowerFinish, new EdgeReads())]
      : [main];
    const entries = units.map((unit) => this.#compile(unit, inspection));
    const { indexChecks, arrayNames, groupCalls, synchronizes, usesSubGroups } = this.#findings;
    return {
      source: emit(
        units.map(({ kernel }) => kernel),
        signature.mixesTypes,
      ),
      main: entries[0] as EntryPoint,
      finish: entries[1],
      schedule: form.ownsLoops ? { lanes: form.lanes, hasLoops, frameBytes: main.frameBytes } : undefined,
      whyScalar,
      indexChecks: [...new Map(indexChecks.map((check) => [JSON.stringify(check), check])).values()],
      arrayNames,
      groupCalls,
      testedReads: this.#edges.positions,
      synchronizes,
      usesSubGroups,
      needsDriverSubGroups: usesSubGroups && form.subGroups === 'driver',
    };
  }

  /** Until its tested reads are known, a kernel seems to find every element, and may be refused for that alone. */
  #lowerMain(kernel: Closure): Unit {
    for (;;) {
      this.#findings = noFindings();
      try {
        const unit = this.#lower(new Names().of(this.signature), this.form, lowerMain(kernel), this.#edges);
        if (!this.#edges.findsMore()) return unit;
      } catch (error) {
        if (!(error instanceof Refusal) || !this.#edges.findsMore()) throw error;
      }
    }
  }

  #lower(name: string, form: Form, lower: Lower, edges: EdgeReads): Unit {
    const { signature } = this;
    const parameters = new Parameters(form.ownsLoops && !signature.sharesMemory);
    const boundsErrorRecord = signature.checksBounds
      ? parameters.get('boundsErrorRecord', 'boundsErrorRecord', 'int', { space: 'global' })
      : undefined;
    const context = new Lowering(signature, form, this.#findings, boundsErrorRecord, edges, globalNamed);
    lower(context, parameters, new Captures(context, parameters));
    const isSized = form.subGroups === 'driver' && form.subGroupSize > 0;
    const attribute = isSized ? `intel_reqd_sub_group_size(${form.subGroupSize})` : undefined;
    const kernel: IrFunction = { name, parameters: [], body: context.flow.block, attribute };
    return { kernel, signature, form, parameters, frameBytes: 0 };
  }

  #compile(unit: Unit, inspection: Inspection): EntryPoint {
    runPasses(unit, inspection);
    const { kernel, parameters } = unit;
    const { variables, plans } = parameters.select(
      neededVariables(kernel.body),
      this.#findings.writtenCaptures,
    );
    const narrowed = (kernel.parameters = narrowParameters(kernel.body, variables));
    const passed = plans.map((plan, i) =>
      narrowed[i] === variables[i] ? plan : { ...plan, scalar: scalars.float },
    );
    return { name: kernel.name, parameters: passed };
  }
}

/** PoCL miscompiles barriers in loops, and puts a private array on its stack once for each work-item of a group. */
function needsOwnLoops({ kernel: { body }, signature }: Unit): boolean {
  return reduces(signature) || hasBarrier(body) || hasPrivateArray(body);
}

function translateOrRefuse(signature: Signature, inspection: Inspection): Translation {
  const { device, shape, rows } = signature;
  const kernel = closureOf(parseFunction(signature.text, 'the kernel'));
  const inForm = (form: (signature: Signature) => Form): Attempt =>
    new Attempt(signature, kernel, form(signature));
  if (!device.prefersContiguousChunks)
    return inForm(driverForm).finish(inspection, 'this device runs work-items side by side itself.');
  if (shape === 'single') return inForm(driverForm).finish(inspection, 'it is a single task.');
  if (device.lanes === 1) {
    const attempt = inForm(driverForm);
    return (needsOwnLoops(attempt.main) ? inForm(scalarLoopForm) : attempt).finish(
      inspection,
      'vector code is turned off.',
    );
  }
  if (rows === 'single')
    return inForm(scalarLoopForm).finish(inspection, "its work-groups' last dimension is 1.");
  try {
    return inForm(vectorForm).finish(inspection);
  } catch (error) {
    if (!(error instanceof Obstacle)) throw error;
    return inForm(scalarLoopForm).finish(inspection, `${error.message}.${excerptOf(error.place)}`);
  }
}

export function translate(signature: Signature, inspection: Inspection = {}): Translation {
  try {
    return translateOrRefuse(signature, inspection);
  } catch (error) {
    const isTooDeep = error instanceof RangeError && /call stack/.test(error.message);
    const refusal = isTooDeep
      ? new Refusal('The code is nested too deeply. Break it up with variables.')
      : error;
    if (!(refusal instanceof Refusal)) throw error;
    throw new SyclError(
      refusal.code,
      `Kernel '${signature.name}' cannot be translated. ${refusal.message}${excerptOf(refusal.place)}`,
    );
  }
}
