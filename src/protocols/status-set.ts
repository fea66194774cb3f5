import { asXdrError, enumeration, type EnumSchema } from '../xdr';
import { COMMON_STATUSES, type CommonStatus } from './explain/statuses';
import type { Status } from './program';

/**
 * An enumeration whose unknown values are faults that still leave their number, as decimal text, in what
 * survives: the author of a server wants to see what was sent.
 */
export function wireEnum<Name extends string>(
  typeName: string,
  codes: Readonly<Record<Name, number>>,
): EnumSchema<Name> {
  const strict = enumeration(typeName, codes);
  return {
    ...strict,
    read(reader) {
      try {
        return strict.read(reader);
      } catch (thrown) {
        const error = asXdrError(thrown);
        if (error.fault === 'invalid') error.partial = String(reader.view.getUint32(reader.at - 4));
        throw error;
      }
    },
  };
}

/** A program's statuses. */
export interface StatusSet {
  readonly schema: EnumSchema;
  readonly byCode: ReadonlyMap<number, Status>;
  /** The name of success. */
  readonly ok: string;
  /** The status behind a decoded value, known or not. */
  of(value: string): Status;
}

export function statusSet(typeName: string, statuses: Status[]): StatusSet {
  const byName = new Map(statuses.map((status) => [status.name, status]));
  return {
    schema: wireEnum(typeName, Object.fromEntries(statuses.map(({ name, code }) => [name, code]))),
    byCode: new Map(statuses.map((status) => [status.code, status])),
    ok: statuses[0].name,
    of: (value) =>
      byName.get(value) ?? {
        code: Number(value),
        name: `status ${value}`,
        short: value,
        text: '(unknown error)',
      },
  };
}

export const ALL_COMMON = Object.keys(COMMON_STATUSES) as CommonStatus[];
/** Success, and the errors whose codes are Unix's. */
export const UNIX_COMMON = ALL_COMMON.filter((short) => COMMON_STATUSES[short].code < 10_000);

/** The given statuses, named `NFS3_OK` and `NFS3ERR_*` for the prefix `NFS3`. */
export function commonStatuses(
  prefix: string,
  shorts: CommonStatus[],
  ownTexts: Record<string, string> = {},
): Status[] {
  return shorts.map((short) => ({
    ...COMMON_STATUSES[short],
    name: short === 'OK' ? `${prefix}_OK` : `${prefix}ERR_${short}`,
    short,
    text: ownTexts[short] ?? COMMON_STATUSES[short].text,
  }));
}
