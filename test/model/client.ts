// An NFSv3 client in a few words, for scripts about names and data. Files are numbers, and get handles from them.
import { mount3 } from '../../src/protocols/mount';
import { nfs3 } from '../../src/protocols/nfs3';
import type { Conversation, Scenario } from '../support/scenario';

const TIME = { seconds: 1_767_000_000, nseconds: 0 };
const NO_CHANGE = { before: null, after: null };
const KEEP = { set_it: 'DONT_CHANGE' };
const NO_SETTINGS = { mode: null, uid: null, gid: null, size: null, atime: KEEP, mtime: KEEP };
const OK = 'NFS3_OK';
const VERIFIER = '00000000000000a1';

/** 28 bytes, as knfsd's are for an export with a UUID. */
export function handleOf(file: number): string {
  return `01000701${'5a'.repeat(16)}${file.toString(16).padStart(8, '0')}${(Math.imul(file, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0')}`;
}

function attributesOf(file: number, { type = 'NF3REG', nlink = 1, size = 0, mode = 0o644 } = {}) {
  return {
    ...{ type, mode, nlink, uid: 1000, gid: 1000, size: String(size), used: String(size) },
    ...{ rdev: { specdata1: 0, specdata2: 0 }, fsid: '1', fileid: String(file) },
    ...{ atime: TIME, mtime: TIME, ctime: TIME },
  };
}

type Attributes = Parameters<typeof attributesOf>[1];

function place(directory: number, name: string) {
  return { dir: handleOf(directory), name };
}

export class Client {
  private readonly nfs: Conversation;
  /** While this is a list, replies go into it instead of being sent. */
  private held: (() => void)[] | null = null;

  constructor(
    private readonly scenario: Scenario,
    private readonly options: { client?: string; server?: string; latency?: () => number } = {},
  ) {
    this.nfs = scenario.connect(nfs3, options);
  }

  /** Sends the calls that `script` makes, and returns what sends their replies. */
  inFlight(script: () => void): () => void {
    const held = (this.held = []);
    script();
    this.held = null;
    return () => held.forEach((reply) => reply());
  }

  mount(dirpath: string, file: number): void {
    const result = { status: 'MNT3_OK', fhandle: handleOf(file), auth_flavors: [1] };
    this.scenario.connect(mount3, this.options).call('MNT', { dirpath }).reply(result);
  }

  /** A `file` of 0 is NOENT. */
  lookup(directory: number, name: string, file: number, attributes?: Attributes): void {
    const obj_attributes = attributes ? attributesOf(file, attributes) : null;
    const result = file
      ? { status: OK, object: handleOf(file), obj_attributes }
      : { status: 'NFS3ERR_NOENT' };
    this.exchange('LOOKUP', { what: place(directory, name) }, { ...result, dir_attributes: null });
  }

  getattr(file: number, attributes?: Attributes): void {
    const result = { status: OK, obj_attributes: attributesOf(file, attributes) };
    this.exchange('GETATTR', { object: handleOf(file) }, result);
  }

  /** Uses a handle without learning anything about it. */
  access(file: number, status = OK): void {
    this.exchange(
      'ACCESS',
      { object: handleOf(file), access: 1 },
      { status, obj_attributes: null, access: 1 },
    );
  }

  /** A `file` of 0 is a reply without a handle. */
  create(directory: number, name: string, file: number): void {
    const how = { mode: 'UNCHECKED', obj_attributes: NO_SETTINGS };
    this.exchange('CREATE', { where: place(directory, name), how }, this.made(file, 'NF3REG'));
  }

  mkdir(directory: number, name: string, file: number): void {
    this.exchange(
      'MKDIR',
      { where: place(directory, name), attributes: NO_SETTINGS },
      this.made(file, 'NF3DIR'),
    );
  }

  remove(directory: number, name: string, status = OK): void {
    this.exchange('REMOVE', { object: place(directory, name) }, { status, dir_wcc: NO_CHANGE });
  }

  rmdir(directory: number, name: string): void {
    this.exchange('RMDIR', { object: place(directory, name) }, { status: OK, dir_wcc: NO_CHANGE });
  }

  rename(directory: number, name: string, toDirectory: number, toName: string, status = OK): void {
    const args = { from: place(directory, name), to: place(toDirectory, toName) };
    this.exchange('RENAME', args, { status, fromdir_wcc: NO_CHANGE, todir_wcc: NO_CHANGE });
  }

  link(file: number, directory: number, name: string): void {
    const result = { status: OK, file_attributes: attributesOf(file, { nlink: 2 }), linkdir_wcc: NO_CHANGE };
    this.exchange('LINK', { file: handleOf(file), link: place(directory, name) }, result);
  }

  /** READDIRPLUS. A file of 0 is an entry without a handle. */
  list(directory: number, files: Record<string, number>): void {
    const entries = Object.entries(files).map(([name, file], at) => ({
      ...{ fileid: String(file), name, cookie: String(at + 1) },
      ...{ name_attributes: null, name_handle: file ? handleOf(file) : null },
    }));
    const cookieverf = '00'.repeat(8);
    this.exchange(
      'READDIRPLUS',
      { dir: handleOf(directory), cookie: '0', cookieverf, dircount: 4096, maxcount: 32768 },
      { status: OK, dir_attributes: null, cookieverf, reply: { entries, eof: true } },
    );
  }

  /** Reads to the end of the file. */
  read(file: number, offset: number, count: number): void {
    const file_attributes = attributesOf(file, { size: offset + count });
    this.exchange(
      'READ',
      { file: handleOf(file), offset: String(offset), count },
      { status: OK, file_attributes, count, eof: true, data: { length: count } },
    );
  }

  write(
    file: number,
    offset: number,
    count: number,
    { stable = 'UNSTABLE', verf = VERIFIER, status = OK } = {},
  ) {
    this.exchange(
      'WRITE',
      { file: handleOf(file), offset: String(offset), count, stable, data: { length: count } },
      { status, file_wcc: NO_CHANGE, count, committed: stable, verf },
    );
  }

  commit(file: number, { offset = 0, count = 0, verf = VERIFIER, status = OK } = {}): void {
    const args = { file: handleOf(file), offset: String(offset), count };
    this.exchange('COMMIT', args, { status, file_wcc: NO_CHANGE, verf });
  }

  private made(file: number, type: string) {
    const obj_attributes = file ? attributesOf(file, { type }) : null;
    return { status: OK, obj: file ? handleOf(file) : null, obj_attributes, dir_wcc: NO_CHANGE };
  }

  private exchange(procedure: string, args: object, result: object): void {
    const call = this.nfs.call(procedure, args);
    if (this.held) this.held.push(() => call.reply(result));
    else call.reply(result, { latency: this.options.latency?.() });
  }
}
