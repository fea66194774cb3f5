import { padded, XdrError, type XdrReader } from '../xdr';
import { Flavor, type RpcHeader } from './header';

/** What a call's credential says about its body and its reply's (RFC 2203, 5; RFC 9289, 4.1). */
export const Protection = {
  Plain: 0,
  /** krb5i: the body is counted, starts with a sequence number, and has a checksum after it. */
  Integrity: 1,
  /** krb5p. */
  Privacy: 2,
  /** The bodies belong to the security layer, and not to the program. */
  ContextSetUp: 3,
  ContextDestroy: 4,
  StartTls: 5,
} as const;
export type Protection = (typeof Protection)[keyof typeof Protection];

const GSS_INIT = 1;
const GSS_CONTINUE_INIT = 2;
const GSS_DESTROY = 3;
export const GSS_SERVICES = [undefined, 'none', 'integrity', 'privacy'] as const;

/** The position in GSS_SERVICES; 0 if the credential does not say. */
export function gssService(view: DataView, header: RpcHeader): number {
  if (header.flavor !== Flavor.Gss || header.credentialLength < 16) return 0;
  const service = view.getUint32(header.credentialAt + 12);
  return service < GSS_SERVICES.length ? service : 0;
}

export function protectionOf(view: DataView, header: RpcHeader): Protection {
  if (header.flavor === Flavor.Tls && header.procedure === 0) return Protection.StartTls;
  if (header.flavor !== Flavor.Gss || header.credentialLength < 8) return Protection.Plain;
  const step = view.getUint32(header.credentialAt + 4);
  if (step === GSS_INIT || step === GSS_CONTINUE_INIT) return Protection.ContextSetUp;
  if (step === GSS_DESTROY) return Protection.ContextDestroy;
  const service = GSS_SERVICES[gssService(view, header)];
  return service === 'privacy'
    ? Protection.Privacy
    : service === 'integrity'
      ? Protection.Integrity
      : Protection.Plain;
}

/** Narrows a reader at the start of a krb5i body to the program's part of it (RFC 2203, 5.3.2.2). */
export function unwrapIntegrity(reader: XdrReader): void {
  const length = reader.u32();
  if (length < 4) throw new XdrError('invalid', 'the integrity wrapper is too short for its sequence number');
  const elided = reader.elidedAt < 0 ? 0 : padded(reader.view.getUint32(reader.elidedAt - 4));
  const end = reader.at + length - elided;
  reader.take(4);
  reader.end = Math.max(reader.at, Math.min(reader.end, end));
}
