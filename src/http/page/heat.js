// Heat maps of the difference and linear tables. Rows are inputs and columns outputs, from 0.

import { element } from "./dom.js";

/** From the least value to the greatest. They read the same in light and dark. */
const STOPS = [
  [16, 20, 48],
  [40, 96, 170],
  [90, 200, 160],
  [255, 236, 110],
];

/** @type {(table: number[], width: number) => number[]} */
function differences(table, width) {
  const counts = new Array(table.length * width).fill(0);
  for (let a = 0; a < table.length; a++) {
    for (let x = 0; x < table.length; x++) counts[a * width + (table[x] ^ table[x ^ a])]++;
  }
  return counts;
}

/**
 * The Walsh transform of the graph, in absolute values.
 * @type {(table: number[], width: number) => number[]}
 */
function correlations(table, width) {
  const values = new Array(table.length * width).fill(0);
  for (const [x, y] of table.entries()) values[x * width + y] = 1;
  for (let stride = 1; stride < values.length; stride *= 2) {
    for (let i = 0; i < values.length; i++) {
      if (!(i & stride))
        [values[i], values[i + stride]] = [values[i] + values[i + stride], values[i] - values[i + stride]];
    }
  }
  return values.map(Math.abs);
}

/** @type {(title: string, values: number[], width: number) => HTMLElement} */
function heatMap(title, values, width) {
  // The corner is always 2^n, and would leave every other entry dark.
  const greatest = values.slice(1).reduce((a, b) => Math.max(a, b), 1);
  const image = new ImageData(width, values.length / width);
  for (const [i, value] of values.entries()) {
    const place = Math.min(value / greatest, 1) * (STOPS.length - 1);
    const [low, high] = [STOPS[Math.floor(place)], STOPS[Math.ceil(place)]];
    image.data.set([...low.map((part, channel) => part + (high[channel] - part) * (place % 1)), 255], 4 * i);
  }
  const caption = `${title}: 0 (dark) to ${greatest} (yellow)`;
  const canvas = element("canvas", {
    width: `${width}`,
    height: `${image.height}`,
    role: "img",
    "aria-label": caption,
  });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return element("figure", {}, element("figcaption", {}, caption), canvas);
}

/** @type {(sbox: Parsed) => HTMLElement} */
export function heatMaps({ table, output_bits }) {
  const width = 2 ** output_bits;
  return element(
    "div",
    { class: "figures" },
    heatMap("Difference table", differences(table, width), width),
    heatMap("Linear table", correlations(table, width), width),
  );
}
