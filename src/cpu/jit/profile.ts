export const MOST_TARGETS = 256;
const MOST_SITES = 1 << 16;

/** What has been seen of one instruction, where that is more than translated code assumes. */
export interface Site {
  /** A load has read flash. */
  flash: boolean;
  /** An access has needed the slow path. */
  isSlow: boolean;
  /** The address of those accesses, while it has been only one. */
  address: number | undefined;
  /** Where an indirect jump has gone. */
  readonly targets: number[];
}

/** Guides translation. Nothing depends on it being right. */
export class Profile {
  private readonly sites = new Map<number, Site>();

  at(pc: number): Site | undefined {
    return this.sites.get(pc | 0);
  }

  noteFlashLoad(pc: number): void {
    this.siteAt(pc).flash = true;
  }

  noteSlowAccess(pc: number, address: number): void {
    const site = this.siteAt(pc);
    site.address = !site.isSlow || site.address === address ? address : undefined;
    site.isSlow = true;
  }

  noteTarget(pc: number, target: number): void {
    const { targets } = this.siteAt(pc);
    if (targets.length < MOST_TARGETS && !targets.includes(target)) targets.push(target);
  }

  private siteAt(pc: number): Site {
    let site = this.at(pc);
    if (!site) {
      if (this.sites.size === MOST_SITES) this.sites.clear();
      this.sites.set(
        pc | 0,
        (site = { flash: false, isSlow: false, address: undefined, targets: [] }),
      );
    }
    return site;
  }
}
