/** A line of a source file on this machine. The first line is 1. */
export interface SourcePlace {
  path: string;
  line: number;
}

/** An address in the firmware, and what is known of it. */
export interface CodePlace {
  address: number;
  /** The function that holds it. */
  symbol?: string;
  /** Absent when there is no line for it, or the file is not on this machine. */
  source?: SourcePlace;
}
