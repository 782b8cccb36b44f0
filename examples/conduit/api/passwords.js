import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

/** @typedef {{ salt: Buffer, hash: Buffer }} HashedPassword */

/** @param {string} password @param {Buffer} salt @returns {Promise<HashedPassword>} */
export function hashPassword(password, salt = randomBytes(16)) {
  return new Promise((resolve, reject) => {
    scrypt(password, salt, 32, (error, hash) => (error ? reject(error) : resolve({ salt, hash })));
  });
}

/** @param {string} password @param {HashedPassword} known */
export async function isPassword(password, known) {
  return timingSafeEqual((await hashPassword(password, known.salt)).hash, known.hash);
}
