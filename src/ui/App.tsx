import { type ReactNode, useEffect } from 'react';
import { visible } from '../output';
import { ErrorBoundary } from './common/ErrorBoundary';
import { preloadable } from './common/preloadable';
import { LinkScreen } from './links/LinkScreen';
import { FileIntake } from './opening/FileIntake';
import { OpeningScreen } from './opening/OpeningScreen';
import { ShortcutsDialog } from './ShortcutsDialog';
import { StartPage } from './start/StartPage';
import { useStore } from './state/store';

const Workbench = preloadable(async () => (await import('./workbench/Workbench')).Workbench);

export function App(): ReactNode {
  const screen = useStore((state) => state.screen);
  const opening = useStore((state) => state.opening);
  const wanted = useStore((state) => state.wanted);
  const dialog = useStore((state) => state.dialog);
  const serial = useStore((state) => state.capture?.serial);
  const name = useStore((state) => state.screen === 'capture' && state.capture?.names[0]);

  useEffect(() => Workbench.preload(), []);
  useEffect(() => {
    document.title = name ? `${visible(name)} · nfscope` : 'nfscope';
  }, [name]);

  return (
    <>
      <ErrorBoundary subject="This page" resetKey={`${screen} ${serial}`}>
        {screen === 'capture' ? (
          <Workbench key={serial} />
        ) : screen === 'link' && wanted ? (
          <LinkScreen link={wanted} />
        ) : (
          <StartPage />
        )}
      </ErrorBoundary>
      {opening && <OpeningScreen {...opening} />}
      {dialog === 'shortcuts' && <ShortcutsDialog />}
      <FileIntake />
    </>
  );
}
