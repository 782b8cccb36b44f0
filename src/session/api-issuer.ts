import type { Limits } from '../config/schema.js';
import { Failure } from '../failure.js';
import { stringifyJson } from '../formats/json.js';
import type { TokenCall, TokenCalls } from '../routing/read-sign-in.js';
import { sourceHeaders } from '../routing/request-headers.js';
import type { Visitor } from '../routing/visitor.js';
import { parseReply, type Received } from '../upstream/reply.js';
import type { Issuer } from './issuer.js';
import type { Grant, Session } from './record.js';
import { headerWithTokens, tokensIn } from './tokens.js';

// These, and a redirect, say nothing about the token.
const NOT_NOW = [405, 408, 425, 429];

/** `session.refresh` and `session.revoke`. */
export class ApiIssuer implements Issuer {
  readonly timeoutMs: number;

  constructor(
    private readonly calls: TokenCalls,
    private readonly limits: Limits,
  ) {
    this.timeoutMs = calls.refresh?.target.upstream.config.timeoutMs ?? 0;
  }

  async refresh(session: Session, visitor: Visitor): Promise<Grant> {
    const call = this.calls.refresh;
    if (!call) throw new Failure('source', 'There is no session.refresh', { status: 401 });
    const received = await makeCall(call, session, visitor);
    let tokens;
    try {
      tokens = tokensIn(parseReply(received, this.limits).data ?? null, call);
    } catch {
      // The parser's message would quote the reply, tokens and all.
    }
    const { url } = call.target;
    if (!tokens)
      throw new Failure('source', 'The reply has no token at session.refresh.token', { url, status: 401 });
    return { ...tokens, refreshToken: tokens.refreshToken ?? session.refreshToken, user: session.user };
  }

  async revoke(session: Session, visitor: Visitor): Promise<void> {
    if (this.calls.revoke) await makeCall(this.calls.revoke, session, visitor);
  }
}

/** It is not cancelled with its request: by then the refresh token may be spent, and its successor only in the answer. */
async function makeCall(
  { method, target, body, authorization }: TokenCall,
  session: Session,
  visitor: Visitor,
): Promise<Received> {
  const { upstream, path, url } = target;
  const { token = null, refreshToken = null } = session;
  const json = body?.make({ token, refreshToken });
  const answer = await upstream.send({
    method,
    path,
    headers: {
      ...sourceHeaders(visitor, upstream, false),
      accept: 'application/json',
      'content-type': json === undefined ? undefined : 'application/json',
      ...(authorization !== undefined && headerWithTokens(authorization, session)),
    },
    body: json === undefined ? undefined : Buffer.from(stringifyJson(json)),
    timeoutMs: upstream.config.timeoutMs,
    limit: upstream.replyLimit,
    reads: () => true,
    caller: visitor.requestId,
  });
  const { status, headers } = answer;
  if (status < 300) return { ...target, status, headers, body: answer.body as Buffer };
  const isForGood = status >= 400 && status < 500 && !NOT_NOW.includes(status);
  throw new Failure('source', `The API answered ${status}`, { url, status: isForGood ? 401 : 503 });
}
