import { isSample } from '../start/samples';

/** Fetching this `src` would contact a server other than the page's own. */
export function isForeign(src: string): boolean {
  return (
    !isSample(src) &&
    (location.protocol === 'file:' || new URL(src, location.href).origin !== location.origin)
  );
}

/** Nobody on another computer can open this address. */
export function isLocal(address: string): boolean {
  const { protocol, hostname } = new URL(address);
  return protocol === 'file:' || /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost)$/.test(hostname);
}

/** `src` as a colleague needs it, or nothing if it is the address of this computer's own nfscope. */
export function sourcesToShare(src: string[] | undefined): string[] | undefined {
  if (!src || src.every(isSample)) return src;
  if (isLocal(location.href) && !src.every(isForeign)) return undefined;
  return src.map((url) => new URL(url, location.href).href);
}

/** The address of a copy of nfscope as the user typed it, without any fragment; null if it is not one. */
export function parseTeamAddress(text: string): string | null {
  try {
    const url = new URL(text.trim());
    url.hash = '';
    return ['http:', 'https:', 'file:'].includes(url.protocol) ? url.href : null;
  } catch {
    return null;
  }
}
