import type { FieldNode } from '../xdr';
import type { Credential } from './trace';

/** An RPC message without its record marks. */
export interface StoredMessage {
  /** Up to the first byte that the capture lacks, other than in file data. */
  bytes: Uint8Array;
  /** Where file data was left out of `bytes`, or -1. */
  elidedAt: number;
  /** On the wire. */
  length: number;
  /** The capture lacks some of its bytes, if only file data. */
  incomplete: boolean;
  /** `bytes` stop before the message does. */
  cut: boolean;
}

export interface StoredExchange {
  row: number;
  call: StoredMessage | null;
  reply: StoredMessage | null;
}

export interface DecodedMessage {
  /** snoop's line from the protocol on. Control characters are left raw. */
  summary: string;
  /** The arguments or the result, as far as they survived; null if there is none that we can decode. */
  body: Record<string, unknown> | null;
  incomplete: boolean;
  /** What was sent wrong, and at which field. */
  malformed: string | null;
  encrypted: boolean;
  /** The RPC header and the body, with ranges in the stored bytes. Empty unless asked for. */
  fields: FieldNode[];
}

export interface DecodedCall extends DecodedMessage {
  /** Null if the capture cut it off. */
  auth: Credential | null;
}

export interface DecodedReply extends DecodedMessage {
  /** `SUCCESS`, `PROG_MISMATCH`, `AUTH_ERROR` and so on; null if the capture cut it off. */
  rpcStatus: string | null;
  /** What a refusal adds: the versions that are served, or the reason for AUTH_ERROR. */
  rpcDetail: { low: number; high: number } | { authStatus: string } | null;
}

export interface DecodedExchange {
  call: DecodedCall | null;
  reply: DecodedReply | null;
}
