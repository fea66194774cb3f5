/** Tells when the page has nothing to do for the user, so that work that can wait does not get in the way. */

/** Longer than the frames that follow an answer, and than the gap between two keys. */
const REST_MS = 250;
const LONGEST_HOLD_MS = 50;

let questionsOut = 0;
let activeAt = 0;
const waitingForOthers: (() => void)[] = [];

const noteActivity = (): void => void (activeAt = performance.now());
for (const type of ['pointerdown', 'keydown', 'wheel'])
  addEventListener(type, noteActivity, { capture: true, passive: true });

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resume) => setTimeout(resume, milliseconds));
}

/** The page is not at rest until this answer has come. */
export async function awaitedByUser<T>(answer: Promise<T> | T): Promise<T> {
  questionsOut++;
  try {
    return await answer;
  } finally {
    questionsOut--;
    noteActivity();
    if (questionsOut === 0) for (const resume of waitingForOthers.splice(0)) resume();
  }
}

/** Waits briefly for the answers that are still out, since a frame for each would take the processor from the worker. */
export async function otherAnswers(): Promise<void> {
  if (questionsOut === 0) return;
  await Promise.race([new Promise<void>((resume) => waitingForOthers.push(resume)), pause(LONGEST_HOLD_MS)]);
}

export async function atRest(): Promise<void> {
  for (;;) {
    const left = questionsOut > 0 ? REST_MS : activeAt + REST_MS - performance.now();
    if (left <= 0) return;
    await pause(left);
  }
}
