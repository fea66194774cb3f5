export * from '../analysis/units';
