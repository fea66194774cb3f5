import type { Buffers, TransportSink } from '../net';
import { CALL, REPLY, RPC_VERSION, SHORTEST_CALL } from './header';
import { Message, type MessageSink } from './message';
import { Likeness, likeness } from './recognise';
import { RecordReader } from './record-reader';

/** Finds the RPC messages in streams and datagrams, and gives them to `sink`. */
export function rpcOver(sink: MessageSink, buffers: Buffers): TransportSink {
  const whole = new Message();
  return {
    openStream: (socket, sender, atStart) => new RecordReader(socket, sender, atStart, sink, buffers, whole),

    datagram(socket, sender, chunk) {
      const { view, start, end, length } = chunk;
      if (end - start < 8) return;
      const type = view.getUint32(start + 4);
      // A message that is expected is let in even if its header is wrong, so that it can be called malformed.
      const isRpc =
        likeness(view, start, end, length) >= Likeness.Likely ||
        (type === REPLY && sink.awaitsReply(socket, sender, view.getInt32(start))) ||
        (type === CALL &&
          socket.carriesRpc &&
          end - start >= SHORTEST_CALL &&
          view.getUint32(start + 8) === RPC_VERSION);
      if (!isRpc) return;
      socket.carriesRpc = true;
      sink.message(socket, sender, whole.inPlace(chunk, start, length, sink.wantsFrames));
    },

    event: (socket, sender, event, chunk, bytes) => sink.event(socket, sender, event, chunk, bytes),
    retire: (socket) => sink.retire(socket),
  };
}
