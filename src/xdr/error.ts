/**
 * Why a message could not be read to its end. `short` means that the bytes ran out: only the caller knows
 * whether the capture lost them or the sender never sent them.
 */
export type XdrFault = 'short' | 'invalid' | 'left-over' | 'limit';

/**
 * Not an `Error`: in a capture with a short snap length every message throws one, and collecting a stack
 * each time would cost more than the decoding.
 */
export class XdrError {
  /** Field names and list positions, outermost first. */
  readonly path: (string | number)[] = [];

  /** @param partial All that was read before the fault. */
  constructor(
    readonly fault: XdrFault,
    readonly problem = '',
    public partial: unknown = undefined,
  ) {}

  /** For example "reply ends before `obj_attributes`". */
  describe(subject: string): string {
    const steps = this.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
    const field = `\`${steps.join('').replace(/^\./, '')}\``;
    if (this.fault !== 'short') return steps.length > 0 ? `${field}: ${this.problem}` : this.problem;
    return steps.length > 0 ? `${subject} ends before ${field}` : `${subject} ends early`;
  }
}

/** For a `catch` around decoding: anything else is a bug of ours and travels on. */
export function asXdrError(thrown: unknown): XdrError {
  if (thrown instanceof XdrError) return thrown;
  throw thrown;
}
