// Valid COMPOUNDs, drawn from the schemas.
import fc from 'fast-check';
import { attributeMask } from '../../src/protocols/nfs4/schema/attributes';
import { arbitraryOf } from '../support/arbitrary';
import { namedBits } from './examples';

function ofMasked({ fields, mask }) {
  const known = fc
    .uniqueArray(fc.constantFrom(...Object.keys(fields)), { maxLength: 6 })
    .chain((names) => fc.record(Object.fromEntries(names.map((name) => [name, valuesOf(fields[name])]))));
  const undecoded = fc.constant({ mask: [mask.nameOf(200)], values: '01234567' });
  return fc
    .tuple(known, fc.option(undecoded, { freq: 2 }))
    .map(([values, rest]) => ({ ...values, ...(rest && { undecoded: rest }) }));
}

function ofCustom(schema) {
  if ('fields' in schema) return ofMasked(schema);
  if ('contents' in schema) return fc.option(valuesOf(schema.contents), { nil: '' });
  if ('head' in schema)
    return fc
      .tuple(valuesOf(schema.head), valuesOf(schema.tail))
      .map(([head, tail]) => ({ ...head, ...tail }));
  if ('codes' in schema) return fc.constantFrom(...Object.keys(schema.codes), 'UNKNOWN_99');
  return fc.subarray([...namedBits('nameOf' in schema ? schema : attributeMask), 'bit_130']);
}

/** Makes each schema's arbitrary when it is first asked for, and only once. */
class Arbitraries extends Map {
  get(schema) {
    if (!this.has(schema)) {
      this.set(schema, undefined);
      this.set(schema, schema.shape.kind === 'custom' ? ofCustom(schema) : arbitraryOf(schema, this));
    }
    return super.get(schema);
  }
}

const arbitraries = new Arbitraries();

export function valuesOf(schema) {
  return arbitraries.get(schema);
}

/** As the builders of test/support/nfs4.ts give them. Most succeed, so that replies are long too. */
export function operationsNamed({ name, args, result }) {
  const succeeding = valuesOf(result).map((value) =>
    'attrsset' in value ? { ...value, status: 'NFS4_OK' } : value,
  );
  const results = fc.oneof(
    { weight: 4, arbitrary: succeeding.filter(({ status }) => status === 'NFS4_OK') },
    { weight: 1, arbitrary: valuesOf(result) },
  );
  return fc
    .tuple(valuesOf(args), results)
    .map(([call, reply]) => ({ args: { argop: name, ...call }, result: { resop: name, ...reply } }));
}

export function operationLists(program) {
  return fc.array(fc.oneof(...[...program.operations.values()].map(operationsNamed)), {
    minLength: 1,
    maxLength: 6,
  });
}
