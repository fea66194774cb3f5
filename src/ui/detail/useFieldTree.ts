import { useMemo, useState } from 'react';
import type { Detail } from '../../worker/detail';
import { type FlatTree, treeText, hasChildren, lineage } from '../../worker/flat-tree';

export interface FieldTreeState {
  /** The fields that no folded parent hides. */
  shown: number[];
  active: number | null;
  isOpen(field: number): boolean;
  setOpen(field: number, open: boolean): void;
  /** Makes a field the active one, and unfolds what hides it. */
  choose(field: number): void;
}

/** Folds are kept by the fields' names, so that they carry over to the next exchange. */
function keyOf(table: FlatTree, field: number): string {
  return lineage(table, field)
    .map((at) => treeText(table, at, 'name'))
    .join('/');
}

function opensBy(folds: ReadonlyMap<string, boolean>, table: FlatTree, field: number): boolean {
  const chosen = folds.size > 0 ? folds.get(keyOf(table, field)) : undefined;
  return chosen ?? table.open[field] === 1;
}

export function useFieldTree({ fields: table, summary: { row } }: Detail): FieldTreeState {
  const [folds, setFolds] = useState<ReadonlyMap<string, boolean>>(new Map());
  const [chosen, setChosen] = useState<{ row: number; field: number }>();

  const shown = useMemo(() => {
    const fields: number[] = [];
    for (let at = 0; at < table.length;) {
      fields.push(at);
      at = hasChildren(table, at) && !opensBy(folds, table, at) ? table.after[at] : at + 1;
    }
    return fields;
  }, [table, folds]);

  const isOpen = (field: number): boolean => opensBy(folds, table, field);
  function fold(fields: number[], open: boolean): void {
    if (fields.length > 0)
      setFolds(new Map([...folds, ...fields.map((at) => [keyOf(table, at), open] as const)]));
  }

  return {
    shown,
    active: chosen?.row === row && chosen.field < table.length ? chosen.field : null,
    isOpen,
    setOpen(field, open) {
      fold([field], open);
      setChosen({ row, field });
    },
    choose(field) {
      fold(
        lineage(table, field).filter((at) => at !== field && !isOpen(at)),
        true,
      );
      setChosen({ row, field });
    },
  };
}
