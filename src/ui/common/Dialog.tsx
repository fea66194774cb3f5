import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { showDialog } from '../state/store';
import { ErrorBoundary } from './ErrorBoundary';
import { CloseButton } from './Icon';

/** A modal dialog. The focus starts on the element that has `data-autofocus`. */
export function Dialog({ title, children }: { title: string; children: ReactNode }): ReactNode {
  const heading = useId();
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('[data-autofocus]')?.focus();
    // Closing it before it is removed gives the focus back to where it was.
    return () => dialog?.close();
  }, []);

  return (
    <dialog
      ref={element}
      className="dialog"
      aria-labelledby={heading}
      onCancel={() => showDialog(null)}
      onPointerDown={({ target, currentTarget }) => {
        // A stray click outside must not end work that is in progress.
        if (target === currentTarget && !currentTarget.querySelector('progress')) showDialog(null);
      }}
    >
      <div className="dialog-body">
        <div className="dialog-title">
          <h2 id={heading}>{title}</h2>
          <CloseButton label="Close" onClick={() => showDialog(null)} />
        </div>
        <ErrorBoundary subject={title}>{children}</ErrorBoundary>
      </div>
    </dialog>
  );
}
