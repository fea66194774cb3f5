import ipaddr from 'ipaddr.js';
import type { Analysis } from '../../findings/analysis';
import { Transport } from '../../trace/layouts';
import type { Trace } from '../../trace/trace';
import { FilterError } from '../error';
import { choiceField, type Field, foldedTest, numberField, TEXTUAL } from '../field';
import type { Token } from '../lexer';
import { judge, markConnections, type Marker } from '../masks';
import { parseWhole } from '../numbers';

type End = 'client' | 'server';
type HostTest = (trace: Trace, host: number) => boolean;

function byConnection(
  holds: (columns: Trace['connections']['columns'], connection: number) => boolean,
): Marker {
  return ({ trace }, mask) => markConnections(trace, mask, (id) => holds(trace.connections.columns, id));
}

function byHost(ends: End[], holds: HostTest): Marker {
  return (analysis, mask) => {
    const verdicts = judge(analysis.trace.hosts.end, (host) => holds(analysis.trace, host));
    for (const end of ends) byConnection((columns, id) => verdicts[columns[end][id]] === 1)(analysis, mask);
  };
}

function hasPrefix(address: Uint8Array, network: number[], bits: number): boolean {
  if (address.length !== network.length) return false;
  for (let at = 0; bits > 0; at++, bits -= 8)
    if ((address[at] ^ network[at]) >> Math.max(8 - bits, 0)) return false;
  return true;
}

/** An address or a network. Only the usual forms: `10.1` and `010.0.0.1` are valid elsewhere, but mislead. */
export function parseNetwork(value: Token): HostTest {
  const [, written = '', prefix] = /^\[?([^\]/]*)\]?(?:\/(\d{1,3}))?$/.exec(value.text) ?? [];
  if (!ipaddr.IPv4.isValidFourPartDecimal(written) && !ipaddr.IPv6.isValid(written)) {
    const withoutPort = /^(\d+(?:\.\d+){3}|\[.*\]):\d+$/.exec(value.text)?.[1];
    const problem = `\`${value.text}\` is not an address, or a network such as \`192.0.2.0/24\`.`;
    throw new FilterError(withoutPort ? 'A port goes in `port`.' : problem, value, withoutPort);
  }
  const network = ipaddr.parse(written).toByteArray();
  const bits = Number(prefix ?? network.length * 8);
  if (bits > network.length * 8)
    throw new FilterError(`This address has only ${network.length * 8} bits.`, value);
  return (trace, host) => hasPrefix(trace.hosts.bytes(host), network, bits);
}

function hostField(about: string, ...ends: End[]): Field {
  return {
    about,
    relations: TEXTUAL,
    present: byHost(ends, () => true),
    compile(relation, values) {
      const isAddress = ({ text }: Token): boolean => relation === '==' && /^[\d.*]*$|[:/]/.test(text);
      const networks = values.filter(isAddress).map(parseNetwork);
      const words = values.filter((value) => !isAddress(value));
      const isNamed = foldedTest(relation, words);
      const goesBy: HostTest = ({ hosts, hostNames }, host) => {
        const address = hosts.text(host);
        return isNamed(address) || isNamed(hostNames.get(address) ?? address);
      };
      const tests = words.length > 0 ? [...networks, goesBy] : networks;
      return byHost(ends, (trace, host) => tests.some((test) => test(trace, host)));
    },
    *seen({ trace }) {
      for (const end of ends) for (const host of distinctOf({ trace }, end)) yield trace.hosts.text(host);
    },
  };
}

function distinctOf(
  { trace }: Pick<Analysis, 'trace'>,
  column: End | 'serverPort' | 'clientPort',
): Set<number> {
  return new Set(trace.connections.columns[column].subarray(0, trace.connections.length));
}

const TRANSPORTS = [Transport.Tcp, Transport.Udp];

export const NETWORK_FIELDS: Record<string, Field> = {
  client: hostField('Who sent the call: an address or a network', 'client'),
  server: hostField('Who was called: an address or a network', 'server'),
  host: hostField('The client or the server', 'client', 'server'),
  port: numberField(
    "The client's or the server's port",
    parseWhole,
    (ranges) =>
      byConnection(
        ({ clientPort, serverPort }, id) => ranges.has(clientPort[id]) || ranges.has(serverPort[id]),
      ),
    (analysis) => [...distinctOf(analysis, 'serverPort'), ...distinctOf(analysis, 'clientPort')].map(String),
  ),
  transport: choiceField('tcp or udp', 'a transport', [['tcp'], ['udp']], (isChosen) =>
    byConnection(({ transport }, id) => isChosen(TRANSPORTS.findIndex((known) => known === transport[id]))),
  ),
  connection: numberField(
    'The conversation, by its number',
    parseWhole,
    (ranges) => byConnection((_, id) => ranges.has(id)),
    function* ({ trace }) {
      for (let id = 0; id < trace.connections.length; id++) yield `${id}`;
    },
  ),
};
