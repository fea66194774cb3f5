declare global {
  interface Window {
    /** Only browsers built on Chromium have it, and only in a secure context. */
    showSaveFilePicker?(options: { suggestedName: string }): Promise<FileSystemFileHandle>;
  }
}

/** The browser must have begun the download before its address is revoked. */
const REVOKE_AFTER_MS = 60_000;
/** A browser that may not show the dialog also says that it was cancelled, but sooner than anyone could. */
const QUICKEST_HUMAN_MS = 400;

/** A file to stream to; null where the browser cannot do that; `cancelled` if the user thought better of it. */
export async function pickFile(suggestedName: string): Promise<FileSystemFileHandle | null | 'cancelled'> {
  const asked = performance.now();
  try {
    return (await window.showSaveFilePicker?.({ suggestedName })) ?? null;
  } catch (error) {
    const byUser =
      error instanceof DOMException &&
      error.name === 'AbortError' &&
      performance.now() - asked > QUICKEST_HUMAN_MS;
    return byUser ? 'cancelled' : null;
  }
}

export function download(blob: Blob, name: string): void {
  const anchor = document.createElement('a');
  anchor.href = URL.createObjectURL(blob);
  anchor.download = name;
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), REVOKE_AFTER_MS);
}
