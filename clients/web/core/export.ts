import { CANVAS_FONT, styleColour } from './theme.js';

const SVG_STYLES = [
  'fill',
  'fill-opacity',
  'stroke',
  'stroke-width',
  'opacity',
  'font-family',
  'font-size',
  'font-weight',
  'text-anchor',
  'dominant-baseline',
];
const SVG = 'http://www.w3.org/2000/svg';
const MARGIN = 10;
const LINE_HEIGHT = 20;

export function download(title: string, extension: string, content: BlobPart): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([content]));
  link.download = `${title
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '')}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

/** A panel's drawing under its title and key: PNG for a canvas, and SVG for the rest. */
export function downloadImage(title: string, panel: HTMLElement): void {
  const drawing = panel.querySelector<HTMLCanvasElement | SVGSVGElement>('canvas, svg');
  if (drawing === null) return;
  const { width, height } =
    drawing instanceof SVGSVGElement ? drawing.viewBox.baseVal : drawing.getBoundingClientRect();
  const heading = headingOf(title, panel, width);
  const top = Math.max(...heading.map(({ y }) => y)) + MARGIN;
  const frame = { heading, width, height, top };
  if (drawing instanceof SVGSVGElement) download(title, 'svg', framedSvg(drawing, frame));
  else framedCanvas(drawing, frame).toBlob((blob) => blob && download(title, 'png', blob));
}

interface Word {
  text: string;
  colour: string;
  x: number;
  y: number;
}

interface Frame {
  heading: Word[];
  width: number;
  height: number;
  top: number;
}

function headingOf(title: string, panel: HTMLElement, width: number): Word[] {
  const ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;
  ruler.font = CANVAS_FONT;
  const ink = styleColour('ink');
  const words = [{ text: title, colour: ink, x: MARGIN, y: LINE_HEIGHT }];
  let [x, y] = [MARGIN, 2 * LINE_HEIGHT];
  for (const entry of panel.querySelectorAll<HTMLElement>('[data-key]')) {
    const { key: text = '', colour = ink, dashed } = entry.dataset;
    const length = ruler.measureText(text).width + 36;
    if (x + length > width && x > MARGIN) [x, y] = [MARGIN, y + LINE_HEIGHT];
    words.push({ text: dashed ? '╍' : '■', colour, x, y }, { text, colour: ink, x: x + 16, y });
    x += length;
  }
  return words;
}

function framedCanvas(drawing: HTMLCanvasElement, { heading, width, height, top }: Frame): HTMLCanvasElement {
  const canvas = document.createElement('canvas');
  [canvas.width, canvas.height] = [width * devicePixelRatio, (top + height) * devicePixelRatio];
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.fillStyle = styleColour('panel');
  pen.fillRect(0, 0, width, top + height);
  pen.font = CANVAS_FONT;
  for (const { text, colour, x, y } of heading) {
    pen.fillStyle = colour;
    pen.fillText(text, x, y);
  }
  pen.drawImage(drawing, 0, top, width, height);
  return canvas;
}

function framedSvg(drawing: SVGSVGElement, { heading, width, height, top }: Frame): string {
  const create = (tag: string, attributes: Record<string, string | number>): Element => {
    const element = document.createElementNS(SVG, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
    return element;
  };
  const image = create('svg', { width, height: top + height, 'font-family': 'sans-serif', 'font-size': 12 });
  image.append(create('rect', { width, height: top + height, fill: styleColour('panel') }));
  for (const { text, colour, x, y } of heading)
    image.appendChild(create('text', { x, y, fill: colour })).append(text);
  const copy = image.appendChild(create('g', { transform: `translate(0 ${top})` }));
  copy.append(...[...drawing.children].map((child) => child.cloneNode(true)));
  // The file has no style sheet.
  const originals = drawing.querySelectorAll('*');
  copy.querySelectorAll('*').forEach((element, index) => {
    const style = getComputedStyle(originals[index]);
    for (const name of SVG_STYLES) element.setAttribute(name, style.getPropertyValue(name));
  });
  return new XMLSerializer().serializeToString(image);
}
