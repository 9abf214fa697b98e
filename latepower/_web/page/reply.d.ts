// The records that calculator.py sends.

export interface Refusal {
  kind: "refusal";
  message: string;
  field: string | null;
}

export interface Series {
  name: string;
  answer: string;
  link: string | null;
  powers: (number | null)[];
}

export interface Chart {
  sizes: number[];
  clusters: number[] | null;
  chosen: number;
  target: number | null;
  series: Series[];
}

export interface SetbackRow {
  title: string;
  answer: string;
  has_warning: boolean;
  power: string | null;
  link: string | null;
}

export interface Answer {
  kind: "answer";
  value: string;
  headline: string;
  sentence: string;
  cautions: Record<string, string[]>;
  details: Record<string, string[]>;
  effect_units: string;
  as_input: Record<string, string>;
  chart: Chart | null;
  setbacks: SetbackRow[];
  texts: Record<string, string>;
}

export type Reply = Answer | Refusal;
