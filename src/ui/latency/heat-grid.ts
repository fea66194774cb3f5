import { clamp } from '../charts/geometry';

const CELL_WIDTH = 6.5;
const NARROWEST_CELL = 4;
const CELL_HEIGHT = 3;

/**
 * The heat map's columns and rows. They follow the window, so that the detail pane can open without the map
 * being counted again, and give way only to a `width` that is much less than the window's.
 */
export function heatGrid(width: number): [bins: number, bands: number] {
  return [
    Math.floor(Math.min(innerWidth / CELL_WIDTH, width / NARROWEST_CELL)),
    Math.floor(clamp(0.3 * innerHeight, 160, 340) / CELL_HEIGHT),
  ];
}
