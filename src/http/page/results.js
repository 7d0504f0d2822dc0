// The result of each kind of job.

import { parse, post } from "./api.js";
import { button, copyButtons, counted, element, folded, problem } from "./dom.js";
import { RELATIONS } from "./forms.js";
import { heatMaps } from "./heat.js";
import { bitGrid, witnessView } from "./maps.js";

const PAGE_SIZE = 100;

/** @type {(text: string, kind?: string) => HTMLElement} */
export const heading = (text, kind = "") => element("h2", { class: kind, tabindex: "-1" }, text);

/**
 * A place that fills when `content` arrives.
 * @type {(content: Promise<HTMLElement>) => HTMLElement}
 */
function later(content) {
  const place = element("div");
  content.catch(problem).then((made) => place.append(made));
  return place;
}

/** @type {<T>(items: T[], view: (item: T, place: number) => HTMLElement, start?: number) => HTMLElement} */
function paged(items, view, start = 0) {
  const end = start + PAGE_SIZE;
  const more = button(`Show more (${items.length - end} left)`, () => more.replaceWith(paged(items, view, end)));
  return element(
    "div",
    {},
    ...items.slice(start, end).map((item, i) => view(item, start + i)),
    end < items.length && more,
  );
}

/** @type {(side: string, given: SBoxInput | undefined, summary: Summary) => Promise<HTMLElement>} */
async function sosmGrid(side, given, { output_bits, sosm_rank, rank_is_invariant }) {
  // The job may have widened the outputs to match the other S-box's.
  const { table } = await parse(given);
  /** @type {{ matrix: number[][] }} */
  const { matrix } = await post("sosm", { sbox: { table, output_bits } });
  return bitGrid(`SOSM of ${side}: rank ${sosm_rank}${rank_is_invariant ? "" : " (no invariant here)"}`, matrix, [
    "x",
    "y",
  ]);
}

/** @type {(result: EquivalenceResult, request: JobRequest) => HTMLElement[]} */
export function equivalenceView({ equivalent, witness, explanation, relation, s1, s2 }, request) {
  const verdict = `${s1.name ?? "S1"} and ${s2.name ?? "S2"} are ${equivalent ? "" : "not "}${RELATIONS[relation]} equivalent`;
  return [
    heading(verdict, equivalent ? "yes" : "no"),
    element("p", {}, explanation),
    ...(witness ? [witnessView(witness)] : []),
    element("h3", {}, "Standard orthogonal spatial matrices"),
    element("div", { class: "figures" }, later(sosmGrid("S1", request.s1, s1)), later(sosmGrid("S2", request.s2, s2))),
  ];
}

/** @type {(spectrum: Record<string, number> | null) => string | null} */
const spectrumText = (spectrum) =>
  spectrum &&
  Object.entries(spectrum)
    .map(([value, count]) => `${value} (×${count})`)
    .join(", ");

/** @type {(result: AnalyzeResult, request: JobRequest) => HTMLElement[]} */
export function analyzeView(result, request) {
  const { sbox, catalog_matches: matches, self_equivalences: group } = result;
  const relation = RELATIONS[result.relation];
  const facts = Object.entries({
    Size: `${sbox.input_bits} bits to ${sbox.output_bits}, ${sbox.bijective ? "" : "not "}bijective`,
    "Algebraic degree": result.algebraic_degree,
    "SOSM rank": sbox.sosm_rank,
    "Differential uniformity": result.differential_uniformity,
    Linearity: result.linearity,
    "Differential spectrum": spectrumText(result.differential_spectrum),
    "Walsh spectrum": spectrumText(result.walsh_spectrum),
    "Self-equivalences": BigInt(group.count).toLocaleString("en"),
    Class: result.class_id,
  }).flatMap(([name, value]) => [
    element("dt", {}, name),
    element("dd", {}, String(value ?? "not computed: n + m > 24")),
  ]);
  const name = sbox.name ?? "This S-box";
  return [
    matches.length
      ? heading(
          `${name} is ${relation} equivalent to ${matches[0].name}${matches.length > 1 ? ` and ${matches.length - 1} more` : ""}`,
          "yes",
        )
      : heading(`${name} is ${relation} equivalent to nothing in the catalogue`),
    element("dl", { class: "facts" }, ...facts),
    ...(Math.max(sbox.input_bits, sbox.output_bits) <= 8 ? [later(parse(request.sbox).then(heatMaps))] : []),
    element("h3", {}, `${counted(matches.length, "match", "matches")} in the catalogue`),
    paged(matches, (match) => folded(`${match.name}, as S1`, () => [witnessView(match.witness)])),
    element("h3", {}, `${counted(group.generators.length, "generator")} of its self-equivalences`),
    paged(group.generators, (witness, place) => folded(`Generator ${place + 1}`, () => [witnessView(witness)])),
  ];
}

