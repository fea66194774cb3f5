import { hasSignature } from '../signature';
import { isTarHeader, type Lister } from './archive';

export interface Archive {
  name: string;
  matches(head: Uint8Array): boolean;
  load(): Promise<Lister>;
}

export const ARCHIVES: readonly Archive[] = [
  {
    name: 'zip',
    matches: (head) => hasSignature(head, 'PK\x03\x04') || hasSignature(head, 'PK\x05\x06'),
    load: async () => (await import('./zip')).listZip,
  },
  { name: 'tar', matches: isTarHeader, load: async () => (await import('./tar')).listTar },
];
