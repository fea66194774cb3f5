import { type ReactNode, useEffect, useState } from 'react';
import { copyText } from './clipboard';

interface Props {
  /** The text, or a way to make it when the button is pressed. */
  text: string | (() => string | Promise<string>);
  className?: string;
  disabled?: boolean;
  children: ReactNode;
}

const FEEDBACK_MS = 1500;

export function CopyButton({ text, className = 'button small', disabled, children }: Props): ReactNode {
  const [feedback, setFeedback] = useState('');
  useEffect(() => {
    if (!feedback) return undefined;
    const timer = setTimeout(() => setFeedback(''), FEEDBACK_MS);
    return () => clearTimeout(timer);
  }, [feedback]);

  async function copy(): Promise<void> {
    try {
      await copyText(typeof text === 'string' ? text : await text());
      setFeedback('Copied');
    } catch {
      setFeedback('Could not copy');
    }
  }

  return (
    <button type="button" className={className} disabled={disabled} aria-live="polite" onClick={copy}>
      {feedback || children}
    </button>
  );
}
