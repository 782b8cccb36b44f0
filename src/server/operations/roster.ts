export interface Listed {
  /** Its index in the roster, or -1. */
  position: number;
}

/**
 * A set for things that come and go thousands of times a second. A `Set` or `Map` would keep replacing its table, and
 * V8 chains the old tables together, which carries every finished request into the old generation.
 */
export class Roster<Member extends Listed> {
  readonly #members: Member[] = [];

  get size(): number {
    return this.#members.length;
  }

  /** A copy, so that members may leave while it is read. */
  get members(): Member[] {
    return [...this.#members];
  }

  add(member: Member): void {
    member.position = this.#members.push(member) - 1;
  }

  /** Gives `false` if it had already left. */
  delete(member: Member): boolean {
    if (member.position === -1) return false;
    const last = this.#members.pop() as Member;
    if (last !== member) this.#members[(last.position = member.position)] = last;
    member.position = -1;
    return true;
  }
}
