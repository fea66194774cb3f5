import { InternedTable } from '../base';
import {
  Flavor,
  flavorName,
  GSS_SERVICES,
  gssService,
  Protection,
  protectionOf,
  type RpcHeader,
  sysIdentity,
} from '../rpc';
import { asXdrError, struct, XdrReader } from '../xdr';
import type { Credential } from './trace';

const STAMP_BYTES = 4;
const identity = struct(sysIdentity);

/** Who made a call, without what changes from call to call: AUTH_SYS's stamp and RPCSEC_GSS's sequence number. */
export class CredentialTable extends InternedTable {
  private readonly decoded = new Map<number, Credential>();
  private readonly scratch = new DataView(new ArrayBuffer(8));

  /** 0 if the capture cut the credential off. */
  of(view: DataView, header: RpcHeader): number {
    const { flavor, credentialAt, credentialLength } = header;
    if (flavor === Flavor.Sys) {
      const start = credentialAt + STAMP_BYTES;
      const length = Math.max(0, credentialLength - STAMP_BYTES);
      return this.values.intern(view, start, length, flavor);
    }
    if (flavor < 0) return 0;
    this.scratch.setUint32(0, protectionOf(view, header));
    this.scratch.setUint32(4, gssService(view, header));
    return this.values.intern(this.scratch, 0, 8, flavor | 0);
  }

  protection(id: number): Protection {
    return id === 0 || this.values.scope(id) === Flavor.Sys
      ? Protection.Plain
      : (this.values.word(id, 0) as Protection);
  }

  get(id: number): Credential | null {
    if (id === 0) return null;
    let credential = this.decoded.get(id);
    if (!credential) this.decoded.set(id, (credential = this.decode(id)));
    return credential;
  }

  private decode(id: number): Credential {
    const code = this.values.scope(id) >>> 0;
    const flavor = flavorName(code);
    if (code !== Flavor.Sys) {
      const service = GSS_SERVICES[this.values.word(id, 1)];
      return service ? { flavor, service } : { flavor };
    }
    try {
      return { flavor, ...identity.read(XdrReader.over(this.bytes(id))) };
    } catch (thrown) {
      return { flavor, ...(asXdrError(thrown).partial as Partial<Credential> | undefined) };
    }
  }
}
