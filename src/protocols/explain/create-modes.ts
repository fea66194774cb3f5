interface CreateMode {
  promise: string;
  /** By the short name of the status. */
  outcomes: Record<string, string>;
}

const EXCLUSIVE_OUTCOMES = {
  EXIST:
    'The name was there already and does not carry this verifier, so another create made it. That is how a lock file says "taken".',
  NOTSUPP: 'This server or file system cannot store the verifier. Clients usually try again with GUARDED.',
};

const MODES: Record<string, CreateMode> = {
  UNCHECKED: {
    promise:
      'UNCHECKED creates the file or, if it exists, succeeds on the one that is there, like open() with O_CREAT but without O_EXCL.',
    outcomes: {
      OK: 'Success therefore does not prove that the file is new.',
      EXIST:
        'It fails with EXIST only where the name is something else than a regular file, such as a directory.',
    },
  },
  GUARDED: {
    promise: 'GUARDED creates the file only if the name does not exist yet, and otherwise fails with EXIST.',
    outcomes: {
      OK: 'So the file is new, and this call made it.',
      EXIST:
        'The name already exists, so the guard did its job and the file was left untouched. If this call was a retransmission, its own first copy may have made the file: GUARDED cannot tell.',
    },
  },
  EXCLUSIVE: {
    promise:
      'EXCLUSIVE creates the file only if the name does not exist yet, like O_EXCL, and is safe to send twice: the server stores a verifier with the file and so knows a repeat from a rival.',
    outcomes: {
      ...EXCLUSIVE_OUTCOMES,
      OK: "Most servers keep the verifier in the file's times, so the client must follow with a SETATTR to set the mode and the real times.",
    },
  },
  EXCLUSIVE4_1: {
    promise:
      'EXCLUSIVE4_1 creates the file only if the name does not exist yet, like O_EXCL, is safe to send twice thanks to a verifier, and sets attributes in the same step.',
    outcomes: {
      ...EXCLUSIVE_OUTCOMES,
      OK: 'The client must still set the attributes in which the server keeps the verifier, usually the times.',
    },
  },
};

/**
 * What a create mode promises, and what that means for how the call ended.
 * @param mode With or without NFSv4's trailing 4.
 * @param outcome The short name of the status, if there was a reply.
 */
export function explainCreateMode(mode: string | undefined, outcome: string | undefined): string[] {
  const known = MODES[mode?.replace(/4$/, '') ?? ''];
  if (!known) return [];
  const consequence = outcome && known.outcomes[outcome];
  return [consequence ? `${known.promise} ${consequence}` : known.promise];
}
