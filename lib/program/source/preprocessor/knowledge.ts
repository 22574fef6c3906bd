// What is known of each macro at a place in the source. Where only the compiler can tell which arm of an #if it
// takes, all are followed, and what they disagree on is unsure afterwards.
import type { Budget } from './budget.js';
import { Macro } from './macro.js';

/** What `#pragma push_macro` has saved. */
export interface Pushed {
  readonly saved: State;
  readonly below: State;
}

/** The effect of a `#line`. */
export interface Numbering {
  readonly shift: number;
  readonly nameLiteral: string;
}

/**
 * `untouched`: the source has said nothing of it, so it is as the compiler has it.
 * `defined`: it is a macro, but which one is unsure.
 */
export type State = Macro | Pushed | Numbering | 'untouched' | 'undefined' | 'defined' | 'unsure';

export const isMacro = (state: State): boolean => state instanceof Macro || state === 'defined';

function either(a: State, b: State): State {
  if (a === b) return a;
  return isMacro(a) && isMacro(b) ? 'defined' : 'unsure';
}

/** From an `#if` to its `#endif`. */
interface Group {
  /** The name that its first arm tests as absent, and which is therefore defined in the others. */
  guard: string | undefined;
  /** No later arm can be taken. */
  isSettled: boolean;
  isReachable: boolean;
  /** How many arms so far the compiler may or may not take. */
  openArms: number;
  /** For each name, what those arms left it as, and how many of them changed it. */
  readonly outcomes: Map<string, { state: State; arms: number }>;
}

/** Besides macros it holds all else that a directive can change, under keys that are no names. */
export class Knowledge {
  readonly #states = new Map<string, State>();
  readonly #groups: Group[] = [];
  /** For each open arm that is being followed, the states from before it. */
  readonly #journals: Map<string, State>[] = [];

  constructor(private readonly budget: Budget) {}

  /** False if the compiler is certain to skip this place. */
  get isReachable(): boolean {
    return this.#groups.at(-1)?.isReachable ?? true;
  }

  get(key: string): State {
    return this.#states.get(key) ?? 'untouched';
  }

  set(key: string, state: State): void {
    const journal = this.#journals.at(-1);
    if (journal && !journal.has(key)) journal.set(key, this.get(key));
    this.#states.set(key, state);
  }

  push(name: string): void {
    this.set(`pushed ${name}`, { saved: this.get(name), below: this.get(`pushed ${name}`) });
  }

  pop(name: string): void {
    const top = this.get(`pushed ${name}`);
    if (top === 'untouched') return;
    const { saved, below } = top === 'unsure' ? { saved: top, below: top } : (top as Pushed);
    this.set(name, saved);
    this.set(`pushed ${name}`, below);
  }

  openGroup(guard: string | undefined): void {
    this.#groups.push({
      guard,
      isSettled: !this.isReachable,
      isReachable: false,
      openArms: 0,
      outcomes: new Map(),
    });
  }

  /** `condition` gives undefined if it is for the compiler to say. It is called only if it matters. */
  enterArm(condition: () => boolean | undefined): void {
    const group = this.#groups.at(-1);
    if (!group) return;
    this.#leaveArm(group);
    const holds = group.isSettled ? false : condition();
    if (holds === false) return;
    group.isReachable = true;
    group.isSettled = holds === true;
    if (holds && group.openArms === 0) return;
    group.openArms++;
    this.#journals.push(new Map());
  }

  closeGroup(): void {
    const group = this.#groups.pop();
    if (!group) return;
    this.#leaveArm(group);
    const ways = group.openArms + (group.isSettled ? 0 : 1);
    for (const [key, { state, arms }] of group.outcomes) {
      const otherwise = key === group.guard ? 'defined' : this.get(key);
      this.set(key, arms === ways ? state : either(state, otherwise));
    }
  }

  #leaveArm(group: Group): void {
    const journal = group.isReachable && group.openArms > 0 ? this.#journals.pop() : undefined;
    group.isReachable = false;
    if (!journal) return;
    // A first arm that leaves the name absent makes it no guard.
    if (group.guard && group.openArms === 1 && !isMacro(this.get(group.guard))) group.guard = undefined;
    this.budget.spend(journal.size);
    for (const [key, before] of journal) {
      const { state, arms } = group.outcomes.get(key) ?? { state: this.get(key), arms: 0 };
      group.outcomes.set(key, { state: either(state, this.get(key)), arms: arms + 1 });
      this.#states.set(key, before);
    }
  }
}
