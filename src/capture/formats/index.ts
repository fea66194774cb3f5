import { pcap } from './pcap';
import { pcapng } from './pcapng';
import type { Format } from './reader';

export const FORMATS: readonly Format[] = [pcap, pcapng];
