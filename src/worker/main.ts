import { expose } from 'comlink';
import { Engine } from './engine';
import { sweepScratch } from './scratch';

expose(new Engine());
void sweepScratch();
