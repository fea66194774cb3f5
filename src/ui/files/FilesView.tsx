import type { ReactNode } from 'react';
import { useStore } from '../state/store';
import { FileBrowser } from './FileBrowser';
import { FileHistory } from './FileHistory';
import './files.css';

export function FilesView(): ReactNode {
  const file = useStore((state) => state.file);
  return (
    <div className="files" data-has-file={file !== null}>
      <FileBrowser />
      {file !== null && <FileHistory key={file} file={file} />}
    </div>
  );
}
