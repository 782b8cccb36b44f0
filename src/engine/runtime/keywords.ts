/** Marks the object of a call's keyword arguments. Data cannot have a symbol, so it cannot pose as one. */
export const KEYWORDS = Symbol('keywords');

type Keywords = Readonly<Record<string, unknown>>;

/** The keyword arguments of a call, which come last. */
export function keywordsOf(args: readonly unknown[]): Keywords | undefined {
  const last = args[args.length - 1];
  return typeof last === 'object' && last !== null && KEYWORDS in last ? last : undefined;
}

/** Stands for an argument with a default that the call did not give. */
export const ABSENT = Symbol('absent');

/** The values for `names`, by position or else by keyword. */
export function bindArguments(
  args: readonly unknown[],
  names: readonly string[],
  absent?: unknown,
): unknown[] {
  const keywords = keywordsOf(args);
  const count = keywords ? args.length - 1 : args.length;
  return names.map((name, index) => {
    if (index < count) return args[index];
    return keywords && Object.hasOwn(keywords, name) ? keywords[name] : absent;
  });
}
