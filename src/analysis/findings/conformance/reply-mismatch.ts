import { decodeRows } from '../../../trace/decode';
import { Flag } from '../../../trace/layouts';
import type { Rule, Wording } from '../rule';
import { groupBy, where } from '../survey/groups';
import type { Survey } from '../survey/survey';

const OPERATIONS_SHOWN = 16;

export const replyMismatch: Rule = {
  name: 'reply-mismatch',
  checks: 'NFSv4 replies for other operations',
  find(survey) {
    const mismatched = where(
      survey.flagged(Flag.ReplyMismatch),
      (row) => !survey.has(row, Flag.CallIncomplete | Flag.CallMalformed),
    );
    return groupBy(mismatched, survey.callee).map((rows) => ({
      severity: 'error',
      rows,
      word: () => word(survey, rows),
    }));
  },
};

function listed(names: string[]): string {
  return (
    names.slice(0, OPERATIONS_SHOWN).join(', ') + (names.length > OPERATIONS_SHOWN ? ' and more' : '') ||
    'no operation'
  );
}

async function word(survey: Survey, rows: Uint32Array): Promise<Wording> {
  const { say, trace } = survey;
  const [first] = rows;
  const { operations } = survey.kind(first).definition ?? {};
  const sent = trace
    .operationsOf(survey.is.operations[first])
    .map((opcode) => operations?.get(opcode)?.name ?? `operation ${opcode}`);
  const [{ reply }] = await decodeRows(trace, [first]);
  const results = (reply?.body?.resarray ?? []) as { resop?: string }[];
  const answered = results.map(({ resop }) => String(resop).replace(/^OP_/, ''));
  return {
    title: `${say.host(survey.callee(first))} answered a COMPOUND with the results of other operations`,
    detail: [
      `${say.host(survey.caller(first))} sent ${listed(sent)} (${say.sent(first)}), and the reply with that XID holds ${listed(answered)} (${say.answered(first)}).`,
      say.repeats(rows),
    ],
    advice:
      'A reply must hold one result for each operation, in order, up to the first that fails. If it is the reply to an earlier call, look at the reply cache: a slot and a sequence number, or an XID, were used twice.',
    paths: [survey.paths.of(first)],
  };
}
