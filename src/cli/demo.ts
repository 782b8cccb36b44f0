import type { Flags } from '../config/load.js';
import { startDemoApis } from '../demo/demo.js';
import { serve } from './serve.js';

/** `viewgate demo`: the demo's APIs, and Viewgate in front of them. */
export async function demo({ host, port }: Flags): Promise<void> {
  const { PORT, HOST } = process.env;
  const apis = await startDemoApis({ host: host ?? (HOST || undefined), port: port ?? (PORT || undefined) });
  try {
    const url = await serve(apis.config);
    process.stdout.write(`The Viewgate demo is at ${url}\n`);
  } catch (error) {
    await apis.close();
    throw error;
  }
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void apis.close());
}
