/**
 * A capture written as a script. Times are in milliseconds, and packets are stored in the order of the script.
 *
 *     const scenario = new Scenario();
 *     const nfs = scenario.connect(nfs3, { client: '192.0.2.22', auth: { uid: 0 } });
 *     nfs.call('GETATTR', args).reply(result);
 *     const slow = nfs.call('READ', args);            // in flight while the script goes on
 *     scenario.wait(1100);
 *     slow.resend().reply(result, { latency: 1500 }); // counted from the first sending
 *     nfs.call('NULL').reject('AUTH_TOOWEAK');
 *     const bytes = scenario.pcap();
 *
 * Arguments and results go through the procedure's schemas, unless they are bytes. For a large capture, give
 * `write` to the constructor: `pcap()` then only hands it the last piece.
 */
import type { Procedure, Program } from '../../src/protocols/program';
import { PcapWriter, type PcapOptions } from './packets';
import { authBytes, callMessage, encode, rejectionMessage, replyMessage } from './rpc-messages';
import type { Auth, Rejection } from './rpc-messages';
import { otherSide, Socket, type Delivery, type Side, type SocketOptions } from './sockets';

export const SERVER = '192.0.2.10';
export const CLIENT = '192.0.2.21';

const USUAL_LATENCY = 0.2;
/** Between one packet and the next call. */
const THINKING_TIME = 0.05;
/** Privileged, and the start of a run that Wireshark does not take for another protocol. */
const FIRST_PORT = 800;
const SERVER_PORTS: Record<number, number> = { 100000: 111, 100005: 20048, 100021: 4045, 100024: 662 };

/** A program that has no schemas can be given as numbers, and called by number with bytes. */
type Callable = Pick<Program, 'number' | 'version'> & Partial<Pick<Program, 'procedures'>>;

interface ConnectOptions extends SocketOptions {
  client?: string;
  clientPort?: number;
  server?: string;
  serverPort?: number;
  /** uid and gid 1000 if not given. */
  auth?: Auth;
}

interface ReplyOptions extends Delivery {
  /** From the call. The reply is later than that if the script has already passed that time. */
  latency?: number;
}

export class Scenario {
  private readonly writer: PcapWriter;
  private microseconds = 0;
  private xid = 0x1000;
  private readonly nextPorts = new Map<string, number>();

  /** @param options.copies How many times each packet is captured. */
  constructor(private readonly options: PcapOptions & { copies?: number } = {}) {
    this.writer = new PcapWriter(options);
  }

  get now(): number {
    return this.microseconds / 1000;
  }

  /** The number of the last frame. */
  get frame(): number {
    return this.writer.packets;
  }

  /** Over TCP from CLIENT to SERVER, from a privileged port, unless the options say otherwise. */
  connect(program: Callable, options: ConnectOptions = {}): Conversation {
    const client = options.client ?? CLIENT;
    const port = this.nextPorts.get(client) ?? FIRST_PORT;
    this.nextPorts.set(client, port + 1);
    const ends = {
      client: { address: client, port: options.clientPort ?? port },
      server: {
        address: options.server ?? SERVER,
        port: options.serverPort ?? SERVER_PORTS[program.number] ?? 2049,
      },
    };
    const auth = authBytes(options.auth === undefined ? { uid: 1000 } : options.auth);
    return new Conversation(this, new Socket(this, ends, options), program, auth, 'client');
  }

  /** A negative time steps the clock back. */
  wait(milliseconds: number): void {
    this.microseconds += Math.round(milliseconds * 1000);
  }

  /** Stores any frame, now. */
  emit(frame: Uint8Array): void {
    for (let copy = 0; copy < (this.options.copies ?? 1); copy++) this.writer.add(frame, this.microseconds);
  }

  nextXid(): number {
    return ++this.xid;
  }

  pcap(): Uint8Array {
    return this.writer.finish();
  }
}

/** One program, called by one user over one socket. `socket` resets, closes and reopens the connection. */
export class Conversation {
  constructor(
    readonly scenario: Scenario,
    readonly socket: Socket,
    private readonly program: Callable,
    private readonly auth: Uint8Array,
    readonly caller: Side,
  ) {}

  /** Sends a call. It stays unanswered until `reply` or `reject`. */
  call(procedure: string | number, args: unknown = {}, options: Delivery & { xid?: number } = {}): Call {
    const { number: program, version, procedures = [] } = this.program;
    const number =
      typeof procedure === 'number' ? procedure : procedures.findIndex((known) => known?.name === procedure);
    if (number < 0) throw new Error(`program ${program} has no procedure ${procedure}`);
    const definition = procedures[number];
    const xid = options.xid ?? this.scenario.nextXid();
    const header = { xid, program, version, procedure: number, auth: this.auth };
    this.scenario.wait(THINKING_TIME);
    const message = callMessage(header, bodyOf(definition, 'args', args));
    return new Call(this, definition, xid, message).resend(options);
  }

  /** The same socket, as another user. */
  as(auth: Auth): Conversation {
    return new Conversation(this.scenario, this.socket, this.program, authBytes(auth), this.caller);
  }

  /** The same socket, for another program. */
  using(program: Callable): Conversation {
    return new Conversation(this.scenario, this.socket, program, this.auth, this.caller);
  }

  /** The same socket with the server as the caller. */
  backchannel(program: Callable): Conversation {
    return new Conversation(this.scenario, this.socket, program, this.auth, otherSide(this.caller));
  }
}

export class Call {
  private readonly sentAt: number;

  constructor(
    private readonly conversation: Conversation,
    private readonly procedure: Procedure | undefined,
    readonly xid: number,
    private readonly message: Uint8Array,
  ) {
    this.sentAt = conversation.scenario.now;
  }

  /** Sends the call again with the same XID, as RPC does after a timeout or a reconnect. */
  resend(delivery?: Delivery): this {
    this.conversation.socket.send(this.conversation.caller, this.message, delivery);
    return this;
  }

  reply(result: unknown = {}, options?: ReplyOptions): this {
    return this.answer(replyMessage(this.xid, bodyOf(this.procedure, 'result', result)), options);
  }

  /** Refuses the call at the RPC layer. `versions` are the lowest and highest served, for a mismatch. */
  reject(reason: Rejection, options: ReplyOptions & { versions?: [number, number] } = {}): this {
    return this.answer(rejectionMessage(this.xid, reason, options.versions), options);
  }

  private answer(message: Uint8Array, options: ReplyOptions = {}): this {
    const { scenario, socket, caller } = this.conversation;
    scenario.wait(Math.max(0, this.sentAt + (options.latency ?? USUAL_LATENCY) - scenario.now));
    socket.send(otherSide(caller), message, options);
    return this;
  }
}

function bodyOf(procedure: Procedure | undefined, side: 'args' | 'result', value: unknown): Uint8Array {
  if (procedure) return encode(procedure[side], value);
  return value instanceof Uint8Array ? value : new Uint8Array(0);
}
