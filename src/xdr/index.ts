export * from './error';
export * from './fields';
export * from './primitives';
export * from './reader';
export * from './schema';
export * from './structures';
export * from './text';
export * from './writer';
