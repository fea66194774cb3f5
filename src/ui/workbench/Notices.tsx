import { type ReactNode, useState } from 'react';
import { countOf } from '../../base';
import { type LinkState, visible } from '../../output';
import type { CaptureStatus } from '../../worker/messages';
import { Banner, Problem } from '../common/Problem';
import { arriveAt, writeAddress } from '../links/address';
import { chooseFiles } from '../opening/choose-files';
import { useIsFromLink, useStore } from '../state/store';

const MOST_WARNINGS = 3;
const chooseButton = (
  <button className="button small" onClick={chooseFiles}>
    Choose the capture
  </button>
);

function WrongCapture({ link }: { link: LinkState }): ReactNode {
  async function goAnyway(): Promise<void> {
    await arriveAt(link);
    writeAddress('push');
  }
  return (
    <Banner
      severity="warning"
      onDismiss={() => useStore.setState({ wanted: null })}
      actions={
        <>
          {chooseButton}
          <button className="button small" onClick={goAnyway}>
            Follow the link anyway
          </button>
        </>
      }
    >
      This is not the capture that the link was made from.
    </Banner>
  );
}

function Warnings({ capture }: { capture: CaptureStatus }): ReactNode {
  const [dismissed, setDismissed] = useState(false);
  const lines = capture.warnings.slice(0, MOST_WARNINGS).map(visible);
  const more = capture.warnings.length - lines.length;
  if (more > 0) lines.push(`Overview lists ${countOf(more, 'more warning')}.`);
  if (capture.stopped) lines.unshift('Reading was cancelled, so this is only the start of the capture.');
  if (dismissed || lines.length === 0) return null;
  return (
    <Banner severity="warning" onDismiss={() => setDismissed(true)}>
      {lines.join('\n')}
    </Banner>
  );
}

export function Notices(): ReactNode {
  const capture = useStore((state) => state.capture);
  const wanted = useStore((state) => state.wanted);
  const isFromLink = useIsFromLink();
  const settled = useStore((state) => state.capture?.phase === 'ready' && !state.opening);
  return (
    <>
      <Problem />
      {isFromLink && (
        <Banner severity="info" actions={chooseButton}>
          This exchange came in the link. Drop the capture here to see it in context.
        </Banner>
      )}
      {settled && !isFromLink && wanted?.capture && wanted.capture !== capture?.fingerprint && (
        <WrongCapture link={wanted} />
      )}
      {capture && <Warnings capture={capture} />}
    </>
  );
}
