import type { DecodedExchange, DecodedReply } from './decoded';
import { isUnanswered } from './rows';
import { rpcMeaning } from './rpc-outcomes';
import type { Trace } from './trace';

/** A few words for a table's cell. */
export function detailOf(trace: Trace, row: number, { call, reply }: DecodedExchange): string {
  if (!call) return 'the call is not in the capture';
  if (call.encrypted) return 'encrypted';
  const procedure = trace.kinds[trace.exchanges.columns.kind[row]].procedureDefinition;
  return procedure && call.body ? procedure.detail(call.body, reply?.body ?? null) : '';
}

/** What happened, in plain sentences, the most important first. */
export function explanationOf(trace: Trace, row: number, { call, reply }: DecodedExchange): string[] {
  const { columns } = trace.exchanges;
  const kind = trace.kinds[columns.kind[row]];
  const sentences = reply ? refusal(reply) : [];
  const say = (applies: unknown, sentence: string): void => void (applies && sentences.push(sentence));

  say(call?.malformed, `The call was sent wrong: ${call?.malformed}.`);
  say(reply?.malformed, `The reply was sent wrong: ${reply?.malformed}.`);
  say(isUnanswered(trace, row), 'The capture holds no reply to this call.');
  if (!call) {
    sentences.push(
      'The capture lacks the call, and a reply does not say which procedure it answers, so its result cannot be decoded.',
    );
  } else if (call.encrypted) {
    sentences.push(
      'Kerberos privacy (krb5p) encrypts the arguments and the result. Only the procedure and the latency can be read.',
    );
  } else if (kind.procedureDefinition && call.body) {
    sentences.push(...kind.procedureDefinition.explain(call.body, reply?.body ?? null));
  } else {
    sentences.push(
      `nfscope does not decode procedure ${kind.procedure} of version ${kind.version} of the RPC program ${kind.programName}.`,
    );
  }

  const resent = columns.retransmits[row];
  say(resent, `The call was sent ${resent === 1 ? 'twice' : `${resent + 1} times`}.`);
  say(
    columns.latency[row] < 0,
    'The reply is dated before the call: the clock stepped back, or the files come from clocks that disagree.',
  );
  const lacking = [call?.incomplete && 'call', reply?.incomplete && 'reply']
    .filter(Boolean)
    .join(' and of the ');
  say(lacking, `The capture lacks a part of the ${lacking}. Every field that survived is shown.`);
  return sentences;
}

function refusal({ rpcStatus, rpcDetail }: DecodedReply): string[] {
  if (rpcStatus === null || rpcStatus === 'SUCCESS') return [];
  const name = rpcDetail && 'authStatus' in rpcDetail ? rpcDetail.authStatus : rpcStatus;
  const sentences = [`The call was refused before it ran (${name}). ${rpcMeaning(name)}`];
  if (rpcDetail && 'low' in rpcDetail) {
    const { low, high } = rpcDetail;
    sentences.push(low === high ? `It offers only version ${low}.` : `It offers versions ${low} to ${high}.`);
  }
  return sentences;
}
