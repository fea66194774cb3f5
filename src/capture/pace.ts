const SLICE_MILLISECONDS = 10;

/** Unlike a timer, neither of these is delayed or throttled. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

let sliceStart = 0;

/** Lets signals and messages through now and then. Awaiting reads that are already done would not. */
export async function pace(): Promise<void> {
  if (performance.now() - sliceStart < SLICE_MILLISECONDS) return;
  await nextTask();
  sliceStart = performance.now();
}
