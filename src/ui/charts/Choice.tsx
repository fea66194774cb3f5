import type { ReactNode } from 'react';
import type { Option } from '../state/store';

/** A row of buttons of which one is pressed. */
export function Choice<T extends string>({
  label,
  names,
  value,
  onChange,
}: Option<T> & { label: string }): ReactNode {
  return (
    <div className="segmented" role="group" aria-label={label}>
      {(Object.keys(names) as T[]).map((choice) => (
        <button key={choice} type="button" aria-pressed={choice === value} onClick={() => onChange(choice)}>
          {names[choice]}
        </button>
      ))}
    </div>
  );
}
