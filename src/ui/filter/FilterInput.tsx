import { type KeyboardEvent, type ReactNode, useId, useLayoutEffect, useRef, useState } from 'react';
import { visible } from '../../output';
import type { Completions } from '../../query';
import type { FilterMistake } from '../../worker/messages';
import { CloseButton, Icon } from '../common/Icon';
import { FILTER_ID } from '../shortcuts';
import { ask, engine } from '../state/engine';
import { setFilter, useStore } from '../state/store';
import { useQuery } from '../state/useQuery';
import { CompletionList, MistakeNote } from './Hints';

/** What is being typed. It is dropped when something else changes the filter that it `edits`. */
interface Draft {
  edits: string;
  text: string;
  caret: number;
  completing: boolean;
  /** The completion that the arrow keys are on, or -1. */
  highlighted: number;
}

/** Lies under the input, with the same text unseen, to mark the mistake in its place. */
function Underlay({ text, mistake }: { text: string; mistake: FilterMistake }): ReactNode {
  return (
    <>
      {text.slice(0, mistake.start)}
      <mark>{text.slice(mistake.start, mistake.end) || ' '}</mark>
      {text.slice(mistake.end)}
    </>
  );
}

export function FilterInput({ disabled }: { disabled: boolean }): ReactNode {
  const filter = useStore((state) => state.filter);
  const [edit, setEdit] = useState<Draft | null>(null);
  if (edit && edit.edits !== filter) setEdit(null);
  const { text, caret, completing, highlighted } = edit ?? {
    text: filter,
    caret: 0,
    completing: false,
    highlighted: -1,
  };
  const input = useRef<HTMLInputElement>(null);
  const underlay = useRef<HTMLDivElement>(null);
  const caretToSet = useRef<number | null>(null);
  /** The text that a completion will give, while the worker is still to answer. */
  const lateCompletion = useRef<Promise<string> | null>(null);
  const id = useId();

  const { data: hints } = useQuery(
    async (asker) => ({
      text,
      mistake: await engine.checkFilter(text),
      completions: completing ? await asker.complete(text, caret) : null,
    }),
    [text, caret, completing],
    'capture',
  );
  const current = hints?.text === text ? hints : undefined;
  const completions = completing && hints?.completions?.items.length ? hints.completions : null;
  // While there is something to complete, or more to type, the filter is unfinished rather than wrong.
  const unfinished = completing && (completions || (current?.mistake?.end ?? 0) >= text.trimEnd().length);
  const mistake = unfinished ? null : current?.mistake;

  useLayoutEffect(() => {
    if (caretToSet.current !== null) input.current?.setSelectionRange(caretToSet.current, caretToSet.current);
    caretToSet.current = null;
    underlay.current?.scrollTo(input.current?.scrollLeft ?? 0, 0);
  });

  const change = (draft: Partial<Draft>): void =>
    setEdit({ edits: filter, text, caret, completing, highlighted: -1, ...draft });

  function replace({ start, end }: Pick<Completions, 'start' | 'end'>, replacement: string): string {
    const next = text.slice(0, start) + replacement + text.slice(end);
    caretToSet.current = start + replacement.length;
    change({ text: next, caret: caretToSet.current, completing: true });
    return next;
  }

  /** Puts in the listed item at `position`, or the best one at -1, and gives the text that results. */
  function putIn(offer: Completions, position: number): string {
    const item = position < 0 ? offer.items.at(0) : completions?.items.at(position);
    return item ? replace(offer, text[offer.end] === ' ' ? item.text : `${item.text} `) : text;
  }

  function complete(position: number): void {
    if (current?.completions) return void putIn(current.completions, position);
    // The list in sight lags behind quick typing.
    lateCompletion.current = ask()
      .complete(text, caret)
      .then((offer) =>
        input.current?.value === text ? putIn(offer, position) : (input.current?.value ?? text),
      )
      .finally(() => (lateCompletion.current = null));
  }

  async function apply(wanted: string): Promise<void> {
    change({ text: wanted, completing: false });
    // What was typed has been checked already, which spares a frame and a round trip.
    if (hints?.text === wanted ? hints.mistake : await engine.checkFilter(wanted)) return;
    setFilter(wanted);
    setEdit((now) => (now?.text === wanted ? null : now));
  }

  function onKeyDown(event: KeyboardEvent<HTMLInputElement>): void {
    const count = completions?.items.length ?? 0;
    const midWord = completions !== null && completions.start < caret;
    if (event.nativeEvent.isComposing) return;
    if (event.key === 'ArrowDown' && !count)
      change({ completing: true, caret: event.currentTarget.selectionStart ?? 0 });
    else if (event.key === 'ArrowDown') change({ highlighted: (highlighted + 1) % count });
    else if (event.key === 'ArrowUp' && count)
      change({ highlighted: (Math.max(highlighted, 0) + count - 1) % count });
    else if (event.key === 'Tab' && !event.shiftKey && count && (highlighted >= 0 || midWord))
      complete(highlighted);
    else if (event.key === 'Enter' && lateCompletion.current) void lateCompletion.current.then(apply);
    else if (event.key === 'Enter' && count && highlighted >= 0) complete(highlighted);
    else if (event.key === 'Enter') void apply(text);
    else if (event.key === 'Escape' && count) change({ completing: false });
    else if (event.key === 'Escape' && text !== filter) setEdit(null);
    else if (event.key === 'Escape') event.currentTarget.blur();
    else return;
    event.preventDefault();
  }

  return (
    <div
      className="filter-box"
      data-invalid={!!mistake}
      data-draft={text !== filter}
      // A click on the hints or the buttons leaves the focus in the input.
      onMouseDown={(event) => {
        if (event.target === input.current) return;
        event.preventDefault();
        input.current?.focus();
      }}
    >
      <span className="muted">
        <Icon name="filter" />
      </span>
      <div className="filter-text">
        <div ref={underlay} className="filter-underlay" aria-hidden="true">
          {mistake && <Underlay text={text} mistake={mistake} />}
        </div>
        <input
          ref={input}
          id={FILTER_ID}
          role="combobox"
          aria-label="Filter"
          aria-autocomplete="list"
          aria-expanded={!!completions}
          aria-controls={completions ? id : undefined}
          aria-activedescendant={completions && highlighted >= 0 ? `${id}-${highlighted}` : undefined}
          aria-invalid={!!mistake}
          placeholder="Filter: a name or any word, or proc == WRITE && latency > 10ms"
          autoComplete="off"
          autoCapitalize="off"
          spellCheck={false}
          disabled={disabled}
          value={text}
          onChange={({ target }) => {
            if (target.value === '') return void apply('');
            change({ text: target.value, caret: target.selectionStart ?? 0, completing: true });
          }}
          onClick={({ currentTarget }) =>
            change({ completing: text === '', caret: currentTarget.selectionStart ?? 0 })
          }
          onKeyDown={onKeyDown}
          onScroll={({ currentTarget }) => underlay.current?.scrollTo(currentTarget.scrollLeft, 0)}
          onBlur={() => edit && change({ completing: false })}
        />
      </div>
      {text.trim() !== filter && !mistake && (
        <button className="button quiet small muted" onClick={() => apply(text)}>
          Apply <kbd aria-hidden="true">↵</kbd>
        </button>
      )}
      {text && <CloseButton label="Clear the filter text" title="Clear" onClick={() => apply('')} />}
      {completions && (
        <CompletionList id={id} completions={completions} highlighted={highlighted} onChoose={complete} />
      )}
      {mistake && (
        <MistakeNote
          message={visible(mistake.message)}
          suggestion={mistake.suggestion}
          onAccept={(suggestion) => apply(replace(mistake, suggestion))}
        />
      )}
    </div>
  );
}
