import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { CaptureError } from '../../src/capture/capture';
import { openPacketSource } from '../../src/capture/open';
import { bytesSource } from '../../src/capture/source';
import { words } from './support';

const binary = (start) => Buffer.concat([Buffer.from(start, 'latin1'), Buffer.alloc(200)]);
const erfRecord = (seconds) =>
  Buffer.concat([words([0, seconds]), words([0x02040050, 60], true), Buffer.alloc(64)]);
const TCPDUMP = '09:30:00.487836 IP 192.0.2.21.812 > 192.0.2.10.2049: Flags [P.], seq 1:105, length 104\n';

async function refusal(bytes, name = 'trace') {
  const error = await openPacketSource([bytesSource(Buffer.from(bytes), name)]).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CaptureError);
  return error.message;
}

it.each([
  ['Network Monitor', binary('GMBU\0\x02'), 'editcap -F pcapng trace'],
  ['iptrace', binary('iptrace 2.0'), 'tshark -r trace'],
  ['nettl', binary('TR\0\x64\0\0\0\0\0\0\0\x80'), 'editcap -F pcapng trace'],
  ['ERF', Buffer.concat([erfRecord(1e9), erfRecord(1e9 + 1)]), 'editcap -F pcap'],
  ['ETL', Buffer.concat([words([0x10000]), Buffer.alloc(68), binary('\x02\0\x02\xc0')]), 'etl2pcapng trace'],
  ['xz', binary('\xfd7zXZ\0'), 'xz -dk trace'],
  ['7z', binary('7z\xbc\xaf\x27\x1c'), '7z x trace'],
  ['text output of tcpdump', TCPDUMP, 'tcpdump -s 0 -w'],
  ['text output of tcpdump', TCPDUMP.replace(' IP', ' eth0  Out IP'), 'tcpdump -s 0 -w'],
  ['text output of tcpdump', Buffer.from(`\ufeff${TCPDUMP}`, 'utf16le'), 'tcpdump -s 0 -w'],
  ['text output of snoop', '  1   0.00000       client -> filer        NFS C GETATTR3 FH=7A2E\n', 'snoop -o'],
  ['text output of tshark', '    1   0.000000 192.0.2.21 → 192.0.2.10 NFS 170 V3 NULL Call\n', 'tshark -w'],
])('names %s, with the command to use', async (name, bytes, command) => {
  const message = await refusal(bytes);
  expect(message).toContain(name);
  expect(message).toContain(command);
});

it.each([
  ['is empty', ''],
  ['a text file', 'Dear support,\nthe mount hangs.\n'],
  ['a text file', gzipSync('Dear support')],
  ['a JPEG image', binary('\xff\xd8\xff\xe0')],
  ['a PNG image', binary('\x89PNG\r\n')],
  ['a web page', '<!DOCTYPE html><title>Sign in</title>'],
  ['not in any format', Buffer.alloc(5000)],
])('says in one sentence that a file seems to be "%s", and what is accepted', async (what, bytes) => {
  const message = await refusal(bytes);
  expect(message).toContain(what);
  expect(message).toMatch(/^[^.]*reads pcap, pcapng and snoop[^.]*\.$/);
});

it('quotes a name in a command', async () => {
  expect(await refusal(binary('\xfd7zXZ\0'), "it's $(here).xz")).toContain("xz -dk 'it'\\''s $(here).xz'");
});
