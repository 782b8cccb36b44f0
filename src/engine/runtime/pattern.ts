import { RE2JS } from 're2js';
import { messageOf } from '../../failure.js';
import { ITEM_BYTES } from './budget.js';
import type { Run } from './run.js';

const MAX_LENGTH = 1000;
// To ignore case, RE2 visits every character of a range, and one beyond ASCII can hold 100,000.
const WIDE_RANGE = /-\\?[\u0080-\uffff]|-\\[ux]/g;
const WIDE_RANGE_SIZE = 200;

/** What reading an expression costs RE2, in instructions, however few it then compiles to. */
export function parsingSize({ source, ignoreCase }: RegExp): number {
  return source.length + (ignoreCase ? (source.match(WIDE_RANGE)?.length ?? 0) * WIDE_RANGE_SIZE : 0);
}

export interface Match {
  readonly index: number;
  readonly end: number;
  /** The whole match, then its groups. */
  readonly groups: (string | undefined)[];
}

/** A template's regular expression. It runs on RE2, whose time is linear in the text. */
export class Pattern {
  readonly #written: RegExp;
  readonly #compiled: RE2JS;

  constructor(written: RegExp) {
    if (written.source.length > MAX_LENGTH) {
      throw new Error(`a regular expression may have at most ${MAX_LENGTH} characters`);
    }
    this.#written = written;
    try {
      this.#compiled = RE2JS.compile(RE2JS.translateRegExp(written), RE2JS.LOOKBEHINDS);
    } catch (error) {
      throw new Error(
        `${written} cannot run in linear time (no lookahead or backreference): ${messageOf(error)}`,
      );
    }
  }

  get size(): number {
    return this.#compiled.programSize();
  }

  get isGlobal(): boolean {
    return this.#written.global;
  }

  groupNumber(name: string): number | undefined {
    const numbers = this.#compiled.namedGroups();
    return Object.hasOwn(numbers, name) ? numbers[name] : undefined;
  }

  *matches(run: Run, text: string): Generator<Match, undefined> {
    const groupCount = this.#compiled.groupCount();
    // Every live thread of the machine carries a copy of the groups.
    const worstSteps = (text.length + 1) * this.size * (1 + groupCount / 8);
    const matcher = this.#compiled.matcher(text);
    for (let end = 0; ;) {
      run.afford(worstSteps, 'This regular expression');
      if (!matcher.find() || (this.#written.sticky && matcher.start() !== end)) return;
      end = matcher.end();
      run.spend((groupCount + 1) * ITEM_BYTES);
      const groups = Array.from({ length: groupCount + 1 }, (_, group) => matcher.group(group) ?? undefined);
      yield { index: matcher.start(), end, groups };
    }
  }

  first(run: Run, text: string): Match | undefined {
    return this.matches(run, text).next().value;
  }

  toString(): string {
    return String(this.#written);
  }
}
