type Paint = (text: string) => string;

/** How the command line styles text. picocolors' object is one. */
export type Colors = Record<'bold' | 'dim' | 'red' | 'yellow' | 'green' | 'cyan', Paint>;
