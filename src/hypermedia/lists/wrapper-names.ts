// What envelopes call their members.
import type { Property } from '../item.js';

// These say nothing of what they hold.
export const ANY_NAME =
  /^_?(?:data|items?|results?|content|records?|rows|list|values?|objects|entries|docs|hits|elements|payload|response)$/i;
// Unlike `items` or `content`, these are hardly ever one member of a record.
export const PAYLOAD = /^(?:data|results?|response|hits)$/i;
// What any reply may say of itself.
export const ROUTINE = /^(?:status|status_?code|code|success|ok|message|msg|error|timestamp|request_?id)$/i;
const WENT_WELL =
  /^(?:(?:status|status_?code|code|success|ok|message|msg)=(?:ok|success|200|true)|(?:code|error)=0)$/i;

export function saysAllIsWell({ name, value }: Property): boolean {
  return typeof value !== 'object' && WENT_WELL.test(`${name}=${value}`);
}
