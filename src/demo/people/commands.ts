import { z } from 'zod';
import { Refusal } from '../refusal.js';
import { TEAMS, type User } from './directory.js';
import { placesIn } from './places.js';

const MAX_CLAIMS = 20;
const words = z.string().trim().min(1).max(60);
const team = z.enum(TEAMS.flatMap(({ options }) => options.map(({ value }) => value)));
const claim = { type: words, value: words };

export const additionSchema = z.object({ name: words, team });

export const profileSchema = z
  .object({
    email: z.email().max(100),
    team,
    logins: z.int().min(0),
    about: z.string().max(500),
    newsletter: z.boolean(),
  })
  .partial();

const commandSchema = z.discriminatedUnion('@action', [
  z.object({ '@action': z.literal('rename'), name: words }),
  z.object({ '@action': z.enum(['activate', 'deactivate']) }),
  z.object({ '@action': z.enum(['add-claim', 'remove-claim']), ...claim }),
  z.object({ '@action': z.literal('move'), country: words, state: words, city: words }),
]);

export function checkNameIsFree(name: string, others: User[]): void {
  if (others.some((other) => other.name === name))
    throw new Refusal(409, `Someone is already called ${name}.`);
}

/** What a command changes in `user`. */
export function changesFor(body: unknown, user: User, users: User[]): Partial<User> {
  const command = commandSchema.parse(body);
  switch (command['@action']) {
    case 'rename':
      checkNameIsFree(
        command.name,
        users.filter((other) => other !== user),
      );
      return { name: command.name };
    case 'activate':
    case 'deactivate':
      return { status: `${command['@action']}d` };
    case 'move': {
      const { country, state, city } = command;
      if (!placesIn(country, state).includes(city))
        throw new Refusal(422, `${city} is not in ${state}, ${country}.`);
      return { address: { country, state, city } };
    }
    default: {
      const { type, value } = command;
      const others = user.claims.filter((each) => each.type !== type || each.value !== value);
      if (others.length >= MAX_CLAIMS)
        throw new Refusal(422, `Nobody may have more than ${MAX_CLAIMS} claims.`);
      return { claims: command['@action'] === 'add-claim' ? [...others, { type, value }] : others };
    }
  }
}
