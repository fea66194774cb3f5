import { type ReactNode, useState } from 'react';
import { Group, Panel, Separator } from 'react-resizable-panels';
import type { Detail } from '../../worker/detail';
import { changeSettings, useStore } from '../state/store';
import { useQuery } from '../state/useQuery';
import { Bytes } from './Bytes';
import { FieldTree } from './FieldTree';
import { Summary, Title } from './Summary';
import { useFieldTree } from './useFieldTree';
import './detail.css';

function Messages({ detail }: { detail: Detail }): ReactNode {
  const tree = useFieldTree(detail);
  const [bytesHeight] = useState(() => useStore.getState().settings.bytesHeight);
  return (
    <Group
      className="detail-panes"
      orientation="vertical"
      onLayoutChanged={({ bytes }, { isUserInteraction }) =>
        isUserInteraction && changeSettings({ bytesHeight: bytes })
      }
    >
      <Panel id="fields" className="pane" minSize={160}>
        <Summary detail={detail} />
        <FieldTree detail={detail} tree={tree} />
      </Panel>
      <Separator className="pane-divider" aria-label="Height of the bytes" />
      <Panel id="bytes" className="pane" minSize={29} defaultSize={`${bytesHeight}%`}>
        <Bytes detail={detail} tree={tree} />
      </Panel>
    </Group>
  );
}

export function DetailPane({ row }: { row: number }): ReactNode {
  const { data: detail, loading } = useQuery((asker) => asker.detailOf(row), [row], 'capture');
  return (
    <section className="detail pane" aria-label="Selected exchange" aria-busy={loading}>
      {detail && <Title detail={detail} />}
      {detail && <Messages detail={detail} />}
    </section>
  );
}
