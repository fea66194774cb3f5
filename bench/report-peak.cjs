// Loaded before the command line, to tell the benchmark the process's peak memory in kB on descriptor 3.
const { existsSync, readFileSync, writeSync } = process.getBuiltinModule('node:fs');

const STATUS = '/proc/self/status';

process.on('exit', () => {
  // On Linux, maxRSS starts from that of the parent.
  const peak = existsSync(STATUS)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]
    : process.resourceUsage().maxRSS;
  writeSync(3, String(peak));
});
