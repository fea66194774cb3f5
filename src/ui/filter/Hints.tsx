import { type ReactNode, useLayoutEffect } from 'react';
import type { Completions } from '../../query';

interface ListProps {
  id: string;
  completions: Completions;
  highlighted: number;
  onChoose(position: number): void;
}

export function CompletionList({ id, completions, highlighted, onChoose }: ListProps): ReactNode {
  useLayoutEffect(() => {
    document.getElementById(`${id}-${highlighted}`)?.scrollIntoView({ block: 'nearest' });
  }, [id, highlighted]);
  return (
    <ul
      id={id}
      className="filter-hint completions"
      role="listbox"
      aria-label="Completions"
      tabIndex={-1}
      style={{ left: `min(${completions.start}ch + 18px, 55%)` }}
    >
      {completions.items.map(({ text, about }, position) => (
        <li
          key={text}
          id={`${id}-${position}`}
          role="option"
          aria-selected={position === highlighted}
          onClick={() => onChoose(position)}
        >
          <span className="ellipsis">{text}</span>
          {about && <span className="about muted ellipsis">{about}</span>}
        </li>
      ))}
    </ul>
  );
}

interface NoteProps {
  message: string;
  suggestion: string | undefined;
  onAccept(suggestion: string): void;
}

export function MistakeNote({ message, suggestion, onAccept }: NoteProps): ReactNode {
  return (
    <div className="filter-hint mistake" role="alert">
      <p>{message.split(/`([^`]+)`/).map((part, at) => (at % 2 ? <code key={at}>{part}</code> : part))}</p>
      {suggestion !== undefined && (
        <button className="button small" onClick={() => onAccept(suggestion)}>
          <span>
            Use <code>{suggestion}</code>
          </span>
        </button>
      )}
    </div>
  );
}
