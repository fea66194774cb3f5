export const SocketEvent = {
  /** TCP sent bytes again, or sent them so late that the first try must have been lost. */
  Resend: 1,
  ZeroWindow: 2,
  Reset: 3,
  Closed: 4,
  /** Bytes that the capture lacks. The frame and time are of the first packet after them. */
  Gap: 5,
  /** A datagram lacks fragments, lost either by the network or by the capture. */
  FragmentsMissing: 6,
  /** Bytes were passed over in search of the start of a record, so messages may have been missed. */
  OutOfStep: 7,
} as const;
export type SocketEvent = (typeof SocketEvent)[keyof typeof SocketEvent];
