// snoop's lines. It knows only NFSv4.0; later operations are written in the same manner.

import type { Survived } from '../../xdr';
import { line } from '../summary-line';
import type { CompoundArgs, CompoundResult } from './compound';
import { wordingOf } from './wording';

const LONGEST_TAG = 20;
const LONGEST_LIST = 100;

/** Never between the two halves of one character. */
function cut(text: string, length: number): string {
  return text.length <= length ? text : text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
}

function tagOf(tag: string | undefined): string {
  return line` (${tag && cut(tag, LONGEST_TAG)})`;
}

function nameOf(operation = ''): string {
  return ` ${operation.replace('UNKNOWN_', 'op ')}`;
}

/** Stops writing once the list is too long, since a COMPOUND may have thousands of operations. */
function listOf<Item>(start: string, items: Item[] = [], write: (item: Item) => string): string {
  let list = start;
  // The list's first character is the space that sets it off.
  for (let at = 0; at < items.length && list.length <= LONGEST_LIST + 1; at++) list += write(items[at]);
  if (list.length <= LONGEST_LIST + 1) return list;
  return `${cut(list, LONGEST_LIST + 1 - '...'.length)}...`;
}

export function summarizeCall(title: string, args: Survived<CompoundArgs>): string {
  const list = listOf(
    '',
    args.argarray,
    (item) => nameOf(item.argop) + (wordingOf(item.argop ?? '')?.call?.(item) ?? ''),
  );
  return `NFS C ${title}${tagOf(args.tag)}${line` CBID=${args.callback_ident}`}${list}`;
}

export function summarizeReply(title: string, result: Survived<CompoundResult>): string {
  const list = listOf(line` ${result.status}`, result.resarray, (item) => {
    const details = item.status === 'NFS4_OK' ? wordingOf(item.resop ?? '')?.reply?.(item) : '';
    return nameOf(item.resop) + line` ${item.status}` + (details ?? '');
  });
  return `NFS R ${title}${tagOf(result.tag)}${list}`;
}
