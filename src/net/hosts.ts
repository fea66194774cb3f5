import { InternedTable } from '../base';
import { addressText } from '../capture';

/** IPv4 and IPv6 addresses, numbered. */
export class HostTable extends InternedTable {
  private readonly texts = new Map<number, string>();
  private readonly scratch = new DataView(new ArrayBuffer(4));

  ofIpv4(address: number): number {
    this.scratch.setInt32(0, address);
    return this.values.intern(this.scratch, 0, 4);
  }

  text(host: number): string {
    let text = this.texts.get(host);
    if (text === undefined) this.texts.set(host, (text = addressText(this.bytes(host))));
    return text;
  }
}
