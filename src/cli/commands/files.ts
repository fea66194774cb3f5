import { jsonText } from '../../output/escape';
import { type FileSummary, filesOf } from '../../output/files';
import { filesText } from '../../output/files-text';
import { batched, print } from '../output';
import { readChoice } from '../read';
import { colorsFor } from '../terminal';

export interface FilesOptions {
  json?: boolean;
  filter?: string;
}

function* jsonArray(files: Iterable<FileSummary>): Generator<string> {
  let separator = '\n';
  yield '[';
  for (const file of files) {
    yield separator + jsonText(file);
    separator = ',\n';
  }
  yield '\n]\n';
}

export async function runFiles(files: string[], { json, filter }: FilesOptions): Promise<void> {
  const { analysis, rows } = await readChoice(files, filter);
  const list = filesOf(analysis, rows);
  await print(batched(json ? jsonArray(list) : filesText(list, colorsFor(process.stdout))));
}
