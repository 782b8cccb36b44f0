import { randomBytes, randomUUID } from 'node:crypto';
import { jwtVerify, SignJWT } from 'jose';
import { hashPassword, isPassword } from './passwords.js';
import { refuse } from './refusal.js';

/**
 * Everything else holds the user itself and not the name, so a new name loses nothing.
 * @typedef {object} User
 * @property {string} id
 * @property {string} username
 * @property {string} email
 * @property {string | null} bio
 * @property {string | null} image
 * @property {import('./passwords.js').HashedPassword} password
 * @property {Set<User>} follows
 */
/** @typedef {Pick<User, 'username' | 'email'> & Partial<Pick<User, 'bio' | 'image'>> & { password: string }} Account */

/** The accounts, and the tokens that stand for them. */
export class Users {
  /** @type {User[]} */
  #all = [];
  #tokenKey = randomBytes(32);

  /** @param {Account} account */
  async register({ username, email, bio = null, image = null, password }) {
    const hashed = await hashPassword(password);
    /** @type {User} */
    const user = { id: randomUUID(), username, email, bio, image, password: hashed, follows: new Set() };
    // After the wait, or two requests could both find a name free.
    this.#refuseTaken(user, user);
    this.#all.push(user);
    return user;
  }

  /** @param {User} user @param {Partial<Account>} changes */
  async update(user, { password, ...changes }) {
    const newPassword = password && { password: await hashPassword(password) };
    this.#refuseTaken(user, changes);
    Object.assign(user, changes, newPassword);
  }

  /** @param {string} username */
  named(username) {
    return this.#having('username', username);
  }

  /** @param {{ email: string, password: string }} credentials */
  async signIn({ email, password }) {
    const user = this.#having('email', email);
    return user && (await isPassword(password, user.password)) ? user : refuse(401, 'credentials', 'invalid');
  }

  /** @param {User} user */
  tokenFor({ id }) {
    return new SignJWT({ sub: id }).setProtectedHeader({ alg: 'HS256' }).sign(this.#tokenKey);
  }

  /** Who is asking, where nobody need be signed in. @param {import('fastify').FastifyRequest} request */
  async viewerOf({ headers: { authorization } }) {
    if (!authorization) return undefined;
    const token = /^Token +(\S+)$/i.exec(authorization)?.[1] ?? '';
    const verified = await jwtVerify(token, this.#tokenKey).catch(() => undefined);
    return this.#all.find(({ id }) => id === verified?.payload.sub) ?? refuse(401, 'token', 'is invalid');
  }

  /** @param {import('fastify').FastifyRequest} request */
  async signedIn(request) {
    return (await this.viewerOf(request)) ?? refuse(401, 'token', 'is missing');
  }

  /** @param {'username' | 'email'} field @param {string} value */
  #having(field, value) {
    return this.#all.find((user) => user[field].toLowerCase() === value.toLowerCase());
  }

  /** @param {User} user @param {{ username?: string, email?: string }} wanted */
  #refuseTaken(user, wanted) {
    for (const field of /** @type {const} */ (['username', 'email'])) {
      const holder = wanted[field] && this.#having(field, wanted[field]);
      if (holder && holder !== user) refuse(409, field, 'has already been taken');
    }
  }
}
