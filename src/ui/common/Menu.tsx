import { type KeyboardEvent, type ReactNode, useLayoutEffect, useRef } from 'react';
import { createPortal } from 'react-dom';
import { visible } from '../../output';

export interface MenuItem {
  label: string;
  /** A filter or a value that the item would use. */
  code?: string;
  run(): void;
}

export interface MenuContent {
  x: number;
  y: number;
  items: MenuItem[];
}

const MARGIN = 8;

/** A context menu at a point of the window. It closes when it loses the focus, and then gives that back. */
export function Menu({ x, y, items, onClose }: MenuContent & { onClose(): void }): ReactNode {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const menu = element.current;
    const opener = document.activeElement;
    if (!menu) return undefined;
    menu.style.left = `${Math.max(MARGIN, Math.min(x, innerWidth - menu.offsetWidth - MARGIN))}px`;
    menu.style.top = `${Math.max(MARGIN, Math.min(y, innerHeight - menu.offsetHeight - MARGIN))}px`;
    menu.querySelector('button')?.focus();
    return () => {
      if (opener instanceof HTMLElement) opener.focus({ preventScroll: true });
    };
  }, [x, y]);

  function onKeyDown(event: KeyboardEvent): void {
    event.stopPropagation();
    const buttons = [...event.currentTarget.querySelectorAll('button')];
    const at = buttons.findIndex((button) => button === document.activeElement);
    const moves: Record<string, number> = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: -1 };
    if (event.key in moves) buttons.at(moves[event.key] % buttons.length)?.focus();
    else if (event.key === 'Escape' || event.key === 'Tab') onClose();
    else return;
    event.preventDefault();
  }

  return createPortal(
    <div
      ref={element}
      className="menu"
      role="menu"
      aria-label="Actions"
      onKeyDown={onKeyDown}
      // Safari does not focus a button that is clicked, which would close the menu first.
      onMouseDown={(event) => event.preventDefault()}
      onBlur={(event) => event.currentTarget.contains(event.relatedTarget) || onClose()}
    >
      {items.map((item, position) => (
        <button
          key={position}
          role="menuitem"
          onPointerMove={(event) => event.currentTarget.focus()}
          onClick={() => {
            onClose();
            item.run();
          }}
        >
          {item.label}
          {item.code && <code className="muted ellipsis">{visible(item.code)}</code>}
        </button>
      ))}
    </div>,
    document.body,
  );
}
