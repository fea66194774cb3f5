export const NFS_PROGRAM = 100003;
export const MOUNT_PROGRAM = 100005;

/** The well-known RPC programs, by their numbers in IANA's registry and in /etc/rpc. */
export const PROGRAM_NAMES: ReadonlyMap<number, string> = new Map([
  [100000, 'PORTMAP'],
  [100001, 'RSTAT'],
  [100002, 'RUSERS'],
  [NFS_PROGRAM, 'NFS'],
  [100004, 'YPSERV'],
  [MOUNT_PROGRAM, 'MOUNT'],
  [100006, 'DBX'],
  [100007, 'YPBIND'],
  [100008, 'RWALL'],
  [100009, 'YPPASSWD'],
  [100010, 'ETHERSTAT'],
  [100011, 'RQUOTA'],
  [100012, 'SPRAY'],
  [100013, '3270_MAPPER'],
  [100014, 'RJE_MAPPER'],
  [100015, 'SELECTION_SVC'],
  [100016, 'DATABASE_SVC'],
  [100017, 'REXD'],
  [100018, 'ALIS'],
  [100019, 'SCHED'],
  [100020, 'KLM'],
  [100021, 'NLM'],
  [100022, 'X25_INR'],
  [100023, 'STATMON'],
  [100024, 'NSM'],
  [100026, 'BOOTPARAM'],
  [100028, 'YPUPDATE'],
  [100029, 'KEYSERV'],
  [100033, 'SUNLINK_MAPPER'],
  [100037, 'TFSD'],
  [100038, 'NSED'],
  [100039, 'NSEMNTD'],
  [100043, 'SHOWFH'],
  [100068, 'CMSD'],
  [100069, 'YPXFR'],
  [100078, 'KERBD'],
  [100083, 'TTDBSERVER'],
  [100099, 'AUTOFS'],
  [100133, 'NSM_ADDR'],
  [100227, 'NFS_ACL'],
  [100229, 'METAD'],
  [100230, 'METAMHD'],
  [100231, 'NFSAUTH'],
  [100232, 'SADMIND'],
  [100233, 'UFSD'],
  [100234, 'GSSD'],
  [100235, 'CACHEFSD'],
  [100300, 'NISPLUS'],
  [100302, 'NISPLUS_CB'],
  [100303, 'NISPASSWD'],
  [100418, 'FEDFS_ADMIN'],
  [150001, 'PCNFSD'],
  [300019, 'AMQ'],
  [390113, 'NSREXEC'],
  [391002, 'SGI_FAM'],
  [391004, 'SGI_MOUNT'],
  [400122, 'NFS_LOCALIO'],
  [1298437, 'GLUSTERFS'],
  [14398633, 'GLUSTER_HANDSHAKE'],
  [545580417, 'UGIDD'],
  [600100069, 'FYPXFRD'],
  [788585389, 'BWNFSD'],
]);

/** Where snoop has another word. */
const SNOOP_NAMES = new Map([
  [100000, 'PMAP'],
  [100024, 'STATMON2'],
]);

const FIRST_TRANSIENT = 0x40000000;
const LAST_TRANSIENT = 0x5fffffff;

export function programName(number: number): string | undefined {
  return PROGRAM_NAMES.get(number);
}

export function snoopProgramName(number: number): string {
  if (number >= FIRST_TRANSIENT && number <= LAST_TRANSIENT) return 'transient';
  return SNOOP_NAMES.get(number) ?? PROGRAM_NAMES.get(number) ?? '?';
}
