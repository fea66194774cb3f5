import type { ReactNode } from 'react';
import type { Severity } from '../../findings';

const RING = 'M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5Z';

const SHAPES = {
  error: 'M5.4 1.75h5.2l3.65 3.65v5.2l-3.65 3.65H5.4L1.75 10.6V5.4ZM6 6l4 4m0-4-4 4',
  warning: 'M8 2 14.5 13.5h-13ZM8 6.5V9m0 2.25v.01',
  info: `${RING}M8 7.5V11m0-6v.01`,
  check: 'm3 8.5 3.25 3.25L13 5',
  close: 'm4 4 8 8m0-8-8 8',
  ring: 'M8 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8Z',
  right: 'm6 4 4 4-4 4',
  down: 'm4 6 4 4 4-4',
  up: 'm4 10 4-4 4 4',
  filter: 'M2 3h12L9.5 8.5V13l-3-1.5v-3Z',
  lock: 'M3.5 7h9v6.5h-9ZM5.5 7V5a2.5 2.5 0 0 1 5 0v2',
  open: 'M2 3.5h4L7.5 5H14v8H2Z',
  link: 'm6.5 9.5 3-3M7 4.5l1-1a3.18 3.18 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3.18 3.18 0 0 1 3.5 8l1-1',
  download: 'M8 2.5V10M5 7.25l3 3 3-3M3 13.5h10',
};

export function Icon({ name }: { name: keyof typeof SHAPES }): ReactNode {
  return (
    <svg className="icon" width="14" height="14" viewBox="0 0 16 16" aria-hidden="true">
      <path
        d={SHAPES[name]}
        fill="none"
        stroke="currentColor"
        strokeWidth="1.5"
        strokeLinecap="round"
        strokeLinejoin="round"
      />
    </svg>
  );
}

/** Each severity has a shape of its own, so that colour is never the only sign. */
export function SeverityIcon({
  severity,
  label = severity,
}: {
  severity: Severity;
  label?: string;
}): ReactNode {
  return (
    <span className="toned" data-severity={severity} role="img" aria-label={label} title={label}>
      <Icon name={severity} />
    </span>
  );
}

export function CloseButton(props: { label: string; title?: string; onClick(): void }): ReactNode {
  const { label, title = label, onClick } = props;
  return (
    <button className="button quiet small" aria-label={label} title={title} onClick={onClick}>
      <Icon name="close" />
    </button>
  );
}
