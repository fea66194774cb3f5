import type { ReactNode } from 'react';

const SHEET = 'M3.5 2.5h6l3 3v8h-9Z';
const SHAPES: Record<string, string> = {
  server: 'M2.5 3.5h11v4h-11Zm0 5h11v4h-11ZM5 5.5h.01M5 10.5h.01',
  directory: 'M1.5 3.5h4.5l1.5 1.5h7v7.5h-13Z',
  file: SHEET,
  'symbolic link': `${SHEET}M6 11c0-2 1-3 3.5-3m-1.5-1.5L9.5 8 8 9.5`,
};
const SPECIAL = 'M8 2.5 13.5 8 8 13.5 2.5 8Z';

/** A type that the capture never shows is drawn as a file. */
export function FileIcon({ type }: { type: string | null }): ReactNode {
  return (
    <svg className="icon muted" width="16" height="16" viewBox="0 0 16 16" aria-hidden="true">
      <path
        d={type ? (SHAPES[type] ?? SPECIAL) : SHEET}
        fill="none"
        stroke="currentColor"
        strokeLinecap="round"
        strokeLinejoin="round"
      />
    </svg>
  );
}
