import { STABILITIES } from '../facts';
import { didOrAsked } from './files';

const SNOOP_WORDS: Record<string, string> = { UNSTABLE: 'ASYNC', DATA_SYNC: 'DSYNC', FILE_SYNC: 'FSYNC' };

const REQUESTS = [
  'the server may reply before the data is on disk, and then a COMMIT is owed',
  'the data must be on disk before the server replies, though times may follow later',
  'the data and all metadata must be on disk before the server replies',
];

const GRANTS = [
  "the data may be only in the server's memory, so a COMMIT is owed. Until that succeeds with the same verifier, the client must keep its copy",
  'the data is on disk, so no COMMIT is needed for it, though metadata such as times may not be yet',
  'the data and metadata are on disk already, so no COMMIT is needed',
];

/** NFSv4 puts a 4 after the same names. */
function levelOf(how: string | undefined): number {
  return (STABILITIES as readonly (string | undefined)[]).indexOf(how?.replace(/4$/, ''));
}

/** snoop's word for a `stable_how` or a `stable_how4`. */
export function snoopStability(how: string): string {
  return SNOOP_WORDS[how] ?? SNOOP_WORDS[STABILITIES[levelOf(how)]] ?? '?';
}

function bothWords(level: number): string {
  return `${STABILITIES[level]} (snoop: ${SNOOP_WORDS[STABILITIES[level]]})`;
}

/** What a WRITE asked for against what it got. `granted` is undefined without a successful reply. */
export function explainStability(asked: string | undefined, granted: string | undefined): string[] {
  const wanted = levelOf(asked);
  const got = levelOf(granted);
  if (got < 0) return wanted < 0 ? [] : [`Asked ${bothWords(wanted)}: ${REQUESTS[wanted]}.`];
  if (wanted < 0) return [`Got ${bothWords(got)}: ${GRANTS[got]}.`];
  if (wanted === got) return [`Asked for and got ${bothWords(got)}: ${GRANTS[got]}.`];
  const comparison = `Asked ${bothWords(wanted)}, got ${bothWords(got)}: ${GRANTS[got]}.`;
  if (got > wanted) return [comparison];
  return [
    comparison,
    'That is weaker than was asked, which the protocol forbids: the application may believe that data is safe which a crash of the server would lose.',
  ];
}

/** For the reply to a WRITE that was left unstable, or to a COMMIT. */
export function explainVerifier(verifier: string): string {
  return `The write verifier is ${verifier}. If it differs between an unstable WRITE and its COMMIT, the server may have lost the data, and the client must write it again.`;
}

/** A count of 0 reaches the end of the file. */
function commitRangeText(offset: string | undefined, count: number | undefined): string {
  if (offset === undefined || count === undefined) return 'the file';
  if (count > 0) return `${count} bytes at offset ${offset}`;
  return offset === '0' ? 'the whole file' : `everything from offset ${offset} on`;
}

export function explainCommit(succeeded: boolean, offset?: string, count?: number): string | undefined {
  const what = `the unstable writes to ${commitRangeText(offset, count)}`;
  return didOrAsked(succeeded, 'The server has put on disk', 'put on disk', what);
}
