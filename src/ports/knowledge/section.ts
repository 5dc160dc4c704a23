export interface Section {
  /** The headings above it, outermost first. */
  title: string;
  body: string;
}

/** Stands between the headings of a title. */
export const TRAIL = " › ";

/** A section as a search gives it. */
export interface Article extends Section {
  source: string;
  sample: boolean;
}
