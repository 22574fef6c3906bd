// Small random kernels that are all about addresses: strides, fields, edges and lanes that are off. Each array is exactly
// as long as its accesses need, and each work-item writes only its own elements.

const types = [Uint8Array, Int16Array, Int32Array, Uint32Array, Float32Array, BigInt64Array];

class Accesses {
  /** By name: its class, and its length for `n` work-items. */
  arrays = {};
  #counters = [];

  constructor(choices, hasDoubles) {
    this.choices = choices;
    this.types = hasDoubles ? [...types, Float64Array] : types;
  }

  #array(prefix, lengthFor) {
    const name = `${prefix}${Object.keys(this.arrays).length}`;
    this.arrays[name] = { Type: this.choices.pick(this.types), lengthFor };
    return name;
  }

  /** A whole number below 100. */
  #read(name, index) {
    return this.arrays[name].Type === BigInt64Array
      ? `Number(${name}[${index}] & 63n)`
      : `(${name}[${index}] & 63)`;
  }

  #stride() {
    return this.choices.pick([1, 1, 2, 3, 3, 4, 4, 5, 8, 9]);
  }

  #someFields(stride) {
    const { below, pick } = this.choices;
    const all = Array.from({ length: stride }, (_, field) => field);
    const fields = stride <= 4 && below(2) ? all : [...new Set([pick(all), pick(all), pick(all)])];
    return below(3) ? fields : fields.toReversed();
  }

  #load() {
    const { below, pick, oneOf } = this.choices;
    const plain = () => this.#array('from', (n) => n);
    const reach = 1 + below(20);
    return oneOf([
      () => {
        const stride = this.#stride();
        const fields = this.#someFields(stride);
        const name = this.#array('from', (n) => stride * (n - 1) + Math.max(...fields) + 1);
        const own = pick(['i', 'i', '(n - 1 - i)']);
        return fields.map((field) => this.#read(name, `${stride} * ${own} + ${field}`)).join(' + ');
      },
      () => `(i >= ${reach} ? ${this.#read(plain(), `i - ${reach}`)} : 1)`,
      () => `(i + ${reach} < n && ${this.#read(plain(), `i + ${reach}`)} > 9 ? 2 : 3)`,
      () => this.#read(plain(), `Math.max(0, Math.min(n - 1, i + ${below(7) - 3}))`),
      () =>
        this.#read(
          plain(),
          pick([`(i + ${reach}) % n`, 'Math.floor(i / width)', 'i % width', '(i * 7) % n', 'i | 0']),
        ),
      () =>
        this.#read(
          this.#array('from', (n) => 2 * n - 1),
          'i << 1',
        ),
      () => `(i === n ? ${this.#read(plain(), 'n')} + 9 % (n - n) : 4)`,
      this.#counters.length > 0 &&
        (() =>
          this.#read(
            this.#array('from', (n) => n + 3),
            `i + ${pick(this.#counters)}`,
          )),
    ]);
  }

  #stores() {
    const { below, pick, oneOf } = this.choices;
    const stride = this.#stride();
    const fields = this.#someFields(stride);
    const name = this.#array('to', (n) => stride * (n - 1) + Math.max(...fields) + 1);
    const own = pick(['i', 'i', 'i', '(n - 1 - i)', '((i + 3) % n)']);
    const at = (field) => `${stride} * ${own} + ${field}`;
    const store = (field) => {
      const value = oneOf([
        () => `sum + ${field}`,
        () => this.#load(),
        () => `${this.#read(name, at(pick(fields)))} + sum`,
      ]);
      const stored = this.arrays[name].Type === BigInt64Array ? `BigInt(${value})` : value;
      return `${below(5) ? '' : `if (${this.#condition()}) `}${name}[${at(field)}] = ${stored};`;
    };
    const isComplete = fields.length === stride && stride > 1;
    return isComplete && below(2) ? [`for (let c = 0; c < ${stride}; c++) ${store('c')}`] : fields.map(store);
  }

  #condition() {
    const { below, pick } = this.choices;
    return pick([
      `i % 3 !== ${below(3)}`,
      `i < ${below(40)}`,
      `i > n - ${below(20)}`,
      '(sum & 1) === 0',
      'width > 4',
    ]);
  }

  #statements(depth) {
    const { pick, oneOf } = this.choices;
    return oneOf([
      () => [`sum = (sum + ${this.#load()}) & 63;`],
      () => this.#stores(),
      () => this.#stores(),
      () => [`if (${this.#condition()} && ${this.#condition()}) return;`],
      depth > 0 && (() => [`if (${this.#condition()}) {`, ...this.#statements(depth - 1), '}']),
      depth > 0 &&
        (() => {
          const counter = `k${depth}`;
          this.#counters.push(counter);
          const body = [`sum = (sum + ${this.#load()}) & 63;`, ...this.#statements(depth - 1)];
          this.#counters.pop();
          return [
            `for (let ${counter} = 0; ${counter} < ${pick(['(i & 3)', '(width & 3)'])}; ${counter}++) {`,
            ...body,
            '}',
          ];
        }),
    ]);
  }

  body() {
    return [`let sum = ${this.#load()};`, ...this.#statements(1), ...this.#statements(1), ...this.#stores()];
  }
}

/** A kernel's text, and its captures for `n` work-items. */
export function randomAccesses(choices, hasDoubles) {
  const accesses = new Accesses(choices, hasDoubles);
  const body = accesses.body().join('\n  ');
  const capturesFor = (n) => {
    const arrays = Object.entries(accesses.arrays).map(([name, { Type, lengthFor }], a) => {
      const convert = Type === BigInt64Array ? BigInt : Number;
      return [
        name,
        Type.from({ length: lengthFor(n) }, (_, i) => convert((i * 37 + a * 11 + (i >> 3)) % 101)),
      ];
    });
    return { ...Object.fromEntries(arrays), n, width: Math.min(n, 1 + (n % 47)) };
  };
  return {
    source: `(i, { ${Object.keys(accesses.arrays).join(', ')}, n, width }) => {\n  ${body}\n}`,
    capturesFor,
  };
}
