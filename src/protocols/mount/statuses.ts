import { u32 } from '../../xdr';
import { commonStatuses, statusSet, UNIX_COMMON, type StatusSet } from '../status-set';

export const mountstat3 = statusSet(
  'mountstat3',
  commonStatuses(
    'MNT3',
    ['OK', 'PERM', 'NOENT', 'IO', 'ACCES', 'NOTDIR', 'INVAL', 'NAMETOOLONG', 'NOTSUPP', 'SERVERFAULT'],
    { SERVERFAULT: 'Server error' },
  ),
);

const errnos = statusSet('errno', commonStatuses('MNT', UNIX_COMMON));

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
