import type { Socket } from 'node:net';
import { buildConnector } from 'undici';

interface ReplyParser {
  onHeadersComplete(status: number, ...rest: unknown[]): number;
}

const CONTINUE = 100;
const PROCESSING = 102;

/** Makes connections on which a `100 Continue` that nobody asked for is skipped (RFC 9110 section 15.2). */
export function connector(options: buildConnector.BuildOptions): buildConnector.connector {
  const connect = buildConnector(options);
  return (target, done) =>
    connect(target, (...result) => {
      done(...result);
      if (result[1]) tolerateContinue(result[1]);
    });
}

/**
 * undici drops the connection at that status, and with it the answer to a write that has been carried out. It has
 * no option for this, so its parser is shown another interim status. Should the parser move, a test fails.
 */
function tolerateContinue(socket: Socket): void {
  const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'parser');
  const parser = key && (Reflect.get(socket, key) as Partial<ReplyParser> | null);
  const onHead = parser?.onHeadersComplete?.bind(parser);
  if (!parser || !onHead) return;
  parser.onHeadersComplete = (status, ...rest) => onHead(status === CONTINUE ? PROCESSING : status, ...rest);
}
