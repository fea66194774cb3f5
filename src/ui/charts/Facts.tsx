import type { ReactNode } from 'react';
import { formatCount } from '../../base';
import { CLASSES } from '../../query';

/** The body of a tooltip: a heading, lines of a name and a value, and what a click will do. */
export function Facts(props: { title: ReactNode; hint?: string; children?: ReactNode }): ReactNode {
  return (
    <>
      <strong>{props.title}</strong>
      {props.children}
      {props.hint && <div className="chart-hint">{props.hint}</div>}
    </>
  );
}

export function Fact({ name, children }: { name: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div className="chart-fact">
      <span className="muted">{name}</span> <span>{children}</span>
    </div>
  );
}

/** Nothing if there are none. */
export function Failures({ count, name = 'failed' }: { count: number; name?: string }): ReactNode {
  return (
    count > 0 && (
      <Fact name={name}>
        <span className="failed">{formatCount(count)}</span>
      </Fact>
    )
  );
}

export function ClassName({ name }: { name: string }): ReactNode {
  return (
    <span className="class-name">
      <span className="swatch" data-class={name} />
      {name}
    </span>
  );
}

/** `counts` are in the order of CLASSES. */
export function ClassCounts({ counts }: { counts: ArrayLike<number> }): ReactNode {
  return CLASSES.map(
    (name, index) =>
      counts[index] > 0 && (
        <Fact key={name} name={<ClassName name={name} />}>
          {formatCount(counts[index])}
        </Fact>
      ),
  );
}
