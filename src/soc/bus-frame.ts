/** One byte on a UART, SPI or I2C bus, as its controller sees it. */
export interface BusFrame {
  readonly sent?: number;
  readonly received?: number;
  /** In core cycles from now: negative for a frame that is told of as it ends. */
  readonly startsIn: number;
  readonly cycles: number;
  /** Whether it is the first after a chip select or a START. */
  readonly isFirst?: boolean;
  readonly isNacked?: boolean;
}

export interface FrameEvents {
  /** `port` is the controller's name. */
  onFrame?(port: string, frame: BusFrame): void;
}
