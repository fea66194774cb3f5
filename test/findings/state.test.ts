import { describe, expect, test } from 'vitest';
import { nfs4Callback } from '../../src/protocols/nfs4';
import { compound, exchange, failing, heldBy, op } from '../support/nfs4';
import { SERVER } from '../support/scenario';
import { A, B, FILE, findingOf, findingsOf, mount, OTHER, program, repeat, ROOT, rulesOf } from './support';

describe('lock-contention with NLM', () => {
  const nlm = program(100021, 4);
  const request = (name, offset) => ({
    ...{ cookie: '0a', block: true, exclusive: true, reclaim: false, state: 1 },
    alock: { caller_name: name, fh: FILE, oh: '01', svid: 42, l_offset: String(offset), l_len: '100' },
  });
  const status = (stat) => ({ cookie: '0a', stat: `NLM4_${stat}` });
  const whileHeld = (script) => (scenario) => {
    mount(scenario, 3).lookup(ROOT, 'ledger.db', FILE);
    const holder = scenario.connect(nlm, { client: B });
    holder.call('LOCK', request('b', 0)).reply(status('GRANTED'));
    script(scenario.connect(nlm), scenario, holder);
  };
  const toClient = (scenario) => scenario.connect(nlm, { client: SERVER, server: A });

  test('gives the range, the holder and the wait of a blocked lock', async () => {
    const findings = await findingsOf(
      whileHeld((waiter, scenario, holder) => {
        waiter.call('LOCK', request('a', 50)).reply(status('BLOCKED'));
        scenario.wait(4000);
        holder.call('UNLOCK', request('b', 0)).reply(status('GRANTED'));
        toClient(scenario).call('GRANTED_MSG', request('a', 50));
      }),
    );
    expect(findings).toMatchObject([
      { severity: 'warning', title: `${A} waited 4.00 s for a lock on /export/ledger.db` },
    ]);
    expect(findings[0].detail).toContain('a write lock on bytes 50 to 149');
    expect(findings[0].detail).toContain(`${B} (b pid 42) had held a write lock on bytes 0 to 99`);
  });

  test('follows a wait to its cancel', async () => {
    const finding = await findingOf(
      'lock-contention',
      whileHeld((waiter, scenario) => {
        waiter.call('LOCK', request('a', 0)).reply(status('BLOCKED'));
        scenario.wait(2000);
        waiter.call('CANCEL', request('a', 0)).reply(status('GRANTED'));
      }),
    );
    expect(finding.detail).toContain('gave up after 2.00 s');
  });

  test('finds a denial that comes as a one-way answer', async () => {
    const finding = await findingOf(
      'lock-contention',
      whileHeld((waiter, scenario) => {
        waiter.call('LOCK_MSG', request('a', 0));
        toClient(scenario).call('LOCK_RES', status('DENIED'));
      }),
    );
    expect(finding).toMatchObject({
      severity: 'info',
      count: 1,
      title: `${A} could not get a lock on /export/ledger.db`,
    });
  });

  test('does not name a holder that has let go', async () => {
    const finding = await findingOf(
      'lock-contention',
      whileHeld((waiter, _, holder) => {
        holder.call('UNLOCK', request('b', 0)).reply(status('GRANTED'));
        waiter.call('LOCK', request('a', 0)).reply(status('DENIED'));
      }),
    );
    expect(finding.detail).toContain('does not show who held the lock');
  });

  test('is silent about locks that are granted side by side', async () => {
    expect(
      await rulesOf(whileHeld((waiter) => waiter.call('LOCK', request('a', 100)).reply(status('GRANTED')))),
    ).toEqual([]);
  });
});

/** Two NFSv4 clients, and FILE as /export/shared. */
const twoClients = (script) => (scenario) => {
  const [a, b] = [mount(scenario, 4), mount(scenario, 4, { client: B })];
  a.lookup(ROOT, 'shared', FILE);
  script(a.conversation, b.conversation, scenario);
};
const onFile = (nfs, operation, file = FILE) => exchange(nfs, [op.sequence(), op.putfh(file), operation]);

describe('lock-contention in NFSv4', () => {
  test('adds up the polling, and takes the holder from the denial', async () => {
    const finding = await findingOf(
      'lock-contention',
      twoClients((a, _, scenario) => {
        repeat(3, () => {
          onFile(a, failing('DENIED', op.lock('mine', 1, 2), heldBy('theirs', { offset: 10, length: 5 })));
          scenario.wait(1000);
        });
        onFile(a, op.lock('mine', 1, 2));
      }),
    );
    expect(finding).toMatchObject({ count: 3, title: `${A} waited 3.00 s for a lock on /export/shared` });
    expect(finding.detail).toContain('named a write lock on bytes 10 to 14');
  });
});

