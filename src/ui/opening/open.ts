import { proxy } from 'comlink';
import type { LinkState } from '../../output';
import type { CaptureInput, CaptureStatus, Preparation } from '../../worker/messages';
import { showLink, writeAddress } from '../links/address';
import { isForeign } from '../links/sources';
import { LARGEST_UNASKED_COPY, remember } from '../recent/recent';
import { fetchSample, isSample } from '../start/samples';
import { ask, engine, engineFailure } from '../state/engine';
import { FIRST_PLACE, reportProblem, useStore } from '../state/store';

/** Counts openings. The worker knows each by its number, and one that was overtaken can tell by it. */
let latest = 0;
/** The open capture's files, if it has any that are worth a copy. */
let copyable: File[] = [];

/** Gives the next opening its number, and closes one that was still to show anything. */
function overtake(): number {
  if (latest !== useStore.getState().capture?.serial) void engine.close(latest);
  return ++latest;
}

/** The capture that was open stays until the new one has something to show. */
function showCapture(capture: CaptureStatus, via: Pick<LinkState, 'src' | 'data'>): void {
  const shown = useStore.getState().capture;
  if (capture.serial === shown?.serial) return useStore.setState({ capture });
  useStore.setState({
    ...FIRST_PLACE,
    capture,
    via,
    screen: 'capture',
    opening: null,
    dialog: null,
    viewState: {},
  });
  if (shown) void engine.close(shown.serial);
}

/** Ends an opening that has shown nothing yet. */
export function abandonOpening(): void {
  if (!useStore.getState().opening) return;
  overtake();
  useStore.setState({ opening: null });
}

/** Takes a capture off the page that will never be finished. */
function dropHalfRead(): void {
  const { capture, screen } = useStore.getState();
  if (!capture || capture.phase === 'ready') return;
  useStore.setState({ capture: null, screen: screen === 'capture' ? 'start' : screen });
  void engine.close(capture.serial);
}

/** Shows the finished capture where the user has gone in the meantime or, failing that, where the `wanted` link leads. */
async function showOpened(capture: CaptureStatus, src: string[] | undefined): Promise<void> {
  const before = useStore.getState();
  const { wanted } = before;
  const isWanted = wanted && (wanted.capture ?? capture.fingerprint) === capture.fingerprint;
  const userMoved = capture.serial === before.capture?.serial && before.view !== FIRST_PLACE.view;
  if (isWanted && !userMoved) {
    const found = await ask({ capture: capture.serial }).findThings(wanted);
    if (capture.serial === latest) showLink(wanted, found, () => showCapture(capture, { src }));
  } else {
    showCapture(capture, { src });
    if (isWanted) useStore.setState({ wanted: null });
  }
  writeAddress();
}

/** Reads a capture, showing its rows as they come. Throws if nothing can be read. */
export async function openInputs(
  names: string[],
  inputs: CaptureInput[] | Promise<CaptureInput[]>,
  src?: string[],
): Promise<void> {
  const turn = overtake();
  dropHalfRead();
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
    const opened = await Promise.race([engine.open(turn, given, listener), engineFailure]).finally(
      () => (ended = true),
    );
    if (!opened || turn !== latest) return;
    const { capture, files } = opened;

    // What this page's own server has can be fetched again, and is not copied.
    copyable = !src || src.some(isForeign) ? files : [];
    await showOpened(capture, src);
    if (useStore.getState().settings.keepRecent)
      await remember(capture, capture.size <= LARGEST_UNASKED_COPY ? copyable : [], src);
  } catch (error) {
    if (turn !== latest) return;
    dropHalfRead();
    useStore.setState({ opening: null });
    throw error;
  }
}

export function openLocalFiles(files: File[]): Promise<void> {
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

/** Shows the one exchange that a link holds. The link stays wanted, for when its capture is dropped. */
export async function openLinked(link: LinkState, data: string): Promise<void> {
  const turn = overtake();
  const capture = await Promise.race([engine.openLinked(turn, data), engineFailure]);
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
