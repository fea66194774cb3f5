import type { ReactNode } from 'react';
import type { Severity } from '../../findings';
import { useStore } from '../state/store';
import { CloseButton, SeverityIcon } from './Icon';

interface BannerProps {
  severity: Severity;
  children: ReactNode;
  actions?: ReactNode;
  onDismiss?(): void;
}

export function Banner({ severity, children, actions, onDismiss }: BannerProps): ReactNode {
  return (
    <div className="banner notice" data-severity={severity} role={severity === 'info' ? 'note' : 'alert'}>
      <SeverityIcon severity={severity} />
      <p>{children}</p>
      {actions}
      {onDismiss && <CloseButton label="Dismiss" onClick={onDismiss} />}
    </div>
  );
}

/** What went wrong last, if anything did. */
export function Problem(): ReactNode {
  const problem = useStore((state) => state.problem);
  return (
    problem && (
      <Banner severity="error" onDismiss={() => useStore.setState({ problem: null })}>
        {problem}
      </Banner>
    )
  );
}
