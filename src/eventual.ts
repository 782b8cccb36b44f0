/** A value that is here already, or will be. Warm caches give the former, so a warm page makes no promises. */
export type Eventual<T> = T | Promise<T>;

export function after<T, U>(value: Eventual<T>, next: (value: T) => Eventual<U>): Eventual<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function all<T>(values: Eventual<T>[]): Eventual<T[]> {
  const first = values.findIndex(isPending);
  if (first === -1) return values as T[];
  if (values.findLastIndex(isPending) > first) return Promise.all(values);
  // `Promise.all` would make a promise of each of the others.
  return (values[first] as Promise<T>).then((value) => (values as T[]).with(first, value));
}

function isPending(value: unknown): boolean {
  return value instanceof Promise;
}
