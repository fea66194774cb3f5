export const Status = { FindingsMet: 1, Unusable: 2 } as const;

/** Ends the command with status 2. The message is for the user. */
export class UsageError extends Error {
  override name = 'UsageError';

  constructor(
    message: string,
    readonly moreLines: readonly string[] = [],
  ) {
    super(message);
  }
}
