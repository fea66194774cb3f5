// Records what tshark decodes in the project's captures, for test/protocols/tshark.test.ts.
// Usage: npx tsx scripts/record-tshark.ts [NAME...]      Needs tshark; the tests do not.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { gzipSync } from 'node:zlib';
import { capturePath, EVERY_PROCEDURE, LAB_CAPTURES, recordingPath } from '../test/protocols/recordings';
import type { RecordedMessage } from '../test/protocols/recordings';
import { COMPOUND_FIELDS, PLAIN_FIELDS } from '../test/protocols/tshark-fields';
import { everyProcedure } from './every-procedure';

/** Past this many messages of a capture only headers are kept, which keeps the recordings small. */
const MOST_WITH_FIELDS = 3000;

/** Without these, tshark goes by port numbers, and gives up on a stream after a gap. */
const SETTINGS = [
  'tcp.try_heuristic_first',
  'udp.try_heuristic_first',
  'rpc.find_fragment_start',
  'tcp.reassemble_out_of_order',
].flatMap((setting) => ['-o', `${setting}:TRUE`]);

const NFS = 100003;
const FIRST_TRANSIENT_PROGRAM = 0x40000000;

const HEADER_FIELDS = {
  'rpc.xid': 'xid',
  'rpc.msgtyp': 'type',
  'rpc.program': 'program',
  'rpc.programversion': 'version',
  'rpc.procedure': 'procedure',
} as const;

interface Tag {
  element: string;
  name: string;
  show: string;
  value: string;
}

/** tshark writes PDML with one tag on each line, unless a name in it holds a line break. */
async function* tagsOf(path: string): AsyncGenerator<Tag> {
  const options = [
    '-n',
    '-r',
    path,
    ...SETTINGS,
    '--disable-protocol',
    'dns',
    '-Y',
    'rpc && !icmp',
    '-T',
    'pdml',
  ];
  const tshark = spawn('tshark', options, { stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(tshark, 'close');
  let begun = '';
  for await (const piece of createInterface({ input: tshark.stdout })) {
    const text = begun + piece;
    begun = text.endsWith('>') ? '' : text;
    if (begun) continue;
    const element = /^\s*<(proto|field) /.exec(text)?.[1];
    if (!element) continue;
    const attributes = [...text.matchAll(/ (name|show|value)="([^"]*)"/g)].map((match) => match.slice(1));
    yield { element, show: '', value: '', ...Object.fromEntries(attributes) };
  }
  const [status] = await closed;
  if (status !== 0) throw new Error(`tshark failed on ${path}`);
}

function isCompound({ program = 0, version }: Partial<RecordedMessage>): boolean {
  return (program === NFS && version === 4) || program >= FIRST_TRANSIENT_PROGRAM;
}

async function messagesOf(path: string): Promise<RecordedMessage[]> {
  const messages: Partial<RecordedMessage>[] = [];
  let frame = 0;
  let layer = '';
  let message: Partial<RecordedMessage> = {};
  let length = '';
  for await (const { element, name, show, value } of tagsOf(path)) {
    if (element === 'proto') {
      layer = name;
      if (name === 'rpc') messages.push((message = { frame }));
      if (messages.length <= MOST_WITH_FIELDS) message.fields ??= [];
    } else if (name === 'frame.number') {
      frame = Number(show);
    } else if (layer === 'rpc') {
      if (name in HEADER_FIELDS) message[HEADER_FIELDS[name as keyof typeof HEADER_FIELDS]] ??= Number(show);
      if (name === 'rpc.time') message.latencyNs = Number(show.replace('.', ''));
    } else if (name === 'rpc.opaque_length') {
      length = value;
    } else if (name in (isCompound(message) ? COMPOUND_FIELDS : PLAIN_FIELDS) && value !== '') {
      // Of file data, only the length is decoded.
      message.fields?.push(`${name}=${name === 'nfs.data' ? length : value}`);
    }
  }
  return messages.filter((found) => found.type !== undefined) as RecordedMessage[];
}

const names = process.argv.length > 2 ? process.argv.slice(2) : [...LAB_CAPTURES, EVERY_PROCEDURE];
for (const name of names) {
  if (name === EVERY_PROCEDURE) writeFileSync(capturePath(name), gzipSync(everyProcedure()));
  const messages = await messagesOf(capturePath(name));
  writeFileSync(recordingPath(name), gzipSync(messages.map((message) => JSON.stringify(message)).join('\n')));
  console.log(`${name}: ${messages.length} messages`);
}
