// From datagrams and streams to RPC messages (RFC 5531). RPC runs on any port, so it is known only by a sound
// header (recognise.ts). A datagram is one message; a stream is cut by its record marks (record-reader.ts).
// Where a mark was not captured the stream is searched for the next record, and a guess must be confirmed,
// since file data can look like a header (boundary-finder.ts).
// A message within one segment is handed on in place. A longer one is gathered without its file data, which
// is most of the bytes and is never decoded (message-builder.ts).
export * from './header';
export * from './message';
export * from './protection';
export * from './schema';
export * from './transport-sink';
