import { snoopProgramName } from '../protocols';
import {
  authStatName,
  callHeader,
  Protection,
  protectionOf,
  RejectStat,
  replyHeader,
  ReplyStat,
  RpcHeader,
  unwrapIntegrity,
} from '../rpc';
import { asXdrError, FieldRecorder, type Schema, viewOf, XdrReader } from '../xdr';
import { blame } from './body-indexer';
import type {
  DecodedCall,
  DecodedExchange,
  DecodedMessage,
  DecodedReply,
  StoredExchange,
  StoredMessage,
} from './decoded';
import { readMessages } from './read-messages';
import { rpcStatusName, snoopRpcText } from './rpc-outcomes';
import type { Trace } from './trace';

export interface DecodeOptions {
  /** Also build the trees of fields, with their byte ranges. */
  fields?: boolean;
}

const header = new RpcHeader();
const reader = new XdrReader();

export async function decodeRows(
  trace: Trace,
  rows: ArrayLike<number>,
  options?: DecodeOptions,
): Promise<DecodedExchange[]> {
  return (await readMessages(trace, rows)).map((stored) => decodeExchange(trace, stored, options));
}

export function decodeExchange(
  trace: Trace,
  stored: StoredExchange,
  { fields = false }: DecodeOptions = {},
): DecodedExchange {
  const { row } = stored;
  const { columns } = trace.exchanges;
  const kind = trace.kinds[columns.kind[row]];
  const procedure = kind.procedureDefinition;
  const xid = columns.xid[row];
  let protection: Protection = Protection.Plain;
  let call: DecodedCall | null = null;
  let reply: DecodedReply | null = null;

  if (stored.call) {
    call = {
      summary: '',
      body: null,
      incomplete: stored.call.incomplete,
      malformed: null,
      encrypted: false,
      fields: [],
      auth: trace.credentials.get(columns.credential[row]),
    };
    if (open(stored.call, call, 'call', fields)) protection = protectionOf(reader.view, header);
    readBody(stored.call, call, 'call', procedure?.args, protection);
    call.summary =
      procedure && call.body
        ? procedure.summarizeCall(call.body)
        : `RPC C XID=${xid} PROG=${header.program} (${snoopProgramName(header.program)}) VERS=${header.version} PROC=${header.procedure}`;
    if (call.encrypted) call.summary += ' (encrypted)';
  }
  if (stored.reply) {
    reply = {
      summary: '',
      body: null,
      incomplete: stored.reply.incomplete,
      malformed: null,
      encrypted: false,
      fields: [],
      rpcStatus: null,
      rpcDetail: null,
    };
    if (open(stored.reply, reply, 'reply', fields) && header.stat >= 0) readStatus(reply);
    if (reply.rpcStatus === 'SUCCESS') readBody(stored.reply, reply, 'reply', procedure?.result, protection);
    reply.summary =
      procedure && reply.body
        ? procedure.summarizeReply(reply.body, call?.body ?? {})
        : `RPC R ${call ? `(#${columns.callFrame[row]}) ` : ''}XID=${xid}${refusalText(reply)}`;
    if (reply.encrypted) reply.summary += ' (encrypted)';
  }
  return { call, reply };
}

/** Reads the RPC header, and leaves the reader at the body. The schema runs only to name fields or a fault. */
function open(
  message: StoredMessage,
  decoded: DecodedMessage,
  side: 'call' | 'reply',
  fields: boolean,
): boolean {
  const { bytes, elidedAt } = message;
  reader.reset(bytes, viewOf(bytes), 0, bytes.length, elidedAt);
  reader.recorder = fields ? new FieldRecorder() : null;
  if (reader.recorder) decoded.fields = reader.recorder.roots;
  const isRead = header.read(reader.view, 0, bytes.length);
  if (!isRead) header.bodyAt = -1;
  if (fields || header.bodyAt < 0 || (side === 'reply' && !header.succeeded)) {
    attempt(message, decoded, side, 'rpc', side === 'call' ? callHeader : replyHeader, false);
  }
  reader.at = header.bodyAt < 0 ? bytes.length : header.bodyAt;
  return isRead;
}

function readStatus(reply: DecodedReply): void {
  reply.rpcStatus = rpcStatusName(header.replyStat, header.stat);
  if (header.replyStat === ReplyStat.Denied && header.stat === RejectStat.AuthError) {
    if (reader.remaining >= 4) reply.rpcDetail = { authStatus: authStatName(reader.u32()) };
  } else if (reply.rpcStatus.endsWith('_MISMATCH') && reader.remaining >= 8) {
    reply.rpcDetail = { low: reader.u32(), high: reader.u32() };
  }
}

function readBody(
  message: StoredMessage,
  decoded: DecodedMessage,
  side: 'call' | 'reply',
  schema: Schema | undefined,
  protection: Protection,
): void {
  decoded.encrypted = protection === Protection.Privacy;
  if (!schema || decoded.encrypted) return;
  const unwrapped: Schema =
    protection !== Protection.Integrity
      ? schema
      : { ...schema, read: (from) => (unwrapIntegrity(from), schema.read(from)) };
  decoded.body = (attempt(message, decoded, side, side === 'call' ? 'args' : 'result', unwrapped, true) ??
    {}) as Record<string, unknown>;
}

/** Returns the value or what survives of it, and notes on `decoded` what was sent wrong. */
function attempt(
  message: StoredMessage,
  decoded: DecodedMessage,
  side: 'call' | 'reply',
  name: string,
  schema: Schema,
  isLast: boolean,
): unknown {
  let value: unknown;
  try {
    value = reader.recorder ? reader.recorder.record(reader, name, schema) : schema.read(reader);
    if (isLast) reader.expectEnd();
    return value;
  } catch (thrown) {
    const error = asXdrError(thrown);
    if (blame(error.fault, message) === 'sender') decoded.malformed ??= error.describe(side);
    return value ?? error.partial;
  }
}

function refusalText({ rpcStatus, rpcDetail }: DecodedReply): string {
  if (rpcStatus === null) return '';
  if (rpcStatus === 'AUTH_ERROR') {
    return ` Can't authenticate (${snoopRpcText(rpcDetail && 'authStatus' in rpcDetail ? rpcDetail.authStatus : '')})`;
  }
  const range = rpcDetail && 'low' in rpcDetail ? ` (low=${rpcDetail.low}, high=${rpcDetail.high})` : '';
  return ` ${snoopRpcText(rpcStatus)}${range}`;
}
