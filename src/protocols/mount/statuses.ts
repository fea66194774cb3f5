import { u32 } from '../../xdr';
import { UNIX_ERRORS } from '../nfs3/types';
import { commonStatuses, statusSet, type StatusSet } from '../status-set';

const { PERM, NOENT, IO, ACCES, NOTDIR, INVAL, NAMETOOLONG } = UNIX_ERRORS;

export const mountstat3 = statusSet(
  'mountstat3',
  commonStatuses(
    'MNT3',
    { PERM, NOENT, IO, ACCES, NOTDIR, INVAL, NAMETOOLONG, NOTSUPP: 10004, SERVERFAULT: 10006 },
    { SERVERFAULT: 'Server error' },
  ),
);

const errnos = statusSet('errno', commonStatuses('MNT', UNIX_ERRORS));

/** Versions 1 and 2 answer with the server's own errno, so any number is valid. */
export const mountstat1: StatusSet = {
  ...errnos,
  schema: {
    ...errnos.schema,
    read(reader) {
      const code = reader.u32();
      return errnos.byCode.get(code)?.name ?? String(code);
    },
    readCode: u32.read,
    skip: u32.skip,
    write: (writer, name) => writer.u32(errnos.of(name).code),
    show: (name) => (name in errnos.schema.codes ? `${name} (${errnos.of(name).code})` : name),
  },
};
