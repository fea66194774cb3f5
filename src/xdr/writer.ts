import { padded, viewOf } from './reader';

/** Writes XDR into a buffer that grows. */
export class XdrWriter {
  length = 0;
  private bytes = new Uint8Array(256);
  private view = viewOf(this.bytes);

  u32(value: number): this {
    const at = this.reserve(4);
    this.view.setUint32(at, value);
    return this;
  }

  u64(value: bigint): this {
    const at = this.reserve(8);
    this.view.setBigUint64(at, BigInt.asUintN(64, value));
    return this;
  }

  /** Bytes without a count, padded. */
  fixed(bytes: Uint8Array): this {
    const at = this.reserve(padded(bytes.length));
    this.bytes.set(bytes, at);
    return this;
  }

  opaque(bytes: Uint8Array): this {
    return this.u32(bytes.length).fixed(bytes);
  }

  toBytes(): Uint8Array {
    return this.bytes.slice(0, this.length);
  }

  private reserve(length: number): number {
    const at = this.length;
    this.length += length;
    if (this.length > this.bytes.length) {
      const larger = new Uint8Array(this.length * 2);
      larger.set(this.bytes);
      this.bytes = larger;
      this.view = viewOf(larger);
    }
    return at;
  }
}
