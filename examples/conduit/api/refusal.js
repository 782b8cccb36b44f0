/** An answer other than success, with RealWorld's messages by field. */
export class Refusal extends Error {
  /** @param {number} status @param {Record<string, string[]>} errors */
  constructor(status, errors) {
    super(JSON.stringify(errors));
    this.status = status;
    this.errors = errors;
  }
}

/** @param {number} status @param {string} field @param {string} message @returns {never} */
export function refuse(status, field, message) {
  throw new Refusal(status, { [field]: [message] });
}
