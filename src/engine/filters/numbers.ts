import { stockFilter } from '../nunjucks.js';
import { bindArguments } from '../runtime/keywords.js';
import { negate } from '../runtime/operators.js';
import type { Callable } from '../runtime/run.js';
import { toNumber, toPrimitive, toText } from '../runtime/values.js';

const stockRound = stockFilter('round');

export const numberFilters: Record<string, Callable> = {
  abs: (run, value) => {
    if (typeof value === 'bigint') return value < 0n ? negate(run, value) : value;
    return Math.abs(toNumber(run, value));
  },
  float: (run, value, fallback) => {
    const number = Number.parseFloat(toText(run, value));
    return Number.isNaN(number) ? fallback : number;
  },
  int: (run, ...args) => {
    const [value, fallback, base = 10] = bindArguments(args, ['value', 'default', 'base']);
    if (typeof value === 'bigint' && base === 10) return value;
    const number = Number.parseInt(toText(run, value), toNumber(run, base));
    return Number.isNaN(number) ? fallback : number;
  },
  round: (run, value, precision, method) => {
    const digits = precision ? toNumber(run, precision) : 0;
    if (typeof value === 'bigint' && digits >= 0) return value;
    return stockRound(
      toNumber(run, value),
      digits,
      typeof method === 'string' ? toPrimitive(run, method) : '',
    );
  },
};
