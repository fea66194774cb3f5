import type { NoteStore } from './note-store';

/** Where the call was cut before it set a member, the reply finds 0, false or undefined. */
export interface MemberTypes {
  /** A handle, a name, a token, or any other whole number below 2^32. */
  u32: number;
  flag: boolean;
  number: number | undefined;
}

/** Declares what a call leaves for its reply: `{ directory: 'u32', name: 'u32' }`. */
export type NoteMembers = Readonly<Record<string, keyof MemberTypes>>;
export type NoMembers = Record<never, never>;
export type Noted<Members extends NoteMembers> = {
  -readonly [Name in keyof Members]: MemberTypes[Members[Name]];
};

/**
 * One reused object whose members are accessors for words in the store. Nothing is allocated or copied, and
 * whatever a call has set is kept, wherever it is cut.
 */
export class Note {
  private readonly members: Noted<NoteMembers>;
  private store!: NoteStore;
  /** Where its words start, or -1 for a blank note. */
  private at = -1;
  private size = 0;

  constructor(members: NoteMembers = {}) {
    // V8 inlines accessors that are on a prototype.
    const prototype = {};
    for (const name in members) Object.defineProperty(prototype, name, this.accessor(members[name]));
    this.members = Object.create(prototype);
  }

  /** For a call to fill in. */
  start(store: NoteStore): Noted<NoteMembers> {
    return this.size === 0 ? this.members : this.moveTo(store, store.extend(this.size));
  }

  /** The next note of the call that is being answered. */
  next(store: NoteStore): Noted<NoteMembers> {
    return this.size === 0 ? this.members : this.moveTo(store, store.take(this.size));
  }

  blank(): Noted<NoteMembers> {
    return this.moveTo(this.store, -1);
  }

  private moveTo(store: NoteStore, at: number): Noted<NoteMembers> {
    this.store = store;
    this.at = at;
    return this.members;
  }

  private accessor(type: keyof MemberTypes): PropertyDescriptor {
    const offset = this.size++;
    const get = (): number => (this.at < 0 ? 0 : this.store.words[this.at + offset]);
    const set = (value: number | boolean): void => void (this.store.words[this.at + offset] = Number(value));
    if (type !== 'number') return { get: type === 'flag' ? () => get() === 1 : get, set };
    // A word that says whether it is set, and then a double.
    this.size += 2;
    return {
      get: () => (get() === 1 ? this.store.view.getFloat64((this.at + offset + 1) * 4) : undefined),
      set: (value?: number) => {
        set(value !== undefined);
        this.store.view.setFloat64((this.at + offset + 1) * 4, value ?? 0);
      },
    };
  }
}
