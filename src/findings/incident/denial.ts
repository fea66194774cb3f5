// Why a server refused a user, as far as the credential and the last seen attributes tell.
import { attributesAt, type Model } from '../../model';
import type { Action } from '../../protocols';
import { type Credential, UNKNOWN_NUMBER } from '../../trace';
import { phrasesOf } from '../phrases';

export const DENIED_STATUSES = ['ACCES', 'PERM'];

const AUTH_SYS_GROUPS = 16;
const LAST_PRIVILEGED_PORT = 1023;
const [READ, WRITE, SEARCH] = [4, 2, 1];
const STICKY = 0o1000;

const NEEDS: Partial<Record<Action, number>> = {
  read: READ,
  readdir: READ,
  write: WRITE,
  commit: WRITE,
  alter: WRITE,
  lookup: SEARCH,
  create: WRITE | SEARCH,
  remove: WRITE | SEARCH,
  rename: WRITE | SEARCH,
  link: WRITE | SEARCH,
};

export interface Explanation {
  /** A few words for a title, or nothing. */
  label: string;
  detail: string;
  advice: string;
}

interface Target {
  handle: number;
  uid: number;
  gid: number;
  mode: number;
  /** The permission bits that the call needs, as far as we can tell. */
  needs: number;
}

/** The source port of the row's caller if it is not a privileged one, and else 0. */
export function unprivilegedPort(model: Model, row: number): number {
  const port = model.trace.connections.columns.clientPort[model.columns.connection[row]];
  return port > LAST_PRIVILEGED_PORT ? port : 0;
}

export function explainDenial(model: Model, row: number): Explanation {
  const credential = model.trace.credentials.get(model.columns.credential[row]);
  const target = targetOf(model, row);
  const cause = causeOf(model, row, credential, target);
  return {
    ...cause,
    detail: `${credentialText(credential)} ${targetText(model, row, target)} ${cause.detail}`,
  };
}

function targetOf(model: Model, row: number): Target | null {
  const { action } = model.kind(row);
  const file = action === 'open' ? model.paths.fileOf(row) : 0;
  const handle = file || model.columns.handle[row];
  const entry = attributesAt(model, handle, row);
  if (entry < 0) return null;
  const { uid, gid, mode } = model.trace.attributeChanges.columns;
  const opens = file ? READ | WRITE : model.columns.createMode[row] ? WRITE | SEARCH : SEARCH;
  return {
    handle,
    uid: uid[entry],
    gid: gid[entry],
    mode: mode[entry],
    needs: action === 'open' ? opens : (NEEDS[action] ?? 0),
  };
}

function credentialText(credential: Credential | null): string {
  if (credential?.uid === undefined)
    return `The call came with ${credential?.flavor ?? 'a credential that the capture lacks'}, which shows no uid.`;
  const { uid, gid, gids = [] } = credential;
  return `The call came from uid ${uid}, gid ${gid}${gids.length > 0 ? `, groups ${gids.join(', ')}` : ''}.`;
}

function targetText(model: Model, row: number, target: Target | null): string {
  if (!target) return 'The capture does not show the owner or the mode.';
  const owner = target.uid === UNKNOWN_NUMBER ? '' : `owner ${target.uid}, group ${target.gid} and `;
  return `${phrasesOf(model).handle(row, target.handle)} was last seen with ${owner}mode ${target.mode.toString(8).padStart(4, '0')}.`;
}

function lacking(target: Target, shift: number): string {
  const missing = target.needs & ~(target.mode >> shift);
  return [missing & READ && 'read', missing & WRITE && 'write', missing & SEARCH && 'search']
    .filter(Boolean)
    .join(' or ');
}

function causeOf(
  model: Model,
  row: number,
  credential: Credential | null,
  target: Target | null,
): Explanation {
  const { uid, gid, gids = [] } = credential ?? {};
  const setsAttributes = model.does(row, 'setattr');
  if (uid === 0 && (!target || setsAttributes || lacking(target, 0))) return ROOT_SQUASH;
  if (uid === undefined || !target || target.uid === UNKNOWN_NUMBER) return otherCause(model, row, false);

  const isOwner = uid === target.uid;
  const isMember = gid === target.gid || gids.includes(target.gid);
  const missing = lacking(target, isOwner ? 6 : isMember ? 3 : 0);
  if (missing && !isOwner && !isMember && gids.length === AUTH_SYS_GROUPS && lacking(target, 3) !== missing)
    return {
      label: 'likely the limit of 16 groups',
      detail: `Group ${target.gid} would be allowed, and the credential holds exactly 16 groups without it. AUTH_SYS carries no more than 16, so the user's list was likely cut short.`,
      advice:
        'Run id on the client to count the groups. Let the server look them up itself (rpc.mountd --manage-gids on Linux), use Kerberos, or put the user in fewer groups.',
    };
  if (missing)
    return {
      label: 'the mode bits',
      detail: `The mode bits give ${isOwner ? 'the owner' : isMember ? 'the group' : 'others'} no ${missing} permission, which is the likely cause.`,
      advice:
        'Change the mode, the owner or the group, or check that the user has the same uid and groups on the client as on the server.',
    };
  if (!isOwner && (setsAttributes || (target.mode & STICKY && model.does(row, 'remove', 'rename'))))
    return {
      label: 'not the owner',
      detail: setsAttributes
        ? "Only a file's owner may change its mode or set its times, which is the likely cause."
        : "The directory is sticky, so only a file's owner may remove or rename it, which is the likely cause.",
      advice: "Do it as the file's owner, or change the owner on the server.",
    };
  return otherCause(model, row, target.needs !== 0);
}

const ROOT_SQUASH: Explanation = {
  label: 'likely root squash',
  detail: 'Root is refused where others would be, so the export likely maps root to nobody (root squash).',
  advice:
    "Do the work as the file's owner, or export to this client with no_root_squash if it can be trusted with that.",
};

function otherCause(model: Model, row: number, modeAllows: boolean): Explanation {
  const port = unprivilegedPort(model, row);
  return {
    label: '',
    detail:
      (modeAllows
        ? 'The mode bits allow the call, so the cause likely lies elsewhere.'
        : 'That does not tell the cause.') +
      (port ? ` The call came from port ${port}, and many exports refuse ports above 1023.` : ''),
    advice:
      "On the server, check the file's ACL, the export's options (the client list, all_squash, sec, secure) and how the user is mapped.",
  };
}
