// Loaded into each measured process, to report its own CPU time and peak memory.
import { setImmediate } from 'node:timers/promises';

process.on('message', async () => {
  // Or the lines of the last requests might not be in the log yet.
  await setImmediate();
  const { user, system } = process.cpuUsage();
  process.send({ cpu: user + system, peakMb: process.resourceUsage().maxRSS / 1024 });
});
process.on('disconnect', () => process.exit());
