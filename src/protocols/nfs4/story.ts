// A whole COMPOUND in words: its main operation first, then whatever else in it is worth knowing.

import type { Survived } from '../../xdr';
import { listText, quoted, said, type Sentences } from '../explain/readable';
import { explainFailure } from '../explain/statuses';
import type { Operation } from '../program';
import type { CompoundArgs, CompoundResult } from './compound';
import { MainOperation, rankOf } from './main-operation';
import { definitionOf } from './operations';
import { meaningOf4, statuses } from './statuses';
import { wordingOf } from './wording';
import { someOf } from './wording/attributes';
import { parts, type FileAttributes, type Surroundings } from './wording/wording';

/** One operation with both of its sides, either of which may be empty. */
interface Pair {
  name: string;
  args: { object?: string; objname?: string; openhow?: { how?: object } };
  result: { status?: string; obj_attributes?: FileAttributes };
}

/** Beyond these, the tree of fields tells it better. */
const MOST_ASIDES = 12;

const MOVES_ON = new Set([
  'PUTFH',
  'PUTROOTFH',
  'PUTPUBFH',
  'RESTOREFH',
  'LOOKUP',
  'LOOKUPP',
  'OPENATTR',
  'OPEN',
  'CREATE',
]);

export class Story {
  private readonly pairs: Pair[];
  /** Positions, or -1: the main operation, the first failure, and the first result for another operation. */
  private readonly main: number;
  private readonly failed: number;
  private readonly mismatch: number;

  constructor(
    private readonly args: Survived<CompoundArgs>,
    private readonly result: Survived<CompoundResult> | null,
  ) {
    const calls = args.argarray ?? [];
    const results = result?.resarray ?? [];
    this.mismatch = results.findIndex(
      ({ resop = '' }, at) => at < calls.length && resop !== calls[at].argop && !resop.endsWith('ILLEGAL'),
    );
    const answers = this.mismatch < 0 ? results : results.slice(0, this.mismatch);
    // The results name the operations that the capture cut from the call.
    this.pairs = Array.from({ length: Math.max(calls.length, answers.length) }, (_, at) => ({
      name: calls[at]?.argop ?? answers[at].resop ?? '',
      args: (calls[at] ?? {}) as Pair['args'],
      result: answers[at] ?? {},
    }));
    const main = new MainOperation();
    for (const { name } of this.pairs) main.offer(rankOf(name));
    this.main = main.index;
    this.failed = answers.findIndex(({ status }) => status !== undefined && status !== 'NFS4_OK');
  }

  detail(): string {
    const { pairs, main, failed } = this;
    if (main < 0) return '';
    const { name, args, result } = pairs[main];
    const detail = wordingOf(name)?.detail?.(args, result, this.surroundingsOf(main));
    return parts(failed >= 0 && failed !== main && `${pairs[failed].name} failed`, detail);
  }

  explain(): string[] {
    const { pairs, main } = this;
    const others = pairs.map((_, at) => at).filter((at) => at !== main);
    return [
      ...new Set(
        said([
          ...this.explainFailure(),
          this.explainMismatch(),
          ...(main < 0 ? [] : this.explainOne(main)),
          this.explainPath(),
          ...others.slice(0, MOST_ASIDES).flatMap((at) => this.explainOne(at)),
          this.explainWhole(),
        ]),
      ),
    ];
  }

  private explainOne(at: number): Sentences {
    const { name, args, result } = this.pairs[at];
    const wording = wordingOf(name);
    if (name === 'GETATTR' && !this.isAboutMainFile(at)) return [];
    if (!wording) {
      return [
        `nfscope does not know operation ${name.replace('UNKNOWN_', '')}, and so cannot read what follows it.`,
      ];
    }
    return ((at !== this.main && wording.aside) || wording.explain)(args, result, this.surroundingsOf(at));
  }

  private explainFailure(): Sentences {
    const { pairs, main, failed } = this;
    const value = failed < 0 ? this.result?.status : pairs[failed].result.status;
    if (value === undefined || value === 'NFS4_OK') return [];
    const status = statuses.of(value);
    const operation = failed < 0 ? WHOLE : operationOf(pairs[failed]);
    return [
      explainFailure(status, operation, meaningOf4(status, operation)),
      failed >= 0 &&
        failed < main &&
        `A COMPOUND stops at its first failure, so the ${pairs[main].name} was not tried.`,
      failed > main && `The ${pairs[main].name} before it succeeded, and is not undone.`,
    ];
  }

  private explainMismatch(): string | false {
    const { mismatch, pairs, result } = this;
    return (
      mismatch >= 0 &&
      `The reply does not match the call: it answers ${result?.resarray?.[mismatch].resop} where ${pairs[mismatch].name} was sent.`
    );
  }

  private explainPath(): string | false {
    const steps = this.pairs.flatMap(({ name, args }, at) => {
      if (at > this.main) return [];
      return name === 'LOOKUPP' ? '..' : name === 'LOOKUP' ? (args.objname ?? []) : [];
    });
    const least = this.pairs[this.main]?.name.startsWith('LOOKUP') ? 2 : 1;
    return steps.length >= least && `The COMPOUND walks the path ${quoted(steps.join('/'))} to get there.`;
  }

  private explainWhole(): string | false {
    const { minorversion, callback_ident } = this.args;
    const kind = `NFSv4.${minorversion} ${callback_ident === undefined ? 'COMPOUND' : 'callback'}`;
    const names = this.pairs.map(({ name }) => name);
    const list = names.length <= MOST_ASIDES ? listText(names) : someOf(names);
    return minorversion !== undefined && `This is an ${kind}${list && ` of ${list}`}.`;
  }

  private surroundingsOf(at: number): Surroundings {
    const { status } = this.pairs[at].result;
    return {
      outcome: status && statuses.of(status).short,
      ok: status === 'NFS4_OK',
      attributes: this.attributesAfter(at),
      sameHandles: this.hasSameHandles(at),
    };
  }

  private isAboutMainFile(at: number): boolean {
    const between = this.pairs.slice(Math.min(at, this.main) + 1, Math.max(at, this.main) + 1);
    return !between.some(({ name }) => MOVES_ON.has(name));
  }

  private attributesAfter(at: number): FileAttributes {
    for (let next = at + 1; next < this.pairs.length && !MOVES_ON.has(this.pairs[next].name); next++) {
      if (this.pairs[next].name === 'GETATTR') return this.pairs[next].result.obj_attributes ?? {};
    }
    return {};
  }

  /** Compares the ways in which the two were reached, which tells for all but contrived COMPOUNDs. */
  private hasSameHandles(end: number): boolean {
    let current = '';
    let saved = '';
    for (let at = 0; at < end; at++) {
      const { name, args } = this.pairs[at];
      if (name === 'SAVEFH') saved = current;
      else if (name === 'RESTOREFH') current = saved;
      else if (name.startsWith('PUT')) current = args.object ?? name;
      else if (MOVES_ON.has(name)) current += `/${args.objname ?? name}`;
    }
    return current === saved;
  }
}

const WHOLE: Operation = { name: 'The COMPOUND', action: 'other' };

/** An OPEN that creates fails for a create's reasons. */
function operationOf({ name, args }: Pair): Operation {
  if (name === 'OPEN' && args.openhow?.how) return { name, action: 'create' };
  return definitionOf(name) ?? { name, action: 'other' };
}
