import { describe, expect, it } from 'vitest';
import { membersAsProperties, nameOfRecord } from '../../src/hypermedia/naming.js';

describe('the name of a record', () => {
  it.each([
    [{ name: 'B', Title: 'A' }, 'A'],
    [{ title: '', name: null, subject: 'A' }, 'A'],
    [{ username: 'ak', lastName: 'King', firstName: 'Ada' }, 'Ada King'],
    [{ email: 'a@example.com', login: 'ada' }, 'ada'],
    [{ email: 'a@example.com', company_name: 'Mill' }, 'Mill'],
    [{ last_name: 'King', job_title: 'Clerk', email: 'a@example.com' }, 'a@example.com'],
    [{ kind: 'Pod', metadata: { name: 'web' } }, 'web'],
    [{ title: `${'word '.repeat(40)}end` }, `${'word '.repeat(23).trim()}…`],
    [{ name: 'http://10.0.0.1/a' }, undefined],
    [{ id: 1, message: 'Done' }, undefined],
  ])('%j is %j', (record, name) => {
    expect(nameOfRecord(membersAsProperties(record))).toBe(name);
  });

  it('is never a secret', () => {
    expect(nameOfRecord([{ name: 'login', type: 'password', value: 'x' }])).toBeUndefined();
  });
});
