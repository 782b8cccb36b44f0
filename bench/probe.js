// Loaded into each measured process, to report its own CPU time and peak memory.
process.on('message', () => {
  const { user, system } = process.cpuUsage();
  process.send({ cpu: user + system, peakMb: process.resourceUsage().maxRSS / 1024 });
});
process.on('disconnect', () => process.exit());
