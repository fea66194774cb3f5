import { visible } from '../output/escape';

/** JSON that is safe on a terminal: `JSON.stringify` leaves the controls above ASCII as they are. */
export function jsonText(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(/[\x7f-\u2069]/g, (character) =>
    character === '\x7f' ? '\\u007f' : visible(character),
  );
}
