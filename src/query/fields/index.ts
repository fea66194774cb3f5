import type { Field } from '../field';
import { FILE_FIELDS } from './files';
import { HANDLE_FIELDS } from './handle';
import { NETWORK_FIELDS } from './network';
import { NUMBER_FIELDS } from './numbers';
import { OPERATION_FIELDS, WIRESHARK_OPERATION_FIELDS } from './operations';
import { STATUS_FIELD, WIRESHARK_STATUS_FIELDS } from './status';

/** The fields under their own names, in the order in which completion offers them. */
export const FIELDS: ReadonlyMap<string, Field> = new Map(
  Object.entries({
    ...OPERATION_FIELDS,
    status: STATUS_FIELD,
    ...FILE_FIELDS,
    ...HANDLE_FIELDS,
    ...NETWORK_FIELDS,
    ...NUMBER_FIELDS,
  }),
);

const ALIASES: Readonly<Record<string, string>> = {
  procedure: 'proc',
  fh: 'handle',
  'rpc.xid': 'xid',
  'rpc.time': 'latency',
  'rpc.program': 'program',
  'rpc.programversion': 'version',
  'rpc.auth.uid': 'uid',
  'rpc.auth.gid': 'gid',
  'nfs.name': 'name',
  'nfs.fh.hash': 'handle',
  'nfs.fhandle': 'handle',
  'nfs.write.stable': 'stable',
  'nfs.write.committed': 'committed',
  'nfs.createmode': 'createmode',
  'ip.addr': 'host',
  'ipv6.addr': 'host',
  'frame.number': 'frame',
  'frame.time_relative': 'time',
};

const ALL_FIELDS = new Map<string, Field>([
  ...FIELDS,
  ...Object.entries(ALIASES).map(([alias, name]) => [alias, FIELDS.get(name)!] as const),
  ...Object.entries({ ...WIRESHARK_OPERATION_FIELDS, ...WIRESHARK_STATUS_FIELDS }),
]);

export const FIELD_NAMES: readonly string[] = [...ALL_FIELDS.keys()];

/** Names that people try, whose meaning here would differ from Wireshark's or be a guess. */
export const MEANT_INSTEAD: ReadonlyMap<string, string> = new Map(
  Object.entries({
    'ip.src': 'client',
    'ipv6.src': 'client',
    'ip.dst': 'server',
    'ipv6.dst': 'server',
    'tcp.port': 'port',
    'udp.port': 'port',
    'tcp.stream': 'connection',
    'nfs.offset3': 'offset',
    'nfs.offset4': 'offset',
    'nfs.count3': 'count',
    'nfs.count4': 'count',
    'nfs.full_name': 'path',
    'rpc.procedure': 'proc',
    ip: 'host',
    filename: 'name',
    error: 'status',
    size: 'count',
    duration: 'latency',
  }),
);

export function findField(name: string): Field | undefined {
  return ALL_FIELDS.get(name.toLowerCase());
}
