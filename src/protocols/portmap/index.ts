export { portmap2 } from './portmap';
export { rpcbind3, rpcbind4 } from './rpcbind';
