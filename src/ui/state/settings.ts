/** Stored in localStorage. Later releases must read it: add keys, and never change what one means. */
export interface Settings {
  /** Where the team's copy of nfscope is, for links. Empty for this page's own address. */
  teamAddress: string;
  keepRecent: boolean;
  /** In percent of the workbench's width, and of the detail pane's height. */
  detailWidth: number;
  bytesHeight: number;
}

const KEY = 'nfscope.settings';
const VERSION = 1;
const WIDEST_FIRST_DETAIL = 560;
const DEFAULTS: Settings = {
  teamAddress: '',
  keepRecent: true,
  detailWidth: Math.min(35, (WIDEST_FIRST_DETAIL / innerWidth) * 100),
  bytesHeight: 22,
};

function stored(): Record<string, unknown> {
  try {
    return { ...JSON.parse(localStorage.getItem(KEY) ?? '{}') };
  } catch {
    return {};
  }
}

export function loadSettings(): Settings {
  const found = stored();
  const usable = Object.entries(DEFAULTS).filter(([key, value]) => typeof found[key] === typeof value);
  return { ...DEFAULTS, ...Object.fromEntries(usable.map(([key]) => [key, found[key]])) };
}

export function saveSettings(change: Partial<Settings>): void {
  try {
    localStorage.setItem(KEY, JSON.stringify({ version: VERSION, ...stored(), ...change }));
  } catch {
    // Without storage a setting lasts as long as the page.
  }
}
