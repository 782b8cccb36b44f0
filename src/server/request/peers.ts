import proxyAddr from '@fastify/proxy-addr';
import { ConfigError } from '../../config/problems.js';
import type { Config } from '../../config/schema.js';
import { messageOf } from '../../failure.js';

/** Whose forwarding headers count. Throws a ConfigError. */
export function peerTrust(setting: Config['server']['trustProxy']): (address: string) => boolean {
  if (typeof setting === 'boolean') return () => setting;
  try {
    const trusts = proxyAddr.compile([setting].flat().flatMap((entry) => entry.trim().split(/\s*,\s*/)));
    return (address) => trusts(address, 0);
  } catch (error) {
    throw new ConfigError([{ key: ['server', 'trustProxy'], message: messageOf(error) }]);
  }
}
