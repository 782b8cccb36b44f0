/** Marks the object of a call's keyword arguments. Data cannot have a symbol, so it cannot pose as one. */
export const KEYWORDS = Symbol('keywords');

type Keywords = Readonly<Record<string | symbol, unknown>>;

/** The keyword arguments of a call, which come last. */
export function keywordsOf(args: readonly unknown[]): Keywords | undefined {
  if (args.length === 0) return undefined;
  const last = args[args.length - 1] as Keywords | null | undefined;
  return last?.[KEYWORDS] === true ? last : undefined;
}

/** Stands for an argument with a default that the call did not give. */
export const ABSENT = Symbol('absent');

/** An argument by its position, or else by its name. */
export function argumentAt(
  args: readonly unknown[],
  keywords: Keywords | undefined,
  index: number,
  name: string,
  absent?: unknown,
): unknown {
  if (index < (keywords ? args.length - 1 : args.length)) return args[index];
  return keywords && Object.hasOwn(keywords, name) ? keywords[name] : absent;
}

/** The values for `names`. */
export function bindArguments(args: readonly unknown[], names: readonly string[]): unknown[] {
  const keywords = keywordsOf(args);
  return names.map((name, index) => argumentAt(args, keywords, index, name));
}
