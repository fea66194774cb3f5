import { type RefObject, useCallback, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { keepOffset, keptOffset } from '../state/view-state';

/** Browsers cap an element's height, Firefox at about 17 million pixels, and lose precision before that. */
const TALLEST = 6_000_000;
const LINE_PIXELS = 24;

interface VirtualScroll {
  /** How far the content has scrolled, in its own pixels. */
  offset: number;
  /** Of the scroller, and of the part of it that the header leaves. */
  height: number;
  bodyHeight: number;
  /** The height to give the element that makes the scroll bar. */
  extent: number;
  scrollTo(offset: number): void;
}

/**
 * Scrolls through content of any height. Past TALLEST the scroll bar is a scale model of the content, and the
 * wheel and the keys move the content itself, so that every row can still be reached. With a `name`, it comes
 * back where it was.
 */
export function useVirtualScroll(
  scroller: RefObject<HTMLElement | null>,
  contentHeight: number,
  headerHeight: number,
  name?: string,
): VirtualScroll {
  const [height, setHeight] = useState(0);
  const [offset, setOffset] = useState(() => (name ? keptOffset(name) : 0));
  const bodyHeight = Math.max(0, height - headerHeight);
  const travel = Math.max(0, contentHeight - bodyHeight);
  const barTravel = Math.min(travel, TALLEST);
  const position = useRef({ offset, scrollTop: 0 });
  useEffect(() => void (name && keepOffset(name, offset)), [name, offset]);

  const scrollTo = useCallback(
    (wanted: number) => {
      const element = scroller.current;
      if (!element) return;
      const next = Math.max(0, Math.min(wanted, travel));
      // Setting it lays the page out, which would make one long task of a list's first render.
      if (next === 0 && position.current.offset === 0) return;
      element.scrollTop = travel && (next / travel) * barTravel;
      position.current = { offset: next, scrollTop: element.scrollTop };
      setOffset(next);
    },
    [scroller, travel, barTravel],
  );

  // The content keeps its place when it grows or the window changes.
  useLayoutEffect(() => {
    if (position.current.offset > 0 && height > 0) scrollTo(position.current.offset);
  }, [scrollTo, height]);

  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return undefined;
    // At once too, so that the list's first frame has its rows.
    setHeight(element.clientHeight);
    const observer = new ResizeObserver(() => setHeight(element.clientHeight));
    observer.observe(element);
    return () => observer.disconnect();
  }, [scroller]);

  useEffect(() => {
    const element = scroller.current;
    if (!element) return undefined;
    const listening = new AbortController();
    const { signal } = listening;
    const followBar = (): void => {
      const { scrollTop } = element;
      if (scrollTop === position.current.scrollTop) return;
      const next = scrollTop >= barTravel - 1 ? travel : Math.max(0, (scrollTop / barTravel) * travel);
      position.current = { offset: next, scrollTop };
      setOffset(next);
    };
    const followWheel = (event: WheelEvent): void => {
      if (event.ctrlKey || event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return;
      event.preventDefault();
      const unit = [1, LINE_PIXELS, element.clientHeight][event.deltaMode];
      scrollTo(position.current.offset + event.deltaY * unit);
    };
    element.addEventListener('scroll', followBar, { signal, passive: true });
    if (travel > barTravel) element.addEventListener('wheel', followWheel, { signal, passive: false });
    return () => listening.abort();
  }, [scroller, travel, barTravel, scrollTo]);

  return { offset: Math.min(offset, travel), height, bodyHeight, extent: barTravel + height, scrollTo };
}
