import { proxy } from 'comlink';
import type { LinkState } from '../../output/link';
import type { CaptureStatus, Input, Opened, Preparation } from '../../worker/messages';
import { arriveAt, writeAddress } from '../links/address';
import { isForeign } from '../links/sources';
import { LARGEST_UNASKED_COPY, remember } from '../recent/recent';
import { fetchSample, isSample } from '../start/samples';
import { engine, engineFailure } from '../state/engine';
import { FIRST_PLACE, reportProblem, useStore } from '../state/store';

/** Counts openings, so that one that was overtaken can tell. */
let latest = 0;
/** The open capture's files, if it has any that are worth a copy. */
let copyable: File[] = [];

function showCapture(capture: CaptureStatus, via: Pick<LinkState, 'src' | 'data'>): void {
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

/** Takes a capture off the page that the worker does not have, or will never finish. */
function dropCaptureIf(isLost: (capture: CaptureStatus) => boolean): void {
  const { capture, screen } = useStore.getState();
  if (capture && isLost(capture))
    useStore.setState({ capture: null, screen: screen === 'capture' ? 'start' : screen });
}

const isHalfRead = ({ phase }: CaptureStatus): boolean => phase !== 'ready';

/** Shows the finished capture where the user has gone in the meantime or, failing that, where the `wanted` link leads. */
async function showOpened({ capture, selected }: Opened, src: string[] | undefined): Promise<void> {
  const before = useStore.getState();
  const { wanted } = before;
  const isWanted = wanted && (wanted.capture ?? capture.fingerprint) === capture.fingerprint;
  const userMoved = capture.serial === before.capture?.serial && before.view !== FIRST_PLACE.view;
  if (isWanted && !userMoved) await arriveAt(wanted, () => showCapture(capture, { src }));
  else {
    showCapture(capture, { src });
    if (userMoved && before.selected !== null) useStore.setState({ selected });
    if (isWanted) useStore.setState({ wanted: null });
  }
  writeAddress();
}

/** Reads a capture, showing its rows as they come. Throws if nothing can be read. */
export async function openInputs(
  names: string[],
  inputs: Input[] | Promise<Input[]>,
  src?: string[],
): Promise<void> {
  const turn = ++latest;
  dropCaptureIf(isHalfRead);
  useStore.setState({ opening: { names }, problem: null });
  try {
    const given = await inputs;
    if (turn !== latest) return;
    // News comes by a port of its own, and so can arrive after the result.
    let ended = false;
    const listener = proxy((news: Preparation | CaptureStatus) => {
      if (turn !== latest || ended) return;
      if ('serial' in news) showCapture(news, { src });
      else useStore.setState({ opening: { names, ...news } });
    });
    const opened = await Promise.race([engine.open(given, listener), engineFailure]).finally(
      () => (ended = true),
    );
    if (!opened) return;
    const { capture, files } = opened;
    if (turn !== latest) return dropCaptureIf(({ serial }) => serial < capture.serial);

    // What this page's own server has can be fetched again, and is not copied.
    copyable = !src || src.some(isForeign) ? files : [];
    await showOpened(opened, src);
    if (useStore.getState().settings.keepRecent)
      await remember(capture, capture.size <= LARGEST_UNASKED_COPY ? copyable : [], src);
  } catch (error) {
    if (turn !== latest) return;
    dropCaptureIf(isHalfRead);
    useStore.setState({ opening: null });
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
  const capture = await Promise.race([engine.openCarried(data), engineFailure]);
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
