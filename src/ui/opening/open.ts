import { proxy } from 'comlink';
import type { LinkState } from '../../output/link';
import type { CaptureInfo, Input } from '../../worker/messages';
import { arriveAt, writeAddress } from '../links/address';
import { isForeign } from '../links/sources';
import { LARGEST_UNASKED_COPY, remember } from '../recent/recent';
import { fetchSample, isSample } from '../start/samples';
import { engine } from '../state/engine';
import { FIRST_PLACE, reportProblem, useStore } from '../state/store';

/** Counts openings, so that one that was overtaken can tell. */
let latest = 0;
/** The open capture's files, if it has any that are worth a copy. */
let copyable: File[] = [];

function showCapture(capture: CaptureInfo, via: Pick<LinkState, 'src' | 'data'>): void {
  const isNew = capture.serial !== useStore.getState().capture?.serial;
  useStore.setState(
    isNew ? { ...FIRST_PLACE, capture, via, screen: 'capture', opening: null, dialog: null } : { capture },
  );
}

/** Ends an opening that has shown nothing yet. The capture that was open stays. */
export function abandonOpening(): void {
  if (!useStore.getState().opening) return;
  latest++;
  useStore.setState({ opening: null });
  void engine.stop();
}

/** Reads a capture and then goes to the `wanted` link, if it is for this capture. Throws if nothing can be read. */
export async function openInputs(
  names: string[],
  inputs: Input[] | Promise<Input[]>,
  src?: string[],
): Promise<void> {
  const turn = ++latest;
  useStore.setState({ opening: { names }, problem: null });
  try {
    const given = await inputs;
    if (turn !== latest) return;
    // News comes by a port of its own, and so can arrive after the result.
    let ended = false;
    const listener = proxy((news: number | CaptureInfo) => {
      if (turn !== latest || ended) return;
      if (typeof news === 'number') useStore.setState({ opening: { names, fetched: news } });
      else showCapture(news, { src });
    });
    const opened = await engine.open(given, listener).finally(() => (ended = true));
    if (turn !== latest || !opened) return;

    const { capture, files } = opened;
    const { wanted, selected, settings } = useStore.getState();
    // What this page's own server has can be fetched again, and is not copied.
    copyable = !src || src.some(isForeign) ? files : [];
    if (wanted && (wanted.capture ?? capture.fingerprint) === capture.fingerprint) {
      await arriveAt(wanted, () => showCapture(capture, { src }));
    } else {
      const keepsSelection = selected !== null && capture.serial === useStore.getState().capture?.serial;
      showCapture(capture, { src });
      if (keepsSelection) useStore.setState({ selected: opened.selected });
    }
    writeAddress();
    if (settings.keepRecent)
      await remember(capture, capture.size <= LARGEST_UNASKED_COPY ? copyable : [], src);
  } catch (error) {
    if (turn !== latest) return;
    const { capture } = useStore.getState();
    const halfRead = capture && capture.phase !== 'ready';
    useStore.setState(halfRead ? { opening: null, capture: null, screen: 'start' } : { opening: null });
    throw error;
  }
}

export function openFiles(files: File[]): Promise<void> {
  return openInputs(
    files.map((file) => file.name),
    files,
  ).catch(reportProblem);
}

export function openSources(src: string[]): Promise<void> {
  const inputs = src.map((url) =>
    isSample(url) ? fetchSample(url) : { url: new URL(url, location.href).href, foreign: isForeign(url) },
  );
  return openInputs(
    src.map((url) => url.replace(/\?.*/, '').replace(/.*\//, '')),
    Promise.all(inputs),
    src,
  );
}

/** Shows the one exchange that a link carries. The link stays wanted, for when its capture is dropped. */
export async function openCarried(link: LinkState, data: string): Promise<void> {
  const turn = ++latest;
  const capture = await engine.openCarried(data);
  if (turn !== latest) return;
  copyable = [];
  showCapture(capture, { data });
  useStore.setState({ view: 'exchanges', selected: 0, wanted: link });
}

export function canCopyCapture(): boolean {
  return copyable.length > 0;
}

/** Keeps a copy of the open capture, however large. */
export async function copyCapture(): Promise<void> {
  const { capture, via } = useStore.getState();
  if (!capture) return;
  await remember(capture, copyable, via.src);
  const entry = useStore.getState().recent?.find(({ fingerprint }) => fingerprint === capture.fingerprint);
  if (!entry?.copied) reportProblem('This browser has no room for a copy of the capture.');
}
