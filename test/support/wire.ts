// NFSv3 messages written word by word from RFC 1813, and TCP streams of them, for tests of the layers below NFS.
import { decodeRows } from '../../src/trace/decode';
import { RowOrder } from '../../src/trace/row-order';
import { type Endpoint, pcapOf, TcpFlag, tcpFrame } from './packets';
import { authBytes, callMessage, replyMessage, words } from './rpc-messages';
import { traceOf } from './traces';

export const CLIENT_END = { address: '192.0.2.21', port: 800 };
export const SERVER_END = { address: '192.0.2.10', port: 2049 };
const HANDLE = [8, 0x01020304, 0x05060708];
const ATTRIBUTES = [1, 0o644, 1, 0, 0, 0, 4096, 0, 4096, 0, 0, 0, 7, 0, 12, 1, 0, 2, 0, 3, 0];

export const join = (...parts: Uint8Array[]) => Buffer.concat(parts);

export function nfsCall(xid: number, procedure: number, body: Uint8Array, auth = authBytes({ uid: 1000 })) {
  return callMessage({ xid, program: 100003, version: 3, procedure, auth }, body);
}

function counted(data: Uint8Array) {
  return join(words([data.length], data), new Uint8Array(-data.length & 3));
}

export const getattrCall = (xid: number, last = 0x05060708) => nfsCall(xid, 1, words([8, 0x01020304, last]));
export const getattrReply = (xid: number) => replyMessage(xid, words([0, ...ATTRIBUTES]));
export const writeArgs = (data: Uint8Array) => words([...HANDLE, 0, 8192, data.length, 0], counted(data));
export const writeCall = (xid: number, data: Uint8Array) => nfsCall(xid, 7, writeArgs(data));
export const writeReply = (xid: number, count: number) => replyMessage(xid, words([0, 0, 0, count, 0, 1, 2]));
export const readCall = (xid: number, count: number) => nfsCall(xid, 6, words([...HANDLE, 0, 0, count]));
export const readReply = (xid: number, data: Uint8Array) =>
  replyMessage(xid, words([0, 1, ...ATTRIBUTES, data.length, 1], counted(data)));

/** Bytes that look like nothing in particular, the same for the same seed. */
export function noise(length: number, seed = 1) {
  let state = seed;
  return Uint8Array.from({ length }, () => (state = (Math.imul(state, 1103515245) + 12345) | 0) >>> 24);
}

/** One side of a connection, which numbers the bytes that it is given. */
class Sender {
  next: number;
  peer?: Sender;

  constructor(
    readonly from: Endpoint,
    readonly to: Endpoint,
    readonly first = 1000,
  ) {
    this.next = first;
  }

  syn() {
    return tcpFrame(this.from, this.to, { sequence: this.first - 1, flags: TcpFlag.Syn });
  }

  /** A segment at any place, which does not move the stream on. */
  at(sequence: number, payload?: Uint8Array, flags: number = TcpFlag.Ack) {
    return tcpFrame(this.from, this.to, { sequence, acknowledged: this.peer?.next, flags }, payload);
  }

  send(bytes: Uint8Array, size = 1448) {
    const frames: Uint8Array[] = [];
    for (let at = 0; at < bytes.length; at += size)
      frames.push(this.at(this.next + at, bytes.subarray(at, at + size)));
    this.next += bytes.length;
    return frames;
  }
}

export function connection(first = 1000, clientEnd: Endpoint = CLIENT_END, serverEnd: Endpoint = SERVER_END) {
  const client = new Sender(clientEnd, serverEnd, first);
  const server = new Sender(serverEnd, clientEnd, first + 5_000_000);
  client.peer = server;
  server.peer = client;
  return { client, server, handshake: [client.syn(), server.syn()] };
}

/** Reads frames, two milliseconds apart unless they have times, and decodes every exchange. */
export async function readFrames(frames, { snapLength, linkType, ...options } = {} as Record<string, never>) {
  const timed = frames.map((frame, at) => (frame instanceof Uint8Array ? { frame, time: at * 2 } : frame));
  const trace = await traceOf(pcapOf(timed, { snapLength, linkType }), options);
  return { trace, health: trace.health, exchanges: await exchangesIn(trace) };
}

export async function exchangesIn(trace) {
  const rows = [...new RowOrder(trace).rows];
  const { xid, callFrame, replyFrame, retransmits, latency, outcome } = trace.exchanges.columns;
  return (await decodeRows(trace, rows)).map((decoded, at) => ({
    ...decoded,
    xid: xid[rows[at]],
    frames: [callFrame[rows[at]], replyFrame[rows[at]]],
    retransmits: retransmits[rows[at]],
    latency: latency[rows[at]],
    status: trace.outcomes[outcome[rows[at]]].name,
  }));
}

export const xidsOf = ({ exchanges }) => exchanges.map((exchange) => exchange.xid);
