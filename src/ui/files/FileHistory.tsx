import type { ReactNode } from 'react';
import { formatCount } from '../../base';
import { visible } from '../../output';
import type { HandleId } from '../../protocols';
import type { Focus } from '../../worker/views/file-operations';
import type { FileStory } from '../../worker/views/file-story';
import { WayIn } from '../charts/WayIn';
import { Working } from '../charts/Working';
import { CopyButton } from '../common/CopyButton';
import { FindingLink } from '../common/FindingLink';
import { CloseButton } from '../common/Icon';
import { showFile } from '../state/store';
import { useQuery } from '../state/useQuery';
import { useKeptScroll, useViewState } from '../state/view-state';
import { FileIcon } from './FileIcon';
import { OffsetPlot } from './OffsetPlot';
import { Operations } from './Operations';
import { Bursts, Holds, Names } from './StoryTables';
import './history.css';

const FIRST_LIMIT = 8;

export function FileHistory({ file }: { file: HandleId }): ReactNode {
  const [limit, setLimit] = useViewState(`history lines ${file}`, FIRST_LIMIT);
  const [focus, setFocus] = useViewState<Focus>(`history focus ${file}`, 'all');
  const scroller = useKeptScroll(`history ${file}`);
  const { data: story } = useQuery((asker) => asker.fileStory(file, limit), [file, limit], 'capture');
  const onMore = (): void => setLimit(limit * 4);
  return (
    <section className="history" aria-label="The file's history">
      {!story && <Working />}
      {story && (
        <>
          <Heading story={story} />
          <div ref={scroller} className="history-body">
            {story.findings.map((finding) => (
              <FindingLink key={finding.id} {...finding} />
            ))}
            <Names story={story} onMore={onMore} />
            <Holds story={story} onMore={onMore} focus={focus} onFocus={setFocus} />
            {story.transfers > 0 && <OffsetPlot story={story} />}
            <Bursts story={story} onMore={onMore} />
            <Operations story={story} focus={focus} onFocus={setFocus} />
          </div>
        </>
      )}
    </section>
  );
}

function Heading({ story }: { story: FileStory }): ReactNode {
  const { path, type, size, removed, snoopHash, hex, server, term } = story;
  const facts = [
    removed ? `removed ${type ?? 'file'}` : type,
    type !== 'directory' && size !== null && `${formatCount(size)} bytes`,
    `on ${server}`,
  ];
  return (
    <header className="history-head">
      <FileIcon type={type} />
      <h2 className="mono">{visible(path)}</h2>
      <CloseButton label="Close the history" onClick={() => showFile(null)} />
      <div className="history-facts">
        <span className="muted">
          {facts.filter(Boolean).join(' · ')} · <code title={hex}>FH={snoopHash}</code>
        </span>
        <span className="spacer" />
        <CopyButton className="button small quiet link" text={hex}>
          Copy handle
        </CopyButton>
        <WayIn className="button small quiet link" terms={[term]}>
          List exchanges
        </WayIn>
      </div>
    </header>
  );
}
