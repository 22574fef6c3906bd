// From a function's text and its captures' types to OpenCL C: lower, run the passes, emit.
import { scalars } from '../support/scalars.js';
import { globalNamed } from './builtins/globals.js';
import { emit } from './emit/function.js';
import { Names } from './emit/names.js';
import { lowerMain, reduces } from './entry.js';
import { type Form, driverForm, scalarLoopForm, vectorForm } from './form.js';
import { type Footprint, footprintIn } from './fusion/footprint.js';
import { hasBarrier } from './groups/phases.js';
import type { IrFunction } from './ir/nodes.js';
import { hasLoop, hasPrivateArray, someStatement } from './ir/walk.js';
import type { Context, Findings } from './lower/context.js';
import { EdgeReads } from './lower/edge-reads.js';
import { Lowering, closureOf } from './lower/lowering.js';
import type { Closure } from './lower/values.js';
import { Captures } from './outside/captures.js';
import { Parameters } from './parameters.js';
import { type Unit, runPasses } from './passes/index.js';
import { narrowParameters } from './passes/narrow-parameters.js';
import { neededVariables } from './passes/tidy.js';
import { racesIn } from './races.js';
import { Totals, totalsOf } from './reductions/totals.js';
import { Span, spansOf } from './reductions/spans.js';
import { refusalError } from './report.js';
import { Restart, Revisions } from './revisions.js';
import type { EntryPoint, Inspection, Race, Signature, Translation } from './signature.js';
import { Refusal, excerptOf, parseFunction } from './source.js';
import type { Surroundings } from './surroundings.js';
import { notePosition } from './syntax.js';
import { Obstacle } from './vector/obstacles.js';

type Lower = (context: Context, parameters: Parameters, captures: Captures) => void;

/** What all attempts at one kernel share. */
interface Job {
  readonly signature: Signature;
  readonly surroundings: Surroundings;
  readonly kernel: Closure;
  readonly revisions: Revisions;
}

function noFindings(): Findings {
  return {
    ids: new Map(),
    indexChecks: [],
    arrayNames: [],
    groupCalls: [],
    writtenCaptures: new Set(),
    pausingFunctions: new Map(),
    readsPastEdges: new Map(),
    growingStores: new Map(),
    namingCalls: new Map(),
    spilledNumbers: [],
    ordinaryStores: new Map(),
    synchronizes: false,
    usesSubGroups: false,
    seesGroups: false,
    usesWholeIndex: false,
    laterFeatures: { subGroups: false, scopedFences: false },
  };
}

/** All that is wrong with a kernel. */
class Refusals extends Error {
  constructor(readonly all: readonly Refusal[]) {
    super();
  }
}

/** A translation into one form. */
class Attempt {
  readonly main: Unit;
  #findings = noFindings();
  readonly #edges = new EdgeReads();

  readonly #races: Race[];

