import { copyWith } from '../formats/copy-with.js';
import type { Limits } from '../config/schema.js';
import { first } from '../formats/headers.js';
import { entriesOf, isObject, type Json, member, objectFrom } from '../formats/json.js';
import { formatOf, parseMediaType } from '../formats/media-type.js';
import { rereadDecimals } from '../formats/parse-json.js';
import { decodeText } from '../formats/text.js';
import type { ApiReply } from '../upstream/reply.js';
import { mayFitView } from './budget.js';

/** A reply whose decimals have the digits that the API wrote. */
export interface WrittenReply extends ApiReply {
  readonly isAsWritten: true;
}

/** For a reply as it was parsed. Its body is read again only here, so that a site's own templates pay nothing. */
export function asWritten(reply: ApiReply | WrittenReply, limits: Limits): WrittenReply {
  if ('isAsWritten' in reply) return reply;
  reply.writtenData ??= writtenData(reply, limits) ?? reply.data;
  return copyWith(reply, { data: reply.writtenData, isAsWritten: true as const });
}

function writtenData({ data, mediaType, headers, body }: ApiReply, limits: Limits): Json | undefined {
  if (data === undefined || formatOf(mediaType) !== 'json') return undefined;
  // A second copy of more than any page can show might not fit the heap.
  if (!mayFitView(data, body.length, limits)) return undefined;
  const { charset } = parseMediaType(first(headers['content-type']));
  const whole = rereadDecimals(decodeText(body, charset), limits.objects);
  if (!isObject(whole)) return whole;
  // A descriptor that came in the body is no part of the data.
  return objectFrom(entriesOf(whole).filter(([key]) => member(data, key) !== undefined));
}
