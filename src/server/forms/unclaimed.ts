import type { Field } from '../../formats/given-field.js';
import { groupBy } from '../../group-by.js';

/** The posted fields that no control of the page has yet been found to have sent. */
export class Unclaimed {
  readonly #left: Set<Field>;
  // Each of these lists has its first field last.
  readonly #byName: Map<string, Field[]>;
  readonly #byValue: Map<string, Field[]>;
  readonly #expected: Field[];

  /** `names` are those that the form's controls have. */
  constructor(fields: readonly Field[], names: ReadonlySet<string>) {
    this.#left = new Set(fields);
    this.#expected = fields.filter(([name]) => names.has(name)).toReversed();
    this.#byName = groupBy(this.#expected, ([name]) => name);
    this.#byValue = groupBy(this.#expected, (field) => JSON.stringify(field));
  }

  get left(): Field[] {
    return [...this.#left];
  }

  /** Takes the first field of this name, or the first that also has this value. */
  claim(name: string, value?: string): Field | undefined {
    const field = this.#first(
      value === undefined ? this.#byName.get(name) : this.#byValue.get(JSON.stringify([name, value])),
    );
    if (field) this.#left.delete(field);
    return field;
  }

  /** Whether it is what the next control in the form must have sent. */
  isNext(name: string, value: string): boolean {
    const field = this.#first(this.#expected);
    return field?.[0] === name && field[1] === value;
  }

  #first(fields: Field[] = []): Field | undefined {
    while (fields.length > 0 && !this.#left.has(fields.at(-1) as Field)) fields.pop();
    return fields.at(-1);
  }
}
