// The parts of the API that the page reads. openapi/openapi.json has them in full.

type SBoxKind = "equivalence" | "analyze" | "classify";
type Kind = SBoxKind | "scan";
type Relation = "affine" | "linear" | "extended_affine" | "ccz";
type SBoxInput = number[] | string | Record<string, unknown>;

interface JobRequest {
  kind?: Kind;
  s1?: SBoxInput;
  s2?: SBoxInput;
  sbox?: SBoxInput;
  sboxes?: SBoxInput[];
  text?: string;
  base64?: string;
  input_bits?: number;
  relation?: Relation;
  algorithm?: string;
  each_timeout_ms?: number;
  label?: string;
}

interface AffineMap {
  columns: number[];
  constant: number;
  matrix: number[][];
  gfni?: string;
}

type Witness = Partial<Record<"a" | "b" | "b_inverse" | "c" | "graph", AffineMap>>;

interface Summary {
  name: string | null;
  input_bits: number;
  output_bits: number;
  bijective: boolean;
  sosm_rank: number;
  rank_is_invariant: boolean;
  aliases?: string[];
}

interface Parsed {
  table: number[];
  input_bits: number;
  output_bits: number;
  read_as: string;
}

interface Result {
  relation: Relation;
  stats: { solve_micros: number; nodes: number };
}

interface EquivalenceResult extends Result {
  equivalent: boolean;
  witness: Witness | null;
  explanation: string;
  s1: Summary;
  s2: Summary;
}

interface AnalyzeResult extends Result {
  sbox: Summary;
  algebraic_degree: number;
  differential_uniformity: number | null;
  linearity: number | null;
  differential_spectrum: Record<string, number> | null;
  walsh_spectrum: Record<string, number> | null;
  class_id: string;
  self_equivalences: { count: string; generators: Witness[] };
  catalog_matches: { name: string; witness: Witness }[];
}

interface ClassifyResult extends Result {
  classes: {
    class_id: string;
    members: { index: number; name: string | null; witness: Witness | null; read_as?: string }[];
  }[];
  unsolved?: number[];
  skipped?: Skipped[];
}

interface Skipped {
  name: string | null;
  line: number | null;
  reason: string;
}

interface ScannedTable extends Parsed {
  name: string | null;
  line: number | null;
  offset: number | null;
  class_id: string | null;
  identified: { name: string; inverse: boolean; how: string; witness: Witness } | null;
}

interface ScanResult extends Result {
  tables: ScannedTable[];
  skipped: Skipped[];
  complete: boolean;
}

interface Job {
  id: string;
  kind: Kind;
  status: "queued" | "running" | "succeeded" | "failed" | "cancelled" | "timed_out";
  label: string | null;
  created_at: string;
  finished_at: string | null;
  progress: { nodes: number; done: number | null; total: number | null };
  result?: EquivalenceResult | AnalyzeResult | ClassifyResult | ScanResult | null;
  error: { detail: string } | null;
}
