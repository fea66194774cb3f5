import { NoteStore } from '../../src/protocols/note-store';
import { asXdrError, toHex, toText, XdrReader } from '../../src/xdr';

/** `Facts` that only lists what it is told, with handles, names and tokens as text. */
export function heardFacts() {
  const texts = [''];
  const idOf = (text) =>
    text === '' ? 0 : texts.includes(text) ? texts.indexOf(text) : texts.push(text) - 1;
  const hexId = (bytes, start, length) => idOf(toHex(bytes, start, start + length));
  const facts = {
    heard: [],
    notes: new NoteStore(),
    text: (id) => texts[id],
    all: (wanted) => facts.heard.filter(([name]) => name === wanted).map(([, ...values]) => values),
    handle: hexId,
    token: hexId,
    name: (bytes, start, length) => idOf(toText(bytes, start, start + length)),
    callee: 1,
    rootStandIn: () => idOf('root'),
    standIn: (directory, name) => idOf(`${texts[directory]}/${texts[name]}`),
    subjectHandle: 0,
    subjectName: 0,
    subject: (handle, name) => Object.assign(facts, { subjectHandle: handle, subjectName: name }),
    operations: (opcodes, count, main) =>
      facts.heard.push(['operations', [...opcodes.subarray(0, count)], main]),
  };
  const copy = (value) => (typeof value === 'object' ? { ...value } : value);
  return new Proxy(facts, {
    get: (known, name) => known[name] ?? ((...values) => facts.heard.push([name, ...values.map(copy)])),
  });
}

/** How reading `bytes` to their end goes: `ok`, or the kind of fault. */
export function faultOf(read, bytes) {
  const reader = XdrReader.over(bytes);
  try {
    read(reader);
    reader.expectEnd();
    return 'ok';
  } catch (thrown) {
    return asXdrError(thrown).fault;
  }
}

/** What survives of `bytes`. */
export function survivorOf(schema, bytes) {
  try {
    return schema.read(XdrReader.over(bytes));
  } catch (thrown) {
    return asXdrError(thrown).partial ?? {};
  }
}
