import type { XdrReader } from '../../../xdr';
import type { Facts, HandleId, NameId, TokenId } from '../../facts';
import { checkOpcode, checkRoom } from '../compound';
import { CURRENT_STATE, doubled, slotOf, Walk, type WalkedOperation } from './walk';

const MAX_COUNT = 0xffffffff;

export interface CallReader extends WalkedOperation {
  readonly call: (walk: CallWalk) => void;
}

/**
 * Reads a call. Which operation is the main one is known only at the end, so what is said of the main one so
 * far is held until then. The notes for the reply are: how many operations were sent, how many were read,
 * the main one's position plus one, and for each operation its opcode and its own notes.
 */
export class CallWalk extends Walk {
  /** Of the main operation; -1 is none. */
  offset = -1;
  length = 0;
  cookie = -1;
  stable = -1;
  createMode = -1;
  subject: HandleId = 0;
  private subjectName: NameId = 0;
  private state: TokenId = 0;
  private notes = new Uint32Array(64);
  private noteCount = 0;

  constructor(
    private readonly operations: readonly CallReader[],
    private readonly isCallback: boolean,
  ) {
    super();
  }

  run(reader: XdrReader, facts: Facts): void {
    this.start(reader, facts);
    this.noteCount = this.subject = this.subjectName = 0;
    this.forgetMain();
    let sent = MAX_COUNT;
    try {
      reader.opaque();
      reader.take(this.isCallback ? 8 : 4);
      sent = reader.u32();
      while (this.count < sent && this.readOperation());
    } finally {
      this.report(sent);
    }
  }

  /** False after an unknown operation, which takes the rest of the message with it. */
  private readOperation(): boolean {
    checkRoom(this.count);
    const code = this.reader.u32();
    checkOpcode(code);
    const operation = this.operations[slotOf(code)];
    this.note(code);
    this.isMain = this.addOpcode(code, operation.rank);
    if (this.isMain) {
      this.forgetMain();
      if (operation.worksOnFile) this.about(0);
    }
    operation.call(this);
    return operation.isKnown;
  }

  private forgetMain(): void {
    this.offset = this.cookie = this.stable = this.createMode = -1;
    this.state = 0;
  }

  private report(sent: number): void {
    const { facts, notes } = this;
    this.reportOperations(sent);
    if (this.subject !== 0 || this.subjectName !== 0) facts.subject(this.subject, this.subjectName);
    if (this.offset >= 0) facts.range(this.offset, Math.min(this.length, MAX_COUNT));
    if (this.cookie >= 0) facts.cookie(this.cookie);
    if (this.stable >= 0) facts.stable(this.stable);
    if (this.createMode >= 0) facts.createMode(this.createMode);
    if (this.state !== 0 && this.state !== CURRENT_STATE) facts.usesState(this.state);
    facts.note(sent);
    facts.note(this.count);
    facts.note(this.main.index + 1);
    for (let at = 0; at < this.noteCount; at++) facts.note(notes[at]);
  }

  note(value: number): void {
    if (this.noteCount === this.notes.length) this.notes = doubled(this.notes);
    this.notes[this.noteCount++] = value;
  }

  /** Reads a 64-bit offset or length, and notes it. */
  noteSize(): number {
    const { reader } = this;
    const size = reader.u64();
    this.note(reader.view.getUint32(reader.at - 8));
    this.note(reader.view.getUint32(reader.at - 4));
    return size;
  }

  noteName(): NameId {
    const name = this.readName();
    this.note(name);
    return name;
  }

  /** Reads and notes the stateid that the operation presents. */
  noteState(): TokenId {
    const state = this.presentState();
    this.note(state);
    return state;
  }

  presentState(): TokenId {
    const state = this.readState();
    if (this.isMain) this.state = state;
    return state;
  }

  /** Work on named attributes stays with the file that they belong to. */
  about(name: NameId, tracked = this.current): void {
    if (!this.isMain || tracked.isOutside) return;
    this.subject = tracked.resolve(this.facts);
    this.subjectName = name;
  }

  range(offset: number, length: number): void {
    if (!this.isMain) return;
    this.offset = offset;
    this.length = length;
  }

  /** The current handle, or a stand-in for it. */
  file(): HandleId {
    return this.current.resolve(this.facts);
  }
}
