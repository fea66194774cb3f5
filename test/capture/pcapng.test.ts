import { describe, expect, it } from 'vitest';
import { expanded, fixture, scanned, words } from './support';

const padded = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
const DATA = Buffer.from('0102030405', 'hex');

function writer(bigEndian) {
  const pair = (first, second) =>
    words([bigEndian ? (first << 16) | second : (second << 16) | first], bigEndian);
  const block = (type, ...parts) => {
    const body = Buffer.concat(
      parts.map((part) => padded(Array.isArray(part) ? words(part, bigEndian) : part)),
    );
    return Buffer.concat([
      words([type, body.length + 12], bigEndian),
      body,
      words([body.length + 12], bigEndian),
    ]);
  };
  const halves = (value) => [Number(BigInt.asUintN(64, value) >> 32n), Number(BigInt.asUintN(32, value))];
  const option = (code, value) => Buffer.concat([pair(code, value.length), padded(value)]);
  return {
    block,
    option,
    wide: (code, value) =>
      option(code, words(bigEndian ? halves(value) : halves(value).reverse(), bigEndian)),
    section: () => block(0x0a0d0d0a, [0x1a2b3c4d], pair(1, 0), [-1, -1]),
    link: (linkType, snapLength, ...options) => block(1, pair(linkType, 0), [snapLength], ...options),
    packet: (id, ticks, ...options) => block(6, [id, ...halves(ticks), DATA.length, 70], DATA, ...options),
    obsolete: (id, ticks) => block(2, pair(id, 0), [...halves(ticks), DATA.length, 70], DATA),
  };
}

it('reads what editcap writes', async () => {
  const { packets, report } = await scanned(fixture('locks.pcapng.gz'));
  expect(packets).toEqual((await scanned(expanded('v3-locks'))).packets);
  expect(report).toMatchObject({ formats: ['pcapng'], warnings: [], dropped: null });
});

describe.each([
  ['little-endian', false],
  ['big-endian', true],
])('%s', (_, bigEndian) => {
  const { block, option, wide, section, link, packet, obsolete } = writer(bigEndian);
  const read = (...blocks) => scanned(Buffer.concat([section(), ...blocks]), { chunkBytes: 5 });

  it.each([
    [6, 1_797_830_074_119_393n, 1_797_830_074, 119_393_000],
    [9, 1_797_830_074_999_999_999n, 1_797_830_074, 999_999_999],
    [9, 1_797_830_075_000_000_001n, 1_797_830_075, 1],
    [0, 1_797_830_074n, 1_797_830_074, 0],
    [12, 17_000_000_123_456_789_012n, 17_000_000, 123_456_789],
    [0x80 | 10, 1_797_830_074n * 1024n + 256n, 1_797_830_074, 250_000_000],
    [0x80 | 32, (1_797_830_074n << 32n) + (1n << 31n), 1_797_830_074, 500_000_000],
  ])('keeps time at resolution %i', async (resolution, ticks, seconds, nanoseconds) => {
    const { packets } = await read(link(1, 0, option(9, Buffer.of(resolution))), packet(0, ticks));
    expect(packets).toEqual([{ seconds, nanoseconds, linkType: 1, wireLength: 70, data: '0102030405' }]);
  });

  it('gives each interface its own link type and offset, and each section its own interfaces and byte order', async () => {
    const other = writer(!bigEndian);
    const { packets, report } = await read(
      ...[link(1, 0), link(101, 200, wide(14, -3n)), packet(1, 10_000_000n), obsolete(0, 8_000_000n)],
      ...[other.section(), other.link(113, 96), other.packet(0, 9_000_000n)],
    );
    expect(packets.map(({ linkType, seconds }) => [linkType, seconds])).toEqual([
      [101, 7],
      [1, 8],
      [113, 9],
    ]);
    expect(report.snapLength).toBe(96);
  });

  it('cuts a simple packet at the snap length, and gives it the time of the packet before', async () => {
    const { packets } = await read(
      link(1, 5),
      packet(0, 2_000_000n),
      block(3, [70], DATA),
      block(3, [3], DATA.subarray(0, 3)),
    );
    expect(packets.slice(1)).toMatchObject([
      { seconds: 2, wireLength: 70, data: '0102030405' },
      { seconds: 2, wireLength: 3, data: '010203' },
    ]);
  });

  it('passes over unknown blocks, and numbers custom ones as Wireshark does', async () => {
    const { places, report } = await read(
      link(1, 0),
      block(0x777, DATA),
      packet(0, 1n),
      block(0xbad, [32473]),
      packet(0, 2n),
    );
    expect(places.map(({ frame }) => frame)).toEqual([1, 3]);
    expect(report).toMatchObject({ packets: 2, warnings: [] });
  });

  it('reads host names', async () => {
    const v6 = Buffer.from('20010db8000000000000000000000010', 'hex');
    const names = [
      option(1, Buffer.from('\xc0\0\x02\x0afiler\0alias\0', 'latin1')),
      option(2, Buffer.concat([v6, Buffer.from('six\0')])),
    ];
    const { report } = await read(block(4, ...names, [0]));
    expect([...report.hostNames]).toEqual([
      ['192.0.2.10', 'filer'],
      ['2001:db8::10', 'six'],
    ]);
  });

  it('counts each drop once', async () => {
    const statistics = (id, ...options) => block(5, [id, 0, 0], ...options);
    const { report } = await read(
      ...[link(1, 0), link(1, 0), packet(0, 1n, wide(4, 2n)), statistics(0, wide(5, 3n))],
      ...[
        statistics(0, wide(5, 5n), wide(7, 10n)),
        packet(1, 2n, wide(4, 100n)),
        statistics(1, wide(5, -1n)),
      ],
    );
    expect(report.dropped).toBe(115);
  });

  it('leaves out a packet of an undeclared interface, with a warning', async () => {
    const { places, kinds } = await read(link(1, 0), packet(4, 1n), packet(0, 2n));
    expect(places.map(({ frame }) => frame)).toEqual([2]);
    expect(kinds).toEqual(['corrupt']);
  });
});
