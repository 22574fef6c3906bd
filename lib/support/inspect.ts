/** The method that `console.log` calls. */
const inspect = Symbol.for('nodejs.util.inspect.custom');

type Format = (value: unknown, options: object) => string;

/** Makes `console.log` show a class's instances by their name and a summary, as their state is private. */
export function showAs<T extends object>(
  type: { prototype: T },
  name: string,
  summary: (value: T) => object,
): void {
  Object.defineProperty(type.prototype, inspect, {
    value(this: T, depth: number, options: object, format: Format): string {
      return depth < 0 ? `[${name}]` : `${name} ${format(summary(this), { ...options, depth })}`;
    },
  });
}
