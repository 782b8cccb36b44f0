import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import type { Socket } from 'node:net';

// Without a minimum, one byte now and then would hold a place for ever.
const MIN_UPLOAD_BYTES = 1024;

/** Watches one client. Only the time that we spend waiting for it counts, never the time that the API takes. */
export class Pace {
  #read = 0;
  #written = 0;
  #readAt: number;
  #writtenAt: number;

  constructor(now: number) {
    this.#readAt = this.#writtenAt = now;
  }

  /** How long the client has owed us the next part of its body. */
  sendingStalledMs(request: IncomingMessage, now: number): number {
    const { readableLength, socket } = request;
    if (!isUploading(request)) return 0;
    if (readableLength > 0 || socket.bytesRead - this.#read >= MIN_UPLOAD_BYTES) {
      this.#read = socket.bytesRead;
      this.#readAt = now;
    }
    return now - this.#readAt;
  }

  /** How long the client has taken nothing of what is ready for it. */
  readingStalledMs({ writableLength, socket }: ServerResponse, now: number): number {
    const written = socket && writableLength > 0 ? socket.bytesWritten - unsentBytes(socket) : -1;
    if (written === -1 || written !== this.#written) this.#writtenAt = now;
    this.#written = written;
    return now - this.#writtenAt;
  }
}

/** A large page is a single write, and only the handle knows how far that has got. Node's own timeouts ask it too. */
function unsentBytes(socket: Socket): number {
  return (socket as { _handle?: { writeQueueSize?: number } })._handle?.writeQueueSize ?? 0;
}

export function isUploading(request: Partial<IncomingMessage> | Http2ServerRequest): boolean {
  // Over HTTP/2, `complete` waits for someone to read the body. An injected request has neither.
  return 'stream' in request ? request.stream.state.remoteClose === 0 : request.complete === false;
}
