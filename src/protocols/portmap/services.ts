// What portmap and rpcbind share: both say where a version of a program listens.
import { bool, shownAs, struct, u32, type Schema, type Survived } from '../../xdr';
import { defineProcedure } from '../define';
import { sentence } from '../explain/readable';
import type { Facts } from '../facts';
import type { Noted } from '../note';
import type { Procedure } from '../program';
import { programName, snoopProgramName } from '../program-names';
import { ifKnown, line } from '../summary-line';

export const programNumber = shownAs(u32, (number) => line`${number} (${programName(number)})`);

export function serviceLine(program: number | undefined, version: number | undefined): string {
  return line` prog=${program} (${ifKnown(program, snoopProgramName)}) vers=${version}`;
}

export function forwardLine(args: { prog?: number; vers?: number; proc?: number }): string {
  return line` prog=${ifKnown(args.prog, snoopProgramName)} vers=${args.vers} proc=${args.proc}`;
}

/** `MOUNT v3 over UDP`. */
export function serviceText(program?: number, version?: number, transport?: string): string {
  const name = ifKnown(program, (number) => programName(number) ?? `program ${number}`);
  return line`${name} v${version} over ${transport || undefined}`;
}

export const SERVICE_NOTE = { program: 'number', version: 'number' } as const;

export function reportPort(
  facts: Facts,
  { program, version }: Noted<typeof SERVICE_NOTE>,
  port?: number,
): void {
  if (program !== undefined && version !== undefined && port !== undefined)
    facts.port(program, version, port);
}

export function portDetail(service: string, port: number | undefined): string {
  return service + (port === 0 ? ': not registered' : line`: port ${port}`);
}

export function explainPort(service: string, port: number | undefined): string {
  const subject = service || 'the service';
  if (port === undefined) return `Asked where ${subject} listens.`;
  if (port > 0)
    return `The server says that ${subject} listens on port ${port}. A firewall must let that port through.`;
  return `The server has not registered ${subject}: the daemon is not running, or does not serve that version or transport. rpcinfo -p lists what it does serve.`;
}

function explainRegistration(adding: boolean, service: string, success: boolean | undefined): string {
  const request = `A daemon asked to ${adding ? 'register' : 'withdraw'} ${service || 'a service'}.`;
  if (success !== false) return request;
  return `${request} That was refused: ${adding ? 'it is registered already' : 'it was not registered'}, or the caller is not allowed to.`;
}

/** SET and UNSET. */
export function registrations<Args>(
  protocol: string,
  args: Schema<Args>,
  service: (args: Survived<Args>) => string,
): Procedure[] {
  return ['SET', 'UNSET'].map((name) =>
    defineProcedure(protocol, name, {
      name,
      action: 'other',
      args,
      result: struct({ success: bool }),
      replyLine: () => ' ',
      detail: service,
      explain: (value, result) => [explainRegistration(name === 'SET', service(value), result.success)],
    }),
  );
}

export function explainForwarding(args: { prog?: number; vers?: number; proc?: number }): string | undefined {
  return sentence`Asked the port mapper to call procedure ${args.proc} of ${serviceText(args.prog, args.vers)} on the caller's behalf.`;
}

export const SILENT_ON_FAILURE =
  'This is usually broadcast to find a server. A host on which the call fails says nothing, so no reply is owed.';
export const LISTS_SERVICES = 'Asked for every service that is registered, as rpcinfo does.';
