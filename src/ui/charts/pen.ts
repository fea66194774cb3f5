import type { OperationClass } from '../../protocols/program';
import type { Box, Point } from './geometry';

/** The name of one of the theme's variables. */
export type Colour =
  | 'bg'
  | 'bg-subtle'
  | 'border'
  | 'border-strong'
  | 'text'
  | 'text-muted'
  | 'accent'
  | 'error'
  | 'on-fill'
  | `fill-${OperationClass}`;

interface TextStyle {
  colour?: Colour;
  align?: CanvasTextAlign;
  /** Longer text is cut at this width. */
  room?: number;
}

/** Draws in CSS pixels, with straight edges on the screen's own pixels so that they stay crisp. */
export class Pen {
  private readonly context: CanvasRenderingContext2D;
  private readonly style: CSSStyleDeclaration;
  private readonly colours = new Map<Colour, string>();

  constructor(
    canvas: HTMLCanvasElement,
    width: number,
    height: number,
    private readonly ratio: number,
  ) {
    canvas.width = Math.round(width * ratio);
    canvas.height = Math.round(height * ratio);
    this.style = getComputedStyle(canvas);
    this.context = canvas.getContext('2d')!;
    this.context.scale(ratio, ratio);
    this.context.font = `11px ${this.style.fontFamily}`;
    this.context.textBaseline = 'middle';
  }

  fill({ x, y, width, height }: Box, colour: Colour, opacity = 1): void {
    this.use(colour, opacity);
    const [left, top, pixel] = [this.snap(x), this.snap(y), 1 / this.ratio];
    const [right, bottom] = [this.snap(x + width), this.snap(y + height)];
    this.context.fillRect(left, top, Math.max(right - left, pixel), Math.max(bottom - top, pixel));
  }

  outline({ x, y, width, height }: Box, colour: Colour, radius = 0, thickness = 1): void {
    this.use(colour, 1, thickness);
    const [left, top] = [this.snap(x) + thickness / 2, this.snap(y) + thickness / 2];
    this.context.beginPath();
    this.context.roundRect(left, top, this.snap(width) - thickness, this.snap(height) - thickness, radius);
    this.context.stroke();
  }

  line(points: readonly Point[], colour: Colour, thickness = 1): void {
    this.use(colour, 1, thickness);
    this.context.beginPath();
    for (const { x, y } of points) this.context.lineTo(x, y);
    this.context.stroke();
  }

  /** The sign of a failure, which does not depend on its colour. */
  cross({ x, y }: Point, size = 3): void {
    for (const [colour, thickness] of [['bg', 4] as const, ['error', 1.6] as const]) {
      for (const lean of [size, -size]) {
        const ends = [-1, 1].map((side) => ({ x: x + side * size, y: y + side * lean }));
        this.line(ends, colour, thickness);
      }
    }
  }

  text(text: string, { x, y }: Point, { colour = 'text-muted', align = 'left', room }: TextStyle = {}): void {
    this.use(colour, 1);
    this.context.textAlign = align;
    const full = room === undefined ? 0 : this.widthOf(text);
    if (room !== undefined && full > room)
      text = `${text.slice(0, Math.max(Math.floor((text.length * room) / full) - 2, 0))}…`;
    this.context.fillText(text, this.snap(x), this.snap(y));
  }

  widthOf(text: string): number {
    return this.context.measureText(text).width;
  }

  private snap(position: number): number {
    return Math.round(position * this.ratio) / this.ratio;
  }

  private use(colour: Colour, opacity: number, thickness?: number): void {
    let value = this.colours.get(colour);
    if (value === undefined) this.colours.set(colour, (value = this.style.getPropertyValue(`--${colour}`)));
    this.context.globalAlpha = opacity;
    if (thickness === undefined) this.context.fillStyle = value;
    else Object.assign(this.context, { strokeStyle: value, lineWidth: thickness });
  }
}
