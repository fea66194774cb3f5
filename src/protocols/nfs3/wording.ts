// NFSv3's attributes in words.
import type { ShownAttributes } from '../explain/files';
import { bytesText, listText, modeText, said, sentence, timeText } from '../explain/readable';
import { hashOf, ifKnown, line } from '../summary-line';
import { ftype3, type Attributes3, type Change3, type Place3, type Settings3, type Time3 } from './types';

export function time3Text(time: Time3 | undefined): string | undefined {
  return time?.seconds === undefined ? undefined : timeText(time.seconds, time.nseconds);
}

/** Without the time, which is costly to write out and which a table's cell has no room for. */
export function briefly(attributes: Attributes3 | null | undefined): ShownAttributes {
  const { type, mode, uid, gid, size } = attributes ?? {};
  return { type: type && ftype3.codes[type], mode, uid, gid, size };
}

export function fully(attributes: Attributes3 | null | undefined): ShownAttributes {
  return { ...briefly(attributes), modified: time3Text(attributes?.mtime) };
}

export function handleLine(handle: string | null | undefined): string {
  return line` FH=${hashOf(handle)}`;
}

export function placeLine(place: Place3 | undefined): string {
  return line` FH=${hashOf(place?.dir)} ${place?.name}`;
}

/** What a `sattr3` sets: `mode rw-r--r-- (0644)`, `size 0`. */
export function settingsOf({ mode, uid, gid, size, atime, mtime }: Settings3 = {}): string[] {
  return said([
    sentence`mode ${ifKnown(mode, modeText)}`,
    sentence`owner ${uid}`,
    sentence`group ${gid}`,
    sentence`size ${size}`,
    atime?.set_it === 'SET_TO_SERVER_TIME' && "atime from the server's clock",
    atime?.set_it === 'SET_TO_CLIENT_TIME' && sentence`atime ${time3Text(atime.atime)}`,
    mtime?.set_it === 'SET_TO_SERVER_TIME' && "mtime from the server's clock",
    mtime?.set_it === 'SET_TO_CLIENT_TIME' && sentence`mtime ${time3Text(mtime.mtime)}`,
  ]);
}

/** Before against after in `wcc_data`. `subject` is "the file" or "the directory". */
export function explainChange(subject: string, { before, after }: Change3 = {}): string | undefined {
  if (after === null)
    return `The reply has no attributes of ${subject} after the call, so the client must ask if it needs them.`;
  // `ctime` comes last, so with it all the rest survived.
  if (after?.size === undefined || after.ctime?.nseconds === undefined) return undefined;
  if (before?.size === undefined)
    return `Afterwards ${subject} has ${bytesText(after.size)} and mtime ${time3Text(after.mtime)}. The reply does not say how it was before, so the client cannot tell whether someone else changed it too.`;
  const moved = (field: 'mtime' | 'ctime'): string | false => {
    const [from, to] = [time3Text(before[field]), time3Text(after[field])];
    return from !== to && `its ${field} went from ${from} to ${to}`;
  };
  const growth = BigInt(after.size) > BigInt(before.size) ? 'grew' : 'shrank';
  const changes = said([
    before.size !== after.size && `it ${growth} from ${bytesText(before.size)} to ${bytesText(after.size)}`,
    moved('mtime') || moved('ctime'),
  ]);
  return `Before against after, for ${subject}: ${listText(changes) || 'its size and times are unchanged'}.`;
}
