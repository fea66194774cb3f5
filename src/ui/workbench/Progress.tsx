import type { ReactNode } from 'react';
import { countOf } from '../../base';
import { engine } from '../state/engine';
import { useStore } from '../state/store';

export function Progress(): ReactNode {
  const capture = useStore((state) => state.capture);
  if (!capture) return null;
  const reading = capture.phase === 'reading';
  const progress = reading ? capture.progress : null;
  return (
    <div className="reading">
      <div>
        <p>
          <strong>{reading ? 'Reading' : 'Working out paths and findings'}</strong>
          {progress !== null && ` ${Math.floor(progress * 100)}%`}
          <span className="muted"> · {countOf(capture.exchanges, 'exchange')}</span>
        </p>
        <progress aria-label="Reading the capture" value={progress ?? undefined} />
      </div>
      <button
        className="button"
        disabled={!reading}
        title="Stop reading, and keep what has been read"
        onClick={() => engine.stop(capture.serial)}
      >
        Cancel
      </button>
    </div>
  );
}
