import { expect, it } from 'vitest';
import { Note } from '../../src/protocols/note';
import { NoteStore } from '../../src/protocols/note-store';

const BLANK = { id: 0, isSet: false, size: undefined };
const note = new Note({ id: 'u32', isSet: 'flag', size: 'number' });

function keep(store, values) {
  Object.assign(note.start(store), values);
  return store.close();
}

function recall(store, position) {
  store.rewind(position);
  const { id, isSet, size } = note.next(store);
  return { id, isSet, size };
}

it('gives back every value, also after the store has grown and been compacted', () => {
  const store = new NoteStore();
  const sizes = [0, 2 ** 32, 2 ** 64, Infinity];
  const all = Array.from({ length: 1000 }, (_, at) => ({
    id: 2 ** 32 - 1 - at,
    isSet: at % 3 === 0,
    size: sizes[at % sizes.length],
  }));
  const positions = all.map((values) => keep(store, values));
  expect(positions.map((position) => recall(store, position))).toEqual(all);
  const moved = positions.slice(500).map(store.compact());
  expect(moved.map((position) => recall(store, position))).toEqual(all.slice(500));
});

it('leaves blank what a cut call never set, even in words that were used before', () => {
  const store = new NoteStore();
  keep(store, { id: 1, isSet: true, size: 2 });
  store.compact();
  expect(recall(store, keep(store, { id: 3 }))).toEqual({ ...BLANK, id: 3 });
  expect(recall(store, store.close())).toEqual(BLANK);
});
