import { Component, type ReactNode } from 'react';
import { messageOf } from '../state/store';
import { EmptyState } from './EmptyState';

interface Props {
  /** What could not be shown: `This view`. */
  subject: string;
  /** A change of this tries again. */
  resetKey?: unknown;
  children: ReactNode;
}

/** Keeps a fault to the part of the page in which it happened. */
export class ErrorBoundary extends Component<Props, { message: string | null }> {
  override state = { message: null };

  static getDerivedStateFromError(error: unknown): { message: string } {
    return { message: messageOf(error) };
  }

  override componentDidUpdate(previous: Props): void {
    if (this.state.message !== null && previous.resetKey !== this.props.resetKey)
      this.setState({ message: null });
  }

  override render(): ReactNode {
    if (this.state.message === null) return this.props.children;
    return (
      <EmptyState title={`${this.props.subject} could not be shown`}>
        <p role="alert">{this.state.message}</p>
        <div className="actions">
          <button className="button" onClick={() => this.setState({ message: null })}>
            Try again
          </button>
          <button className="button" onClick={() => location.reload()}>
            Reload the page
          </button>
        </div>
      </EmptyState>
    );
  }
}
