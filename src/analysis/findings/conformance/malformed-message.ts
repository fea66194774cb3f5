import { decodeRows } from '../../../trace/decode';
import { Flag } from '../../../trace/layouts';
import type { Rule, Sighting, Wording } from '../rule';
import { groupBy } from '../survey/groups';
import type { Survey } from '../survey/survey';

type Side = 'call' | 'reply';

export const malformedMessage: Rule = {
  name: 'malformed-message',
  checks: 'Malformed messages',
  find: (survey) => [...sightings(survey, 'call'), ...sightings(survey, 'reply')],
};

function sightings(survey: Survey, side: Side): Sighting[] {
  const malformed = survey.flagged(side === 'call' ? Flag.CallMalformed : Flag.ReplyMalformed);
  const sender = side === 'call' ? survey.caller : survey.callee;
  const failed = (row: number): number => Number(side === 'reply' && survey.outcome(row).failed);
  return groupBy(malformed, sender, (row) => survey.is.kind[row], failed).map((rows) => ({
    severity: 'error',
    rows,
    word: () => word(survey, rows, side, survey.say.host(sender(rows[0]))),
  }));
}

/** Mistakes that implementations are known to make. */
function likelyMistake(survey: Survey, row: number, side: Side, problem: string): string {
  const { handles } = survey.trace;
  if (side === 'reply' && survey.outcome(row).failed && problem.includes('ends before'))
    return 'The result of a failure has fields too. Where it has attributes, they must be there even if only as a word that says "none follow".';
  if (side === 'call' && survey.kind(row).name === 'LINK' && survey.kind(row).version < 4)
    return "LINK takes the file's handle, and then a directory and a name: it is not laid out like SYMLINK.";
  const handle = side === 'call' ? survey.is.handle[row] : survey.is.resultHandle[row];
  const length = (handles.hex(handle)?.length ?? 0) / 2;
  return length % 4 === 0
    ? ''
    : `Its handle is ${length} bytes long, so check that it is padded to a multiple of four.`;
}

async function word(survey: Survey, rows: Uint32Array, side: Side, sender: string): Promise<Wording> {
  const { say } = survey;
  const [first] = rows;
  const [decoded] = await decodeRows(survey.trace, [first]);
  const problem = decoded[side]?.malformed ?? 'it does not follow the protocol';
  const message = survey.is.kind[first]
    ? `${say.program(first)} ${say.procedure(first)} ${side}`
    : `RPC ${side}`;
  const isOnlyLonger = problem.endsWith('left over');
  return {
    severity: isOnlyLonger ? 'warning' : 'error',
    title: `${sender} sent a malformed ${message}`,
    detail: [
      `The ${message} in ${side === 'call' ? say.sent(first) : say.answered(first)} was sent wrong, and no gap in the capture explains it: ${problem}.`,
      likelyMistake(survey, first, side, problem),
      side === 'call' && survey.outcome(first).name !== '' && `It was answered with ${say.status(first)}.`,
      say.repeats(rows),
    ],
    advice: `Open the exchange to see the bytes of each field, and compare the encoder on ${sender} with the RFC. ${isOnlyLonger ? 'Most peers ignore bytes at the end, but they can also mean that an earlier field is not where it should be.' : 'A strict peer drops such a message or fails the call with EIO.'}`,
    paths: [survey.paths.of(first)],
  };
}
