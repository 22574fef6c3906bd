// The state behind an accessor that was made outside any command group. Each group that requires it gets a requirement.
import type { HostArray } from '../../support/typed-arrays.js';
import { Requirement } from './requirement.js';

/** Tells its placeholder when a host task has the elements. */
class BoundRequirement extends Requirement {
  constructor(
    { view, mode, selection, keepsContents }: Requirement,
    private readonly opened: Set<Requirement>,
  ) {
    super(view, mode, { offset: selection.offset, range: selection.range, noInit: !keepsContents });
  }

  override open(): void {
    super.open();
    this.opened.add(this);
  }

  override close(): void {
    this.opened.delete(this);
    super.close();
  }
}

export class Placeholder {
  readonly #byGroup = new WeakMap<object, Requirement>();
  readonly #opened = new Set<Requirement>();

  constructor(
    /** What it claims. No command gets this one, since a command changes its own. */
    readonly pattern: Requirement,
    /** The public object, whose collection would release the storage. */
    readonly buffer: object,
  ) {}

  /** Host tasks that have it at once can only read, so any one's elements serve them all. */
  get data(): HostArray | undefined {
    const [oldest] = this.#opened;
    return oldest?.data;
  }

  requirementIn(group: object): Requirement | undefined {
    return this.#byGroup.get(group);
  }

  bindTo(group: object): Requirement {
    const requirement = new BoundRequirement(this.pattern, this.#opened);
    this.#byGroup.set(group, requirement);
    return requirement;
  }
}
