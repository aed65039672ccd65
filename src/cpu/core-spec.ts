/** What sets one build of the E31 apart from another. */
export interface CoreSpec {
  readonly resetVector: number;
  /** With it come mprv, mcounteren and the counters' read-only views. */
  readonly hasUserMode: boolean;
  readonly hasPmp: boolean;
  readonly hasVectoredMode: boolean;
  readonly hasEventCounters: boolean;
  /** Whether medeleg and mideleg read as zero, as they did before version 1.10 of the privileged spec. */
  readonly hasDelegationCsrs: boolean;
  readonly triggerCount: number;
}
