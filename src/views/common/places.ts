import type { CodePlace } from '../../inspect/common/source-place';

export function hexWord(value: number): string {
  return `0x${value.toString(16).padStart(8, '0')}`;
}

/** As "uart.c:12", or as near to that as is known. */
export function shortPlace({ address, symbol, source }: CodePlace): string {
  if (!source) return symbol ?? hexWord(address);
  return `${source.path.replace(/.*[\\/]/, '')}:${source.line}`;
}

/** As "uart_init, uart.c:12". */
export function fullPlace(place: CodePlace): string {
  const { address, symbol, source } = place;
  const where = source ? shortPlace(place) : hexWord(address);
  return symbol === undefined ? where : `${symbol}, ${where}`;
}