describe('delegation-recalled', () => {
  const recall = (holder) => exchange(holder.backchannel(nfs4Callback), [op.recall(FILE, 7)]);
  const delegated = (script) =>
    twoClients((a, b, scenario) => {
      onFile(a, op.open(null, 1, { delegation: 7 }));
      script(a, b, scenario);
    });

  test('names the call that caused it, and its wait over all retries', async () => {
    const finding = await findingOf(
      'delegation-recalled',
      delegated((a, b, scenario) => {
        onFile(b, failing('DELAY', op.open('shared', 2, { writes: true })), ROOT);
        recall(a);
        scenario.wait(2000);
        onFile(a, op.delegreturn(7));
        onFile(b, op.open('shared', 2, { writes: true }), ROOT);
      }),
    );
    expect(finding).toMatchObject({ severity: 'warning', paths: ['/export/shared'] });
    expect(finding.detail).toMatch(
      new RegExp(`OPEN of the same file by ${B} .* waited 2.00 s.* came back 2.00 s after`),
    );
  });

  test('does not blame a call about another file', async () => {
    const finding = await findingOf(
      'delegation-recalled',
      delegated((a, b) => {
        const { args, result } = compound([op.putfh(OTHER), op.open(null, 2)]);
        const call = b.call('COMPOUND', args);
        recall(a);
        call.reply(result);
      }),
    );
    expect(finding).toMatchObject({
      severity: 'info',
      detail: expect.stringContaining('no call that caused it'),
    });
  });

  test('is silent when a client returns a delegation unasked', async () => {
    expect(await rulesOf(delegated((a) => onFile(a, op.delegreturn(7))))).toEqual([]);
  });
});

describe('state-lost', () => {
  test.each([
    ['BADSESSION', 'warning'],
    ['SEQ_MISORDERED', 'warning'],
    ['STALE_CLIENTID', 'warning'],
    ['BAD_STATEID', 'warning'],
    ['EXPIRED', 'error'],
  ])('takes %s for a %s, and sees the recovery', async (status, severity) => {
    const findings = await findingsOf(
      twoClients((a) => {
        onFile(a, failing(status, op.write(0, 8)));
        onFile(a, op.write(0, 8));
      }),
    );
    expect(findings).toMatchObject([
      { rule: 'state-lost', severity, detail: expect.stringContaining('WRITE worked again') },
    ]);
  });

  test('collapses a loop into one error', async () => {
    const finding = await findingOf(
      'state-lost',
      twoClients((a) =>
        repeat(200, (at) => {
          exchange(a, [failing(at % 4 ? 'BADSESSION' : 'SEQ_MISORDERED', op.sequence())]);
        }),
      ),
    );
    expect(finding).toMatchObject({
      severity: 'error',
      count: 200,
      title: expect.stringContaining('keeps losing'),
    });
    expect(finding.detail).toContain('150 NFS4ERR_BADSESSION and 50 NFS4ERR_SEQ_MISORDERED');
  });

  test('is silent about state that was being given up anyway', async () => {
    expect(
      await rulesOf(
        twoClients((a) => {
          onFile(a, failing('BAD_STATEID', op.delegreturn(7)));
          onFile(a, failing('OLD_STATEID', op.write(0, 8)));
        }),
      ),
    ).toEqual([]);
  });

  test('is silent when the capture cut off the operation that failed', async () => {
    const script = twoClients((a) =>
      exchange(a, [op.sequence(), op.putfh(FILE), failing('BAD_STATEID', op.close(7))]),
    );
    expect(await rulesOf(script, { snapLength: 128 })).toEqual(['snap-length']);
  });

  test('tells of an NSM notification, and not of a query', async () => {
    const nsm = (scenario) => scenario.connect(program(100024, 1), { transport: 'udp' });
    const finding = await findingOf('state-lost', (scenario) =>
      nsm(scenario).call('NOTIFY', { mon_name: 'a', state: 3 }).reply(),
    );
    expect(finding.title).toBe(`${A} announced that it has restarted and lost its locks`);
    expect(
      await rulesOf((scenario) =>
        nsm(scenario).call('STAT', { mon_name: 'a' }).reply({ res_stat: 'STAT_SUCC', state: 3 }),
      ),
    ).toEqual([]);
  });
});
