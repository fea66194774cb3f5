import type { NoteStore } from './note-store';

/** Where the call was cut before it set a member, the reply finds 0, false or undefined. */
export interface MemberTypes {
  /** A handle, a name, a token, or any other whole number below 2^32. */
  u32: number;
  flag: boolean;
  number: number | undefined;
}
const BLANKS = { u32: 0, flag: false, number: undefined };

/** Declares what a call leaves for its reply: `{ directory: 'u32', name: 'u32' }`. */
export type NoteMembers = Readonly<Record<string, keyof MemberTypes>>;
export type NoMembers = Record<never, never>;
export type Noted<Members extends NoteMembers> = {
  -readonly [Name in keyof Members]: MemberTypes[Members[Name]];
};

/** Moves one kind of note between the store and one reused object, which a call fills and a reply reads. */
export class Note {
  private readonly members: { name: string; type: keyof MemberTypes; offset: number }[] = [];
  private readonly values: Noted<NoteMembers> = {};
  private size = 0;
  private at = 0;

  constructor(members: NoteMembers = {}) {
    for (const [name, type] of Object.entries(members)) {
      this.members.push({ name, type, offset: this.size });
      this.size += type === 'number' ? 2 : 1;
    }
  }

  blank(): Noted<NoteMembers> {
    for (const { name, type } of this.members) this.values[name] = BLANKS[type];
    return this.values;
  }

  /** Takes its place in the store at once, so that a COMPOUND's note comes before those of its operations. */
  start(store: NoteStore): Noted<NoteMembers> {
    if (this.size > 0) this.at = store.extend(this.size);
    return this.blank();
  }

  /** Must follow every `start`, however the call ends. */
  save({ words, view }: NoteStore): void {
    for (const { name, type, offset } of this.members) {
      const value = Number(this.values[name]);
      if (type === 'number') view.setFloat64((this.at + offset) * 4, value);
      else words[this.at + offset] = value;
    }
  }

  load(store: NoteStore): Noted<NoteMembers> {
    const at = store.take(this.size);
    if (at < 0) return this.blank();
    for (const { name, type, offset } of this.members) {
      const value = type === 'number' ? store.view.getFloat64((at + offset) * 4) : store.words[at + offset];
      this.values[name] = type === 'flag' ? value === 1 : Number.isNaN(value) ? undefined : value;
    }
    return this.values;
  }
}
