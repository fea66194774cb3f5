// NFS_ACL, Sun's side protocol for POSIX draft ACLs, defined by its nfs_acl.x. The versions go with NFS's.
export { acl2 } from './version2';
export { acl3 } from './version3';
