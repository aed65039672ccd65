/** How the Board view draws a part. */
export type Drawing =
  /** A push button, which sets the `pressed` control. */
  | { readonly kind: 'button' }
  /** One package, in which its `lamps` mix. */
  | { readonly kind: 'lamps' }
  /** Its `picture`, as separate LEDs or as a screen's pixels. */
  | { readonly kind: 'led-matrix' | 'display' }
  /** An SVG path, within x from -15 to 15 and y from 0 to 30. */
  | { readonly kind: 'symbol'; readonly path: string }
  /** A small chip. */
  | { readonly kind: 'package' };
