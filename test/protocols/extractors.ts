import { Note } from '../../src/protocols/note';

/** A procedure's extractors, with its note carried from the call to the reply as the index pass does it. */
export function extractorsOf(program, procedure, facts) {
  const { notes } = facts;
  const note = new Note(procedure.note);
  const instance = program.Instance && new program.Instance();
  return {
    call(reader) {
      try {
        procedure.indexCall(reader, facts, note.start(notes), instance);
      } finally {
        notes.rewind(notes.close());
      }
    },
    reply: (reader) => procedure.indexReply(reader, facts, note.next(notes), instance),
  };
}
