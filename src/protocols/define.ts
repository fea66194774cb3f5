// The two ways in which the programs in this folder describe a procedure.
import { type Fields, type InferFields, nothing, type Schema, struct, type Survived, union } from '../xdr';
import { PING } from './explain/files';
import { said, type Sentences } from './explain/readable';
import { explainFailure } from './explain/statuses';
import type { NoMembers, Noted, NoteMembers } from './note';
import type { Operation, Procedure } from './program';
import type { StatusSet } from './status-set';
import { extractorOf, type Extractor, type Reporter } from './value-facts';

interface Parts<Args, Result, Members extends NoteMembers, Instance = unknown>
  extends Operation, Pick<Procedure, 'oneWay' | 'fromServer'> {
  note?: Members;
  /** Facts come from a hand-tuned extractor, or else from the decoded value. */
  indexCall?: Extractor<Noted<NoInfer<Members>>, Instance>;
  indexReply?: Extractor<Noted<NoInfer<Members>>, Instance>;
  callFacts?: Reporter<Args, Noted<NoInfer<Members>>, Instance>;
  replyFacts?: Reporter<Result, Noted<NoInfer<Members>>, Instance>;
  /** What follows the procedure's name in snoop's line. */
  callLine?(args: Survived<Args>): string;
  replyLine?(result: Survived<Result>): string;
  /** Without a reply, `result` is empty. */
  detail?(args: Survived<Args>, result: Survived<Result>): string;
}

interface Definition<Args, Result, Members extends NoteMembers, Instance> extends Parts<
  Args,
  Result,
  Members,
  Instance
> {
  args: Schema<Args>;
  result: Schema<Result>;
  explain(args: Survived<Args>, result: Survived<Result>): Sentences;
}

/** `title` is the procedure in snoop's words. */
export function defineProcedure<Args, Result, Instance, const Members extends NoteMembers = NoMembers>(
  protocol: string,
  title: string,
  definition: Definition<Args, Result, Members, Instance>,
): Procedure {
  const { name, action, args, result, oneWay, fromServer, callLine, replyLine, detail, explain } = definition;
  const callHead = `${protocol} C ${title}`;
  const replyHead = `${protocol} R ${title}`;
  const unanswered = {} as Survived<Result>;
  const procedure: Procedure<Args, Result, Members> = {
    name,
    action,
    args,
    result,
    oneWay,
    fromServer,
    note: definition.note,
    indexCall: definition.indexCall ?? extractorOf(args, definition.callFacts),
    indexReply: definition.indexReply ?? extractorOf(result, definition.replyFacts),
    summarizeCall: (value) => (callLine ? callHead + callLine(value) : callHead),
    summarizeReply: (value) => (replyLine ? replyHead + replyLine(value) : replyHead),
    detail: (call, reply) => detail?.(call, reply ?? unanswered) ?? '',
    explain: (call, reply) => said(explain(call, reply ?? unanswered)),
  };
  return procedure;
}

/** A procedure without arguments or results. snoop ends most such replies with a space. */
export function emptyProcedure(
  protocol: string,
  title: string,
  { name = 'NULL', purpose = PING, ending = ' ' } = {},
): Procedure {
  return defineProcedure(protocol, title, {
    name,
    action: name === 'NULL' ? 'ping' : 'other',
    args: nothing,
    result: nothing,
    replyLine: () => ending,
    explain: () => [purpose],
  });
}

/** The fields of both arms, since either may be what a reply holds. */
type Arms<Ok, Failed> = InferFields<Ok> & InferFields<Failed> & { status: string };

interface StatusDefinition<
  Args extends Fields,
  Ok extends Fields,
  Failed extends Fields,
  Members extends NoteMembers,
> extends Parts<InferFields<Args>, Arms<Ok, Failed>, Members> {
  /** snoop's word, if it is not the name with the version after it. */
  title?: string;
  args: Args;
  /** What follows the status on success, and on failure. `replyLine` is used only for success. */
  ok: Ok;
  failed?: Failed;
  /** Follows the explanation of a failure. `outcome` is the short name of the status, if it is known. */
  explain(args: Survived<InferFields<Args>>, result: Survived<Arms<Ok, Failed>>, outcome?: string): Sentences;
}

export type StatusProcedureMaker = <
  Args extends Fields,
  Ok extends Fields,
  Failed extends Fields = Ok,
  const Members extends NoteMembers = NoMembers,
>(
  definition: StatusDefinition<Args, Ok, Failed, Members>,
) => Procedure;

/** For a program whose replies are a status, and then one set of fields on success and another on failure. */
export function proceduresWithStatus(
  protocol: string,
  version: number,
  statuses: StatusSet,
): StatusProcedureMaker {
  return <Args extends Fields, Ok extends Fields, Failed extends Fields, Members extends NoteMembers>(
    definition: StatusDefinition<Args, Ok, Failed, Members>,
  ) => {
    const { replyLine, replyFacts, explain } = definition;
    const statusOf = (result: object): string | undefined => (result as { status?: string }).status;
    const arms = union('status', statuses.schema, { [statuses.ok]: definition.ok }, definition.failed ?? {});
    return defineProcedure(protocol, definition.title ?? `${definition.name}${version}`, {
      ...definition,
      args: struct(definition.args),
      result: arms as Schema as Schema<Arms<Ok, Failed>>,
      replyFacts(result, facts, note, instance) {
        const status = statusOf(result);
        if (status !== undefined) facts.status(statuses.of(status).code);
        replyFacts?.(result, facts, note, instance);
      },
      replyLine(result) {
        const status = statusOf(result);
        if (status === statuses.ok) return replyLine ? ` OK${replyLine(result)}` : ' OK';
        return status === undefined ? '' : ` ${statuses.of(status).text}`;
      },
      explain(args, result) {
        const value = statusOf(result);
        const status = value === undefined ? undefined : statuses.of(value);
        const failure = status && value !== statuses.ok && explainFailure(status, definition);
        return [failure, ...explain(args, result, status?.short)];
      },
    });
  };
}
