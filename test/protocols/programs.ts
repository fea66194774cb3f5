import { PROGRAMS } from '../../src/protocols/programs';

/** Every program but NFSv4 and its callbacks, whose COMPOUNDs have tests of their own. */
export const PLAIN_PROGRAMS = PROGRAMS.filter((program) => !program.operations);

export const PLAIN_PROCEDURES = PLAIN_PROGRAMS.flatMap((program) =>
  program.procedures.flatMap((procedure, number) =>
    procedure
      ? [{ title: `${program.name} v${program.version} ${procedure.name}`, program, procedure, number }]
      : [],
  ),
);
