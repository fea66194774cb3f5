import { Activity, type ReactNode, useEffect, useLayoutEffect, useState } from 'react';
import { Rehearsal, RehearsalContext } from '../state/rehearsal';
import { atRest } from '../state/rest';
import { useStore } from '../state/store';

interface Props {
  isShown: boolean;
  /** Given while the view is to be built out of sight. It is called once that is done. */
  onRehearsed?(): void;
  children: ReactNode;
}

/**
 * A view whose charts take long to build. It is kept while another is shown, until the filter or the time range
 * changes, and asks nothing meanwhile.
 */
export function KeptView({ isShown, onRehearsed, children }: Props): ReactNode {
  const scope = useStore(({ capture, timeRange, filter }) => `${capture?.serial} ${timeRange} ${filter}`);
  const [rehearsal] = useState(() => new Rehearsal());
  const isLive = isShown || onRehearsed !== undefined;
  /** `scope` is the one that it last showed, and null while there is no view. */
  const [built, setBuilt] = useState({ scope: null as string | null, isLive: false, serial: 0 });
  const isOutdated = !built.isLive && built.scope !== scope;
  if (isLive !== built.isLive || (isLive && built.scope !== scope)) {
    const serial = built.serial + Number(isOutdated);
    setBuilt({ scope: isLive ? scope : built.scope, isLive, serial });
  }

  // Taking it down would hold up the filter that outdated it.
  useEffect(() => {
    let isWanted = isOutdated;
    void atRest().then(() => isWanted && setBuilt((now) => ({ ...now, scope: null })));
    return () => void (isWanted = false);
  }, [isOutdated]);

  return (
    built.scope !== null && (
      <Activity key={built.serial} mode={isLive ? 'visible' : 'hidden'}>
        {onRehearsed && <Rehearse rehearsal={isShown ? null : rehearsal} onDone={onRehearsed} />}
        <div className="kept-view" inert={!isShown}>
          <RehearsalContext value={rehearsal}>{children}</RehearsalContext>
        </div>
      </Activity>
    )
  );
}

/** A sibling before the view, so that its effect runs before the view asks anything. A view in sight needs no rehearsal. */
function Rehearse({ rehearsal, onDone }: { rehearsal: Rehearsal | null; onDone(): void }): ReactNode {
  useLayoutEffect(() => {
    if (!rehearsal) return onDone();
    void rehearsal.run().then(onDone);
    return () => rehearsal.end();
  }, [rehearsal, onDone]);
  return null;
}