/** @type {(result: ClassifyResult) => HTMLElement[]} */
export function classifyView({ classes, unsolved = [], skipped = [], relation }) {
  const count = classes.reduce((sum, { members }) => sum + members.length, 0);
  /** @type {(member: { index: number, name: string | null }) => string} */
  const named = ({ index, name }) => name ?? `S-box ${index + 1}`;
  return [
    heading(
      `${counted(count, "S-box", "S-boxes")} in ${counted(classes.length, `${RELATIONS[relation]} class`, `${RELATIONS[relation]} classes`)}`,
    ),
    paged(unsolved, (index) =>
      element("p", { class: "note" }, `S-box ${index + 1} ran out of time: its class is unknown.`),
    ),
    skippedView(skipped),
    paged(classes, ({ class_id, members }, place) =>
      element(
        "div",
        { class: "class" },
        element(
          "p",
          {},
          element("strong", {}, `Class ${place + 1}: `),
          members.slice(0, PAGE_SIZE).map(named).join(", "),
          members.length > PAGE_SIZE && ", …",
        ),
        element("p", { class: "note" }, element("code", {}, class_id)),
        paged(
          members.filter((member) => member.read_as),
          (member) => element("p", { class: "note" }, `${named(member)} was read as ${member.read_as}.`),
        ),
        paged(members.slice(1), (member) =>
          folded(`Maps with ${named(members[0])} as S1 and ${named(member)} as S2`, () => [
            member.witness ? witnessView(member.witness) : "This job asked for no maps.",
          ]),
        ),
      ),
    ),
  ];
}

/** @type {(skipped: Skipped[]) => HTMLElement} */
function skippedView(skipped) {
  return paged(skipped, ({ name, line, reason }) =>
    element("p", { class: "note" }, `Passed over ${name ?? "numbers"}${line ? ` on line ${line}` : ""}: ${reason}`),
  );
}

/** @type {(found: ScannedTable, place: number) => HTMLElement} */
function scannedView({ name, line, offset, table, input_bits, output_bits, read_as, class_id, identified }, place) {
  const where = line ? `line ${line}` : `offset 0x${offset?.toString(16)}`;
  const known = identified && `${identified.inverse ? "the inverse of " : ""}${identified.name}`;
  const what = identified?.how === "identical" ? known : `affine equivalent to ${known}`;
  return element(
    "div",
    { class: "class" },
    element(
      "p",
      {},
      element("strong", {}, `${name ?? `Table ${place + 1}`}, ${where}: `),
      known ? what : "not in the catalogue",
    ),
    element("p", { class: "note" }, `${input_bits} bits to ${output_bits}. Read as ${read_as}.`),
    class_id && element("p", { class: "note" }, element("code", {}, class_id)),
    copyButtons({ table: () => JSON.stringify(table) }),
    identified && folded(`Maps with ${known} as S1 and this as S2`, () => [witnessView(identified.witness)]),
  );
}

/** @type {(result: ScanResult) => HTMLElement[]} */
export function scanView({ tables, skipped, complete }) {
  const count = counted(tables.length, "likely S-box", "likely S-boxes");
  return [
    heading(complete ? count : `${count}, before the list was cut`),
    paged(tables, scannedView),
    skippedView(skipped),
  ];
}