  constructor(
    private readonly job: Job,
    private readonly form: Form,
  ) {
    this.main = this.#lowerMain();
    this.#races =
      job.signature.shape === 'single' ? [] : racesIn(this.main.kernel.body, this.#findings.ordinaryStores);
  }

  get footprint(): Footprint {
    return footprintIn(this.main.kernel.body, this.main.parameters, this.#findings);
  }

  finish(inspection: Inspection, whyScalar?: string): Translation {
    const { form, main } = this;
    const { signature, revisions } = this.job;
    const hasLoops = someStatement(
      main.kernel.body,
      (statement) => statement.op === 'items' && hasLoop(statement.body),
    );
    const finishForm = driverForm({ ...signature, subGroupSize: 0 });
    const after = (suffix: string, lower: Lower): Unit =>
      this.#lower(main.kernel.name + suffix, finishForm, lower, new EdgeReads());
    const finish =
      totalsOf(signature).length > 0
        ? [after('finish', (...parts) => new Totals(...parts, true).lowerFinish())]
        : [];
    const spans = spansOf(signature);
    const folds = spans.map((span, i) =>
      after(`fold${i}`, (...parts) => new Span(...parts, span).lowerFold()),
    );
    const units = [main, ...folds, ...finish];
    const entries = units.map((unit) => this.#compile(unit, inspection));
    const { indexChecks, readsPastEdges, usesSubGroups } = this.#findings;
    const {
      arrayNames,
      groupCalls,
      pausingFunctions,
      namingCalls,
      writtenCaptures,
      spilledNumbers,
      synchronizes,
      usesWholeIndex,
    } = this.#findings;
    const testedReads = this.#edges.positions;
    for (const [text, ends] of readsPastEdges) for (const end of ends) notePosition(testedReads, text, end);
    return {
      source: emit(
        units.map(({ kernel }) => kernel),
        signature.mixesTypes,
      ),
      main: entries[0] as EntryPoint,
      finish: entries[1 + spans.length],
      spans: spans.map((span, i) => ({ ...span, fold: entries[1 + i] as EntryPoint })),
      schedule: form.ownsLoops ? { lanes: form.lanes, hasLoops, frameBytes: main.frameBytes } : undefined,
      whyScalar,
      indexChecks: [...new Map(indexChecks.map((check) => [JSON.stringify(check), check])).values()],
      ...{
        arrayNames,
        groupCalls,
        testedReads,
        pausingFunctions,
        namingCalls,
        writtenCaptures,
        spilledNumbers,
      },
      ...{ synchronizes, usesSubGroups, usesWholeIndex },
      growingStores: this.#findings.growingStores,
      seesGroups: this.#findings.seesGroups,
      races: this.#races,
      usesRandom: revisions.has('random'),
      laterFeatures: this.#findings.laterFeatures,
    };
  }

  /**
   * Until its tested reads are known, a kernel seems to find every element, and may be refused for that alone. After a
   * refusal that stands, it is lowered once more to gather all its problems.
   */
  #lowerMain(): Unit {
    const { signature, kernel } = this.job;
    const lower: Lower = (...parts) => lowerMain(kernel, ...parts);
    let first: Refusal | undefined;
    for (;;) {
      const problems: Refusal[] = [];
      this.#findings = noFindings();
      try {
        const unit = this.#lower(new Names().of(signature), this.form, lower, this.#edges, first && problems);
        if (this.#edges.findsMore()) first = undefined;
        else if (first) throw new Refusals(problems.length > 0 ? problems : [first]);
        else return unit;
      } catch (error) {
        if (!(error instanceof Refusal) && !(error instanceof Restart)) throw error;
        if (this.#edges.findsMore() || error instanceof Restart) first = undefined;
        else if (!first && !error.isFinal) first = error;
        else throw new Refusals(error.isEcho && problems.length > 0 ? problems : [...problems, error]);
      }
    }
  }

  #lower(name: string, form: Form, lower: Lower, edges: EdgeReads, problems?: Refusal[]): Unit {
    const { signature, surroundings, revisions } = this.job;
    const gainsByRestrict = form.ownsLoops || !signature.device.prefersContiguousChunks;
    const parameters = new Parameters(gainsByRestrict && !signature.sharesMemory);
    const boundsErrorRecord = signature.checksBounds
      ? parameters.get('boundsErrorRecord', 'boundsErrorRecord', 'int', { space: 'global' })
      : undefined;
    const findings = this.#findings;
    const context = new Lowering({
      signature,
      form,
      findings,
      boundsErrorRecord,
      edges,
      revisions,
      problems,
      makeGlobal: globalNamed,
    });
    const captures = (context.outside = new Captures(context, parameters, surroundings));
    lower(context, parameters, captures);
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

function translateOrRefuse(job: Job, inspection: Inspection): Translation {
  const { device, shape, rows, fusedAs } = job.signature;
  const inForm = (form: (signature: Signature) => Form): Attempt => new Attempt(job, form(job.signature));
  if (!device.prefersContiguousChunks)
    return inForm(driverForm).finish(inspection, 'this device runs work-items side by side itself.');
  if (shape === 'single') return inForm(driverForm).finish(inspection, 'it is a single task.');
  if (device.lanes === 1 || fusedAs === 'scalar') {
    const attempt = inForm(driverForm);
    return (needsOwnLoops(attempt.main) ? inForm(scalarLoopForm) : attempt).finish(
      inspection,
      device.lanes === 1 ? 'vector code is turned off.' : 'a kernel that is fused into it is.',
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

function jobFor(signature: Signature, surroundings: Surroundings): Job {
  const kernel = closureOf(parseFunction(signature.text, 'the kernel'), {
    kind: 'outside',
    capture: -1,
    row: undefined,
    isArray: false,
  });
  return { signature, surroundings, kernel, revisions: new Revisions() };
}

function translateAll(signature: Signature, surroundings: Surroundings, inspection: Inspection): Translation {
  const job = jobFor(signature, surroundings);
  for (;;) {
    try {
      return translateOrRefuse(job, inspection);
    } catch (error) {
      // The second kernel of a reduction has learnt something that the first must know too.
      if (!(error instanceof Restart)) throw error;
    }
  }
}

export function translate(
  signature: Signature,
  surroundings: Surroundings,
  inspection: Inspection = {},
): Translation {
  try {
    return translateAll(signature, surroundings, inspection);
  } catch (error) {
    const isTooDeep = error instanceof RangeError && /call stack/.test(error.message);
    const refusal = isTooDeep
      ? new Refusal('The code is nested too deeply. Break it up with variables.')
      : error;
    if (!(refusal instanceof Refusal) && !(refusal instanceof Refusals)) throw error;
    throw refusalError(signature.name, refusal instanceof Refusals ? refusal.all : [refusal], surroundings);
  }
}

/** For a kernel over a plain range, or a single task, that has been translated with this signature. */
export function footprintOf(signature: Signature, surroundings: Surroundings): Footprint {
  // In the library's own loops, the ids are variables on every device.
  const device = { ...signature.device, prefersContiguousChunks: true };
  const form = signature.shape === 'single' ? driverForm(signature) : scalarLoopForm(signature);
  return new Attempt(jobFor({ ...signature, device }, surroundings), form).footprint;
}
