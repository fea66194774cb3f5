import { mediansOf, type Bench } from './bench';
import { atMost, equal, ratioAtMost, type Result } from './report';
import { nfscope } from './tools';
import { BULK, MANY_FILES, METADATA, V4, type Workload } from './workloads';

/** An export holds the same index as a summary. Memory is flat if it needs no more than this besides, in MB. */
const EXPORT_BUFFERS = 64;
const NEWLINE = 10;

async function against(bench: Bench, workloads: Workload[], peer: 'nfstrace' | 'tshark', limit: number) {
  const results = [];
  for (const workload of workloads) {
    const { nfscope: ours, [peer]: theirs } = await bench.compare(workload);
    results.push(ratioAtMost(`summary on ${workload.name}`, [ours.seconds, theirs.seconds], limit, peer));
  }
  return results;
}

export function againstNfstrace(bench: Bench): Promise<Result[]> {
  return against(bench, [METADATA, BULK], 'nfstrace', 0.8);
}

export function againstTshark(bench: Bench): Promise<Result[]> {
  return against(bench, [MANY_FILES, V4], 'tshark', 0.2);
}

export async function peakMemory(bench: Bench): Promise<Result[]> {
  const peakOn = async (workload: Workload, limit: number) =>
    atMost(`Peak memory on ${workload.name}`, (await bench.compare(workload)).nfscope.peak, limit, 'MB');
  return [await peakOn(METADATA, 250), await peakOn(BULK, 120), await peakOn(MANY_FILES, 400)];
}

export async function ndjsonExport(bench: Bench): Promise<Result[]> {
  const { exchanges, nfscope: summary, tshark } = await bench.compare(METADATA);
  const args = ['export', bench.capture(METADATA), '--format', 'ndjson'];
  let lines = 0;
  await nfscope(args, (chunk) => {
    for (let at = chunk.indexOf(NEWLINE); at >= 0; at = chunk.indexOf(NEWLINE, at + 1)) lines++;
  });
  const { seconds, peak } = mediansOf(await bench.repeat(() => nfscope(args, null)));
  return [
    ratioAtMost('export --format ndjson on metadata', [seconds, tshark.seconds], 0.5, 'tshark'),
    atMost("Its peak memory above the summary's", peak - summary.peak, EXPORT_BUFFERS, 'MB'),
    equal('Its lines', lines, exchanges),
  ];
}
