import type { ReactNode } from 'react';
import { formatCount } from '../../base';
import { visible } from '../../output';
import type { Group } from '../../query';
import { Icon } from '../common/Icon';
import { narrow } from '../state/store';
import { useViewState } from '../state/view-state';
import type { GroupColumn } from './group-columns';
import { PathText } from './PathText';

interface Props {
  /** Under which its order is kept. */
  name: string;
  heading: string;
  /** The most calls first. */
  groups: Group[];
  columns: GroupColumn[];
  /** Given if there are groups with fewer calls than these. */
  onMore?(): void;
}

/** A name narrows the view to its group; a figure lists the exchanges behind it. */
export function GroupTable({ name: table, heading, groups, columns, onMore }: Props): ReactNode {
  const [sortedBy, setSortedBy] = useViewState(table, columns[0].name);
  const value = columns.find(({ name }) => name === sortedBy)?.value;
  const score = (group: Group): number => value?.(group) || 0;
  const sorted = groups.toSorted((one, other) => score(other) - score(one));
  const most = score(sorted[0]);

  return (
    <>
      <table className="table group-table" aria-label={`By ${heading.toLowerCase()}`}>
        <thead>
          <tr>
            <th scope="col">{heading}</th>
            {columns.map(({ name, heading, title, width, value }) => (
              <th
                key={name}
                scope="col"
                className="number"
                style={{ width }}
                aria-sort={name === sortedBy ? 'descending' : undefined}
              >
                {value ? (
                  <button
                    className="way-in"
                    title={`${title}. Click to sort`}
                    onClick={() => setSortedBy(name)}
                  >
                    {name === sortedBy && <Icon name="down" />}
                    {name}
                  </button>
                ) : (
                  heading
                )}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {sorted.map((group) => (
            <tr key={group.key} data-class={group.class ?? undefined}>
              <th scope="row">
                <span className="share" style={{ width: `${most && (100 * score(group)) / most}%` }} />
                <button
                  className="way-in group-name"
                  title={`Narrow to ${visible(group.term)}`}
                  onClick={() => narrow(group.term)}
                >
                  {group.class && <span className="swatch" />}
                  <PathText path={group.label} />
                  {group.note && <span className="muted ellipsis">{visible(group.note)}</span>}
                </button>
              </th>
              {columns.map(({ name, cell }) => (
                <td key={name} className="number">
                  {cell(group)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {onMore && (
        <p className="table-foot muted">
          These are the {formatCount(groups.length)} with the most calls.{' '}
          <button className="link" onClick={onMore}>
            Show more
          </button>
        </p>
      )}
    </>
  );
}
