/** A value that is here already, or will be. Warm caches give the former, so a warm page makes no promises. */
export type Eventual<T> = T | Promise<T>;

export function after<T, U>(value: Eventual<T>, next: (value: T) => Eventual<U>): Eventual<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function all<T>(values: Eventual<T>[]): Eventual<T[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as T[]);
}

/** `try` and `catch` that cover both a throw and a rejection. */
export function attempt<T>(run: () => Eventual<T>, recover: (error: unknown) => Eventual<T>): Eventual<T> {
  let result: Eventual<T>;
  try {
    result = run();
  } catch (error) {
    return recover(error);
  }
  return result instanceof Promise ? result.catch(recover) : result;
}
