// Writes every NFSv4 operation, attribute and status to a capture, and records what tshark makes of each
// byte, for test/nfs4/tshark.test.ts.
// Usage: npx tsx scripts/record-nfs4.ts      Needs tshark; the tests do not.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { nfs4, nfs4Callback } from '../src/protocols/nfs4';
import { attributes } from '../src/protocols/nfs4/schema/attributes';
import { OPCODES } from '../src/protocols/nfs4/schema/opcodes';
import { eachMember, examplesOf } from '../test/nfs4/examples';
import { CAPTURE, RECORDING } from '../test/nfs4/recording';
import { exchange, failing, op, operation } from '../test/support/nfs4';
import { Scenario } from '../test/support/scenario';

function everyOperation(conversation, program, last) {
  for (const { name, args, result } of program.operations.values()) {
    const calls = examplesOf(args);
    const results = examplesOf(result);
    if (name === 'SETATTR') results.push({ ...results[0], status: 'NFS4_OK' });
    for (let at = 0; at < Math.max(calls.length, results.length); at++) {
      // An operation after it shows whether tshark and we agree on where this one ends.
      const one = operation(name, calls[at % calls.length], results[at < results.length ? at : 0]);
      exchange(conversation, [one, last], { minorversion: 2 });
    }
  }
}

function capture() {
  const scenario = new Scenario();
  const nfs = scenario.connect(nfs4);
  everyOperation(nfs, nfs4, op.savefh());
  for (const value of eachMember(attributes))
    exchange(nfs, [op.getattr(value), op.savefh()], { minorversion: 2 });
  for (const { name, code } of nfs4.statuses.values())
    if (code !== 0) exchange(nfs, [failing(name.replace('NFS4ERR_', ''), op.savefh())]);
  // tshark takes a program for the callback service only after it has seen it announced.
  const { args, result } = nfs4.operations.get(OPCODES.CREATE_SESSION);
  const [[announcement], [session]] = [examplesOf(args), examplesOf(result)];
  exchange(nfs, [
    operation('CREATE_SESSION', { ...announcement, csa_cb_program: nfs4Callback.number }, session),
  ]);
  everyOperation(nfs.backchannel(nfs4Callback), nfs4Callback, operation('CB_ILLEGAL'));
  return scenario.pcap();
}

/** For each frame, the fields of its NFS body: `[name, start, length, value, label]`. */
function fieldsByFrame(pdml) {
  const frames = {};
  for (const packet of pdml.split('<packet>').slice(1)) {
    const frame = /name="frame.number"[^>]* show="(\d+)"/.exec(packet)[1];
    const body = packet.slice(packet.search(/<proto name="nfs(\.cb)?"/));
    const [whole, ...fields] = [...body.matchAll(/<(?:proto|field) ([^>]*)>/g)].map(([, text]) =>
      Object.fromEntries([...text.matchAll(/(\w+)="([^"]*)"/g)].map((match) => match.slice(1))),
    );
    frames[frame] = fields
      .filter(({ hide, showname = '' }) => !hide && !/^[.01]{4} /.test(showname))
      .map(({ name, pos, size, show, showname }) => [
        name,
        pos - whole.pos,
        Number(size),
        show,
        showname ?? show,
      ]);
  }
  return frames;
}

writeFileSync(CAPTURE, gzipSync(capture()));
const pdml = execFileSync('tshark', ['-n', '-r', CAPTURE, '-Y', 'nfs || nfs.cb', '-T', 'pdml'], {
  encoding: 'utf8',
  maxBuffer: 2 ** 28,
});
const frames = fieldsByFrame(pdml);
writeFileSync(RECORDING, gzipSync(JSON.stringify(frames)));
console.log(`${Object.keys(frames).length} messages`);
