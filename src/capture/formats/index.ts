import { pcap } from './pcap';
import { pcapng } from './pcapng';
import type { Format } from './reader';
import { snoop } from './snoop';

export const FORMATS: readonly Format[] = [pcap, pcapng, snoop];
