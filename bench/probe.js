// Runs in the page before the app. Times are taken here, so that the driver's round trips are no part of them.
(() => {
  const QUIET_MS = 60;
  const FIRST_ROW = '.exchanges .virtual-row .column-procedure';
  const READY = '.workbench[data-ready="true"]';
  const awaited = new Set();
  let inputAt = NaN;
  let activeAt = NaN;
  let paintedAt = NaN;
  let firstRowsAt = null;
  let longestTask = 0;
  let isFrameAskedFor = false;
  let framesPending = 0;

  /** A message posted from an animation frame arrives once that frame has been painted. */
  function afterPaint(callback) {
    requestAnimationFrame(() => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => callback(performance.now());
      port2.postMessage(0);
    });
  }

  function noteChange() {
    activeAt = performance.now();
    if (isFrameAskedFor) return;
    isFrameAskedFor = true;
    framesPending++;
    // A change that comes once this frame has begun needs the next.
    requestAnimationFrame(() => (isFrameAskedFor = false));
    afterPaint((now) => {
      framesPending--;
      paintedAt = now;
    });
  }

  // Questions to the worker and their answers carry an id. An answer that changes nothing on the page costs no frame.
  const { postMessage } = Worker.prototype;
  const watched = new WeakSet();
  Worker.prototype.postMessage = function (message, transfer) {
    if (!watched.has(this)) {
      watched.add(this);
      this.addEventListener('message', ({ data }) => {
        if (awaited.delete(data?.id)) activeAt = performance.now();
      });
    }
    if (message?.id) awaited.add(message.id);
    postMessage.call(this, message, transfer);
  };

  // Each drawing on a canvas starts by setting its scale.
  const { setTransform } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.setTransform = function (...values) {
    noteChange();
    setTransform.apply(this, values);
  };

  new MutationObserver(() => {
    noteChange();
    if (firstRowsAt !== null || !document.querySelector(FIRST_ROW)) return;
    firstRowsAt = NaN;
    afterPaint((now) => (firstRowsAt = now));
  }).observe(document, { subtree: true, childList: true, characterData: true, attributes: true });

  new PerformanceObserver((list) => {
    for (const task of list.getEntries()) longestTask = Math.max(longestTask, task.duration);
  }).observe({ type: 'longtask' });

  for (const type of ['drop', 'keydown', 'pointerup', 'wheel']) {
    addEventListener(type, (event) => (inputAt = activeAt = event.timeStamp), {
      capture: true,
      passive: true,
    });
  }

  window.probe = {
    /** Waits until the page is at rest. Gives the milliseconds from the last input to the last frame that it led to. */
    async settled() {
      const isBusy = () => awaited.size > 0 || framesPending > 0 || performance.now() - activeAt < QUIET_MS;
      while (isBusy() || !document.querySelector(READY)) {
        const problem = document.querySelector('[role=alert]');
        if (problem) throw new Error(problem.textContent);
        await new Promise((resolve) => setTimeout(resolve, QUIET_MS / 2));
      }
      return paintedAt > inputAt ? paintedAt - inputAt : NaN;
    },
    firstRows: () => (firstRowsAt ?? NaN) - inputAt,
    /** Since it was last asked for. Browsers report only tasks of more than 50 ms, so otherwise it is 0. */
    longestTask() {
      const longest = longestTask;
      longestTask = 0;
      return longest;
    },
  };
})();
