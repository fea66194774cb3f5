import ipaddr from 'ipaddr.js';

/** An IPv4 address, or an IPv6 address in the short form of RFC 5952. */
export function addressText(bytes: Uint8Array): string {
  return bytes.length === 4 ? bytes.join('.') : ipaddr.fromByteArray([...bytes]).toString();
}
