const OWN_QUOTA_ONLY = "Only root may ask for another user's quota.";
const QUOTAS_FIXED = 'Only root may set quotas, and only if rpc.rquotad was started to allow it.';

/**
 * What a status usually means, by its short name. Within each, a procedure's name is looked for first, then
 * its action, then `any`.
 */
export const MEANINGS: Record<string, { any: string } & Record<string, string>> = {
  PERM: {
    GETQUOTA: OWN_QUOTA_ONLY,
    GETACTIVEQUOTA: OWN_QUOTA_ONLY,
    SETQUOTA: QUOTAS_FIXED,
    SETACTIVEQUOTA: QUOTAS_FIXED,
    any: 'Only the owner or root may do this. If the caller is root, the export probably squashes root to an anonymous user.',
    setattr:
      'Only the owner may change the mode or set times, and only root may give a file away. If the caller is root, the export probably squashes root to an anonymous user.',
    MKNOD: 'Only root may make a device node, and an export that squashes root refuses even root.',
    remove:
      'In a directory with the sticky bit only the owner may remove a file, and nobody may remove an immutable one.',
    link: 'Directories cannot be hard-linked, and many servers let only the owner of a file link to it.',
    getattr:
      'Reading attributes needs no permission, so the server is refusing the client itself: often because its source port is above 1023 and the export is not marked "insecure".',
  },
  NOENT: {
    any: 'The file or directory does not exist.',
    mount:
      'The path does not exist on the server. NFSv3 needs the full path, where NFSv4 may take one relative to its root.',
    lookup:
      'The directory has no such name. This is routine: clients look before they create, and programs search along paths.',
    remove:
      'The name was not there. Another client removed it first, or this call was sent twice and its first copy did.',
    rename:
      'The old name was not there. Another client moved it first, or this call was sent twice and its first copy did.',
    create: 'The directory in which to create it has been removed.',
    link: 'The file or the directory has just been removed.',
  },
  IO: {
    any: "The server's storage failed, or it met an error that NFS has no code for. Look in the server's log.",
    write:
      'The server could not store the data. Look in its log. The application may hear of this only at fsync() or close().',
    commit:
      "The server could not flush earlier unstable writes, so their data may be lost. Look in the server's log.",
  },
  NXIO: { any: 'The device behind the file is missing or offline on the server.' },
  ACCES: {
    any: "The mode or ACL does not allow this for the call's user and groups, or the export does not admit this client. Check for root squash, and for a user in more than the 16 groups that AUTH_SYS carries.",
    lookup:
      "The user lacks search (x) permission on the directory, or the export does not admit this client. Compare the call's uid and groups with the directory's owner and mode.",
    read: "The user may not read the file. Compare the call's uid and groups with its owner and mode, and check for root squash.",
    write:
      'The user may not write the file. Permission is checked on every WRITE, so a chmod or an expired ticket can cause this after a successful open.',
    readdir: 'The user lacks read permission on the directory.',
    create:
      "The user lacks write or search permission on the directory. Compare the call's uid and groups with its owner and mode, and check for root squash.",
    remove: "Removing needs write and search permission on the directory, whatever the file's own mode is.",
    rename:
      'Renaming needs write and search permission on both directories, and on a directory that moves to a new parent.',
    getattr:
      'Reading attributes needs no permission, so the export itself refuses this client or its kind of security.',
    mount:
      'The server does not export this path to this client. Check the export list, the name that the address resolves to, and whether the export demands a source port below 1024.',
  },
  EXIST: {
    any: 'The name is taken: something in the directory has it already.',
    CREATE: 'Something of that name exists in the directory.',
    create:
      'Something of that name exists. Another process made it first, or this call was sent twice and its first copy did.',
    link: 'The new name is taken, and a link never replaces anything.',
    rename: 'The new name is a directory that is not empty, or is of another type than what is being moved.',
    RMDIR: 'Some servers answer so for a directory that is not empty.',
  },
  XDEV: {
    any: 'The two handles are in different file systems or exports.',
    rename:
      'A rename cannot leave its file system, export or quota tree. mv falls back to copying and deleting.',
    link: 'A hard link must be in the same file system and export as its file.',
  },
  NODEV: { any: 'The server has no such device, or the file system cannot do this.' },
  NOTDIR: {
    any: 'The handle that should be a directory is something else.',
    RMDIR: 'The name is not a directory. Files are removed with REMOVE.',
    rename: 'A directory cannot replace a file, and both parents must be directories.',
    mount: 'The path, or a part of it, is not a directory on the server.',
  },
  ISDIR: {
    any: 'This cannot be done to a directory.',
    read: 'The handle is not a regular file. Some servers answer so for a symbolic link too, and boot loaders then try READLINK.',
    REMOVE: 'The name is a directory. Those are removed with RMDIR.',
    rename: 'A file cannot replace a directory.',
  },
  INVAL: {
    any: 'An argument makes no sense for this object.',
    readlink: 'The handle is not a symbolic link.',
    read: 'The handle is not a regular file, or the range is out of bounds. For a symbolic link, boot loaders go on with READLINK.',
    write: 'The handle is not a regular file, or the count does not fit the data.',
    setattr:
      'The server cannot take one of the values: a size for something that is not a file, an owner that it cannot represent, or an ACL that is not well formed.',
    rename: 'A directory cannot be moved into itself, and "." and ".." cannot be renamed.',
    create: "The server's file system does not allow this name or these attributes.",
  },
  FBIG: {
    any: "The file would pass the largest size that the server's file system or this version of NFS allows.",
  },
  NOSPC: {
    any: "The server's file system is full. Snapshots and reserved blocks count too.",
    write:
      'The file system is full. Clients write in the background, so the application may hear of this only at fsync() or close().',
    commit: 'The file system filled up while unstable writes were being flushed, so their data may be lost.',
    create: 'The file system is out of blocks or out of inodes: check both df and df -i on the server.',
  },
  ROFS: {
    any: 'The export is read-only for this client, or the file system is: a snapshot, a replica, or one that the server remounted after errors.',
  },
  MLINK: {
    any: 'The file has as many hard links as the file system allows.',
    create: 'The parent has as many subdirectories as the file system allows.',
  },
  NAMETOOLONG: {
    any: "The name is longer than the server's file system allows, usually 255 bytes (not characters).",
    SYMLINK: "The name, or the path that the link points to, is longer than the server's file system allows.",
    mount: 'The path is longer than the server allows.',
  },
  NOTEMPTY: {
    any: 'The directory still has entries. If it looks empty, a client may hold a removed file open, which leaves a hidden .nfsXXXX name.',
    rename: 'The new name is a directory that still has entries.',
  },
  DQUOT: {
    any: 'The user, group or project is over its quota of blocks or of files on the server.',
    write:
      "The file's owner, group or project is over quota. The application may hear of this only at fsync() or close().",
  },
  STALE: {
    any: 'The handle no longer names anything. Usually another client removed or replaced the file; or the export was withdrawn, or came back with another file system ID after a restore or failover.',
    lookup:
      "The directory's handle no longer names anything. Another client removed or replaced it, or the export was withdrawn or came back with another file system ID.",
    write:
      'The file was removed or replaced while this client had it open, or its export is gone. The data of this call is lost.',
  },
  REMOTE: {
    any: 'The path leads into a file system that the server itself mounts from elsewhere, and will not pass on.',
  },
  WFLUSH: { any: 'The server flushed its write cache. No current server sends this.' },
  BADHANDLE: {
    any: 'The handle is not one that this server could have issued. It was damaged, or it comes from another server behind the same address.',
  },
  NOT_SYNC: {
    any: "The call was guarded by the file's ctime, which has changed since the client saw it. Nothing was set.",
  },
  BAD_COOKIE: {
    any: 'The directory changed so much between two pages of the listing that the server cannot resume. The client must start again.',
  },
  NOTSUPP: {
    any: 'The server or this file system does not implement the operation.',
    READDIRPLUS:
      'The server has READDIRPLUS turned off. Clients fall back to READDIR and a LOOKUP for each name.',
    link: "The server's file system has no hard links.",
    SYMLINK: "The server's file system has no symbolic links.",
    GETACL: 'The file system has no POSIX ACLs. Clients fall back to the mode bits.',
    SETACL: 'The file system has no POSIX ACLs, so only the mode bits can be set.',
  },
  TOOSMALL: {
    any: 'The size that the client allowed for the reply is too small.',
    readdir: 'The size that the client allowed for the reply does not hold even one entry.',
  },
  SERVERFAULT: { any: "The server met an error that has no code of its own. Look in the server's log." },
  BADTYPE: {
    any: 'The server cannot make an object of this type this way. MKNOD is only for devices, sockets and named pipes.',
  },
  NOQUOTA: {
    any: 'No quota applies to this ID on this file system, or quotas are off. That is not a fault.',
  },
  JUKEBOX: {
    any: 'The server cannot answer yet: the file is coming back from slow storage, a delegation or lease is being recalled, or it is short of resources. The client waits and asks again under a new XID, so the application sees only a delay.',
  },
};
