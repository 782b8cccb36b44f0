import { ConfigError } from '../../config/problems.js';
import { messageOf } from '../../failure.js';

export interface HostAndPort {
  readonly host: string;
  readonly port: number;
}

/** A failure to listen, as a problem with the key that would mend it. */
export function cannotListen(section: string, { host, port }: HostAndPort, error: unknown): ConfigError {
  const problem = (name: keyof HostAndPort, message: string): ConfigError =>
    new ConfigError([{ key: [section, name], message }]);
  switch ((error as NodeJS.ErrnoException).code) {
    case 'EADDRINUSE':
      return problem('port', `port ${port} is already in use on ${host}`);
    case 'EACCES':
      return problem('port', `this user may not listen on port ${port}`);
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
      return problem('host', `${host} is not an address of this machine`);
    default:
      return problem('host', `cannot listen: ${messageOf(error)}`);
  }
}
