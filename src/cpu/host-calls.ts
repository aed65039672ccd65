/** The host's code that takes part in a run. Unlike an observer, it changes what the firmware sees. */
export interface HostCalls {
  readonly semihosting: {
    /** Serves the call in a0 and a1, or returns false if it must wait for input. */
    call(): boolean;
  };
  readonly loader: {
    /** The instruction that `standIn` takes the place of, if any. */
    readonly standInAddress: number | undefined;
    /** Where a program that returns finds the loader's last, endless loop. */
    readonly returnAddress: number | undefined;
    /** Returns the next pc. */
    standIn(): number;
  };
}
