import { Client } from '../test/model/client';
import { Scenario } from '../test/support/scenario';

const CLIENTS = 8;
const FILES_PER_DIRECTORY = 100;
const DIRECTORIES_PER_PROJECT = 50;
const EXPORT = 1;

/** A build farm's traffic: ten exchanges for each three files, every file with its own handle and name. */
export function manyFiles(files: number, write: (bytes: Uint8Array) => void): void {
  const scenario = new Scenario({ write });
  // From 0.1 to 10 ms, mostly near the low end. Equal latencies would make percentiles and sorts too easy.
  let seed = 1;
  const latency = () => 0.1 * 100 ** (((seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff) ** 3);
  const clients = Array.from(
    { length: CLIENTS },
    (_, at) => new Client(scenario, { client: `192.0.2.${21 + at}`, latency }),
  );
  for (const client of clients) client.mount('/srv/builds', EXPORT);

  let last = EXPORT;
  let project = 0;
  let directory = 0;
  for (let at = 0; at < files; at++) {
    const client = clients[at % CLIENTS];
    if (at % (FILES_PER_DIRECTORY * DIRECTORIES_PER_PROJECT) === 0) {
      project = ++last;
      client.lookup(EXPORT, `project-${project}`, project, { type: 'NF3DIR' });
    }
    if (at % FILES_PER_DIRECTORY === 0) {
      directory = ++last;
      client.mkdir(project, `module-${directory}`, directory);
    }
    useFile(client, directory, ++last, at);
  }
  scenario.pcap();
}

function useFile(client: Client, directory: number, file: number, turn: number): void {
  const size = 64 + (file % 256);
  if (turn % 3 !== 2) {
    client.lookup(directory, `source-${file}.c`, file, { size });
    client.access(file);
    client.read(file, 0, size);
    return;
  }
  client.create(directory, `object-${file}.tmp`, file);
  client.write(file, 0, size, { stable: 'FILE_SYNC' });
  client.getattr(file, { size });
  if (turn % 12 === 2) client.remove(directory, `object-${file}.tmp`);
  else client.rename(directory, `object-${file}.tmp`, directory, `object-${file}.o`);
}
