import type { CaptureReport, CaptureWarning } from './capture';
import { CAPTURE_LIMITS } from './limits';

/** Gathers what the readers of one scan learn beside the packets. */
export class ReportBuilder {
  packets = 0;
  /** Records that Wireshark numbers as frames although they are not packets. */
  otherFrames = 0;
  private snapLength: number | null = null;
  private dropped: number | null = null;
  private readonly formats = new Set<string>();
  private readonly hostNames = new Map<string, string>();
  private readonly warnings: CaptureWarning[] = [];

  format(name: string): void {
    this.formats.add(name);
  }

  /** 0 stands for no limit. */
  declareSnapLength(length: number): void {
    if (length > 0) this.snapLength = Math.min(this.snapLength ?? length, length);
  }

  addDropped(count: number): void {
    this.dropped = (this.dropped ?? 0) + count;
  }

  nameHost(address: string, name: string): void {
    if (this.hostNames.size < CAPTURE_LIMITS.hostNames && !this.hostNames.has(address))
      this.hostNames.set(address, name);
  }

  warn(kind: CaptureWarning['kind'], message: string): void {
    this.warnings.push({ kind, message });
  }

  build(stopped: boolean): CaptureReport {
    const { packets, snapLength, dropped, hostNames } = this;
    // A limit that was met must not be among those that are only counted.
    const isLimit = (warning: CaptureWarning): boolean => warning.kind === 'limit';
    const all = [...this.warnings.filter(isLimit), ...this.warnings.filter((warning) => !isLimit(warning))];
    const warnings = all.slice(0, CAPTURE_LIMITS.warnings);
    if (all.length > warnings.length) {
      const message = `There are ${all.length - warnings.length} more warnings about the capture's files.`;
      warnings.push({ kind: all[warnings.length].kind, message });
    }
    return { formats: [...this.formats].sort(), packets, snapLength, dropped, hostNames, warnings, stopped };
  }
}
