/**
 * `{ ...original, ...changes }`, for what is done on every page. V8 gives the result of a spread a shape of its own,
 * so each member that is added after one takes a microsecond, and slows down all that reads the result.
 */
export function copyWith<Original extends object, Changes extends object>(
  original: Original,
  changes: Changes,
): Omit<Original, keyof Changes> & Changes {
  return Object.assign({}, original, changes);
}
