// NFS_ACL, Sun's side protocol for POSIX draft ACLs. Its versions go with those of NFS.
export { acl2 } from './version2';
export { acl3 } from './version3';
