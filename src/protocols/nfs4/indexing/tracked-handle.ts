import type { Facts, HandleId, NameId, TokenId } from '../../facts';

/** What the current or the saved handle is, as far as one message has shown it. */
export class TrackedHandle {
  /** 0 until it is known, or until `resolve` has made a stand-in for it. */
  handle: HandleId = 0;
  isReal = false;
  isRoot = false;
  /** How it was reached, if by name. */
  directory: HandleId = 0;
  name: NameId = 0;
  /** Among a file's named attributes, which are no part of the tree. */
  isOutside = false;
  /** NFSv4.1's current stateid, which is saved and restored with the handle. */
  state: TokenId = 0;

  set(handle: HandleId): void {
    this.handle = handle;
    this.isReal = handle !== 0;
    this.isRoot = this.isOutside = false;
    this.directory = this.name = this.state = 0;
  }

  setRoot(root: HandleId): void {
    this.set(0);
    this.handle = root;
    this.isRoot = true;
  }

  enter(facts: Facts, name: NameId): void {
    const directory = this.resolve(facts);
    const { isOutside } = this;
    this.set(0);
    this.isOutside = isOutside;
    if (isOutside) return;
    this.directory = directory;
    this.name = name;
  }

  enterAttributes(): void {
    this.set(0);
    this.isOutside = true;
  }

  /** Stand-ins are made only on demand: nearly every step by name is followed by a GETFH, and needs none. */
  resolve(facts: Facts): HandleId {
    if (this.handle === 0 && this.directory !== 0 && this.name !== 0)
      this.handle = facts.standIn(this.directory, this.name);
    return this.handle;
  }

  copy(other: TrackedHandle): void {
    this.handle = other.handle;
    this.isReal = other.isReal;
    this.isRoot = other.isRoot;
    this.directory = other.directory;
    this.name = other.name;
    this.isOutside = other.isOutside;
    this.state = other.state;
  }
}
