// An S-box's tables as heat maps, and its ANF. Rows are inputs and columns outputs, from 0.

import { post } from "./api.js";
import { copyButtons, element, folded } from "./dom.js";

/** From the least value to the greatest. They read the same in light and dark. */
const STOPS = [
  [16, 20, 48],
  [40, 96, 170],
  [90, 200, 160],
  [255, 236, 110],
];

/**
 * The entries before row and column `edge` may be the same for every S-box, and would leave the others dark.
 * @type {(title: string, rows: number[][], edge: { row: number, column: number }) => HTMLElement}
 */
function heatMap(title, rows, edge) {
  const [values, width] = [rows.flat().map(Math.abs), rows[0].length];
  const scaled = rows.slice(edge.row).flatMap((row) => row.slice(edge.column));
  const greatest = scaled.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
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

/** @type {(sbox: SBoxInput | undefined) => Promise<HTMLElement>} */
export async function tablesView(sbox) {
  /** @type {Tables} */
  const { ddt, lat, bct, anf } = await post("sboxes/tables", { sbox });
  const csv = (/** @type {number[][]} */ rows) => () => rows.join("\n");
  return element(
    "div",
    {},
    element(
      "div",
      { class: "figures" },
      heatMap("Difference table", ddt, { row: 1, column: 0 }),
      heatMap("Linear table, as absolute biases", lat, { row: 0, column: 1 }),
      bct && heatMap("Boomerang table", bct, { row: 1, column: 1 }),
    ),
    copyButtons({ DDT: csv(ddt), LAT: csv(lat), ...(bct && { BCT: csv(bct) }) }),
    folded("Algebraic normal form", () => [
      element("pre", { tabindex: "0" }, anf.map((terms, bit) => `y${bit} = ${terms}`).join("\n")),
    ]),
  );
}
