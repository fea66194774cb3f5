// XDR (RFC 4506), the encoding of every RPC message. A `Schema` is one type, built from the primitives and
// structures here. It can read a value, skip one without making it, and write one, so a protocol is described
// once for the index pass, the detail view and the tests.
// Captures cut messages short and senders get them wrong. So every read is bounded, nothing is allocated by a
// length from the wire, and an `XdrError` names the field at fault and holds all that was read before it.

export * from './error';
export * from './fields';
export * from './primitives';
export * from './reader';
export * from './schema';
export * from './structures';
export * from './text';
export * from './writer';
