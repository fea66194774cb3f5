import type { ReactNode } from 'react';
import { countOf } from '../../base';
import { SEVERITIES } from '../../findings';
import type { FindingCard } from '../../worker/views/overview';
import { CopyButton } from '../common/CopyButton';
import { Icon } from '../common/Icon';
import { ask } from '../state/engine';
import { Checks } from './Checks';
import { FindingList } from './FindingList';

const SEVERITY_NOUNS = { error: 'error', warning: 'warning', info: 'note' };

export function Findings({
  findings,
  hasExchanges,
}: {
  findings: FindingCard[];
  hasExchanges: boolean;
}): ReactNode {
  const inside = findings.filter(({ isOutside }) => !isOutside);
  const outside = findings.filter(({ isOutside }) => isOutside);
  const tally = SEVERITIES.flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? [countOf(count, SEVERITY_NOUNS[severity])] : [];
  });
  const isHealthy = hasExchanges && findings.every(({ severity }) => severity === 'info');

  return (
    <section aria-labelledby="findings-title">
      <div className="section-head">
        <h2 id="findings-title">Findings</h2>
        <span className="muted">{tally.join(', ')}</span>
        <span className="spacer" />
        <CopyButton text={() => ask().report()}>Copy report as Markdown</CopyButton>
      </div>
      {isHealthy && (
        <p className="healthy">
          <Icon name="check" />
          <strong>Nothing went wrong that nfscope can see.</strong>
          <span className="muted">No check raised an error or a warning.</span>
        </p>
      )}
      <FindingList findings={inside} startOpen />
      {outside.length > 0 && (
        <>
          <h3 className="findings-outside muted">Outside the filter or the time range</h3>
          <FindingList findings={outside} />
        </>
      )}
      {hasExchanges && (
        <Checks startOpen={findings.length === 0} raised={findings.flatMap(({ id }) => id.split('.'))} />
      )}
    </section>
  );
}
