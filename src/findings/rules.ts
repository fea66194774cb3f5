import { CAPTURE_RULES } from './capture';
import { exclusiveCreateTimes } from './conformance/exclusive-create-times';
import { fsinfoLimits } from './conformance/fsinfo-limits';
import { identityChanged } from './conformance/identity-changed';
import { malformedMessage } from './conformance/malformed-message';
import { namespaceInconsistent } from './conformance/namespace-inconsistent';
import { readInconsistent } from './conformance/read-inconsistent';
import { readdirLoop } from './conformance/readdir-loop';
import { replyMismatch } from './conformance/reply-mismatch';
import { verifierUnstable } from './conformance/verifier-unstable';
import { weakerCommit } from './conformance/weaker-commit';
import type { Finding } from './finding';
import { callRetransmitted } from './incident/call-retransmitted';
import { createConflict } from './incident/create-conflict';
import { delegationRecalled } from './incident/delegation-recalled';
import { lockContention } from './incident/lock-contention';
import { mountFailed } from './incident/mount-failed';
import { permissionDenied } from './incident/permission-denied';
import { retryLater } from './incident/retry-later';
import { rpcRejected } from './incident/rpc-rejected';
import { sillyRename } from './incident/silly-rename';
import { staleHandle } from './incident/stale-handle';
import { stateLost } from './incident/state-lost';
import { unansweredCalls } from './incident/unanswered-calls';
import { uncommittedWritesLost } from './incident/uncommitted-writes-lost';
import { writeFailed } from './incident/write-failed';
import { writeVerifierChanged } from './incident/write-verifier-changed';
import { attributeStorm } from './performance/attribute-storm';
import { concurrencyCeiling } from './performance/concurrency-ceiling';
import { lookupMisses } from './performance/lookup-misses';
import { stall } from './performance/stall';
import { syncWrites } from './performance/sync-writes';
import { tcpLoss } from './performance/tcp-loss';
import { unevenLoad } from './performance/uneven-load';
import type { ListedRule, Rule } from './rule';

function listed(category: Finding['category'], rules: Rule[]): ListedRule[] {
  return rules.map((rule) => ({ ...rule, category }));
}

/** Findings of one severity come in this order. */
export const RULES: readonly ListedRule[] = [
  ...listed('incident', [
    staleHandle,
    uncommittedWritesLost,
    writeFailed,
    writeVerifierChanged,
    mountFailed,
    rpcRejected,
    unansweredCalls,
    stateLost,
    permissionDenied,
    callRetransmitted,
    retryLater,
    lockContention,
    createConflict,
    sillyRename,
    delegationRecalled,
  ]),
  ...listed('performance', [
    stall,
    tcpLoss,
    attributeStorm,
    syncWrites,
    lookupMisses,
    concurrencyCeiling,
    unevenLoad,
  ]),
  ...listed('conformance', [
    malformedMessage,
    weakerCommit,
    verifierUnstable,
    readInconsistent,
    readdirLoop,
    identityChanged,
    namespaceInconsistent,
    exclusiveCreateTimes,
    fsinfoLimits,
    replyMismatch,
  ]),
  ...listed('capture', CAPTURE_RULES),
];
