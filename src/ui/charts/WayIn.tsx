import type { ReactNode } from 'react';
import { goTo, narrow } from '../state/store';
import './charts.css';

/** Lists those of the chosen exchanges that meet all the terms. An empty term is no condition. */
export function showExchanges(...terms: string[]): void {
  const term = terms.filter(Boolean).join(' && ');
  if (term) narrow(term, { view: 'exchanges' });
  else goTo({ view: 'exchanges' });
}

/** `84%`, `0.3%`, `< 0.1%`. */
export function shareText(part: number, whole: number): string {
  const percent = (100 * part) / whole;
  if (percent > 99 && part < whole) return percent > 99.9 ? '> 99.9%' : `${percent.toFixed(1)}%`;
  return percent < 0.1 ? '< 0.1%' : `${percent.toFixed(percent < 10 ? 1 : 0)}%`;
}

interface Props {
  terms?: string[];
  className?: string;
  children: ReactNode;
}

/** A number that leads to the exchanges behind it. */
export function WayIn({ terms = [], className = 'way-in', children }: Props): ReactNode {
  const term = terms.filter(Boolean).join(' && ');
  return (
    <button
      className={className}
      title={`List ${term || 'these exchanges'}`}
      onClick={() => showExchanges(term)}
    >
      {children}
    </button>
  );
}
