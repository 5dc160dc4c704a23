/** Why a file cannot be read, in words that follow its name: "is damaged". */
export class Unreadable extends Error {
  override readonly name = "Unreadable";
}

export interface Table {
  /** A sheet's name. */
  name?: string;
  rows: string[][];
}

export type Content =
  | { kind: "prose"; markdown: string; title?: string }
  | { kind: "tables"; tables: Table[] }
  | { kind: "verbatim"; text: string };

export interface Reading {
  /** The code page of a text file that is not Unicode, where the person knows it. */
  encoding?: string;
  /** Told the code page, if that had to be guessed. */
  onGuess?(encoding: string): void;
  /** Told of a part that was not read, in words that follow the file's name. */
  warn(remark: string): void;
}

/** In characters. */
export const LONGEST_TEXT = 20_000_000;

export const tooLarge = (): Unreadable => new Unreadable("holds too much to be read; split it into smaller files");
export const damaged = (): Unreadable => new Unreadable("is damaged, or is not what its name says; save a new copy");
export const locked = (): Unreadable => new Unreadable("is locked with a password; save a copy without one");
