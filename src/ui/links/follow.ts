import { formatLink, type LinkState, parseLink } from '../../output';
import { abandonOpening, openLinked, openInputs, openSources } from '../opening/open';
import { recall } from '../recent/recent';
import { reportProblem, useStore } from '../state/store';
import { arriveAt } from './address';
import { isForeign } from './sources';

/** Counts the links followed, so that one that was overtaken can tell. */
let latest = 0;

function isOpen(link: LinkState): boolean {
  const { capture, via } = useStore.getState();
  if (!capture || via.data) return false;
  if (link.capture) return link.capture === capture.fingerprint;
  return link.src ? link.src.join() === via.src?.join() : !link.data;
}

/** Runs one way of reaching a link, and tells whether it worked. */
function attempt(way: Promise<void>): Promise<boolean> {
  return way.then(
    () => true,
    (error: unknown) => {
      reportProblem(error);
      return false;
    },
  );
}

/** The last two ways in: the exchange that the link carries or, failing that, asking for the capture. */
export async function followWithoutSource(link: LinkState): Promise<void> {
  if (link.data && (await attempt(openLinked(link, link.data)))) return;
  const wanted = { ...link, src: undefined, data: undefined };
  useStore.setState(link.capture ? { screen: 'link', wanted } : { screen: 'start', wanted: null });
}

export async function followSource(link: LinkState, src: string[]): Promise<void> {
  if (!(await attempt(openSources(src)))) await followWithoutSource(link);
}

async function follow(link: LinkState): Promise<void> {
  const turn = ++latest;
  abandonOpening();
  useStore.setState({ problem: null, dialog: null });
  if (Object.keys(link).length === 0) return useStore.setState({ screen: 'start', wanted: null });
  if (isOpen(link)) {
    if (useStore.getState().capture?.phase === 'ready') return arriveAt(link);
    return useStore.setState({ screen: 'capture', wanted: link });
  }
  // A link that names no capture applies to whichever is opened next.
  if (!link.capture && !link.src && !link.data) return useStore.setState({ screen: 'start', wanted: link });

  useStore.setState({ wanted: link, opening: { names: [] } });
  const { entry, files } = link.capture ? await recall(link.capture) : {};
  if (turn !== latest) return;
  if (entry && files && (await attempt(openInputs(entry.names, files, entry.src)))) return;
  const src = link.src ?? entry?.src;
  if (src && !src.some(isForeign)) return followSource(link, src);
  if (src) useStore.setState({ screen: 'link', wanted: { ...link, src } });
  else await followWithoutSource(link);
  if (turn === latest) useStore.setState({ opening: null });
}

/** Follows the page's own address: on loading, and on going back or forward. */
export async function followAddress(): Promise<void> {
  try {
    await follow(parseLink(location.hash));
  } catch (error) {
    useStore.setState({ screen: 'start', wanted: null, opening: null });
    reportProblem(error);
  }
}

/** Follows a link as a new step of the history. The empty link leads to the start page. */
export function followNewLink(link: LinkState): void {
  const isEmpty = Object.keys(link).length === 0;
  history.pushState(null, '', isEmpty ? location.href.replace(/#.*/s, '') : formatLink(link));
  void followAddress();
}

/** Follows a link made by any copy of nfscope. */
export function followPasted(text: string): void {
  try {
    const link = parseLink(text);
    if (!link.capture && !link.src && !link.data) {
      throw new Error('That is not an nfscope link: one has a part that starts with #v=1&capture=.');
    }
    followNewLink(link);
  } catch (error) {
    reportProblem(error);
  }
}
