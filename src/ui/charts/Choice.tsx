import type { ReactNode } from 'react';

interface Props<T extends string> {
  label: string;
  /** Each choice with its name for people. */
  names: Readonly<Partial<Record<T, string>>>;
  value: T;
  onChange(value: T): void;
}

/** A row of buttons of which one is pressed. */
export function Choice<T extends string>({ label, names, value, onChange }: Props<T>): ReactNode {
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
