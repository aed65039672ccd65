import type { Region } from '../cpu/address-space';
import type { ChipSpec } from './chips';
import { BASE, PAGE_SIZE } from './memory-map';
import { bytesWith, MemoryRegion, ROM } from './memory-region';

/** The 48-pin package has no mode-select pins, and reads them as high. */
const MODE_SELECT = 3;
const MASK_ROM_SIZE = 0x2000;

const CONFIGURATION_STRING =
  '/cs-v1/;/{model = "SiFive,FE310G-0000-Z0";compatible = "sifive,fe300";/include/ 0x20004;};';

const JUMP_BY_MODE = [
  0x00000297, // auipc t0, 0
  0xffc2a303, // lw    t1, -4(t0)
  0x00331313, // slli  t1, t1, 3
  0x006282b3, // add   t0, t0, t1
  0x0fc2a283, // lw    t0, 252(t0)
  0x00028067, // jr    t0
];

/** `lui t0, address; jr t0` */
export function jumpTo(address: number): number[] {
  return [address | 0x2b7, 0x00028067];
}

/** The code that runs first. Every chip's version leads to the OTP. */
export function bootRoms({ core, maskRomBase }: ChipSpec): Region[] {
  if (maskRomBase === BASE.resetRom) return [maskRomAtReset()];
  const targets = [core.resetVector, BASE.flash, BASE.otpArray, maskRomBase ?? BASE.otpArray];
  const resetRom = bytesWith(PAGE_SIZE, {
    0x000: [MODE_SELECT, ...JUMP_BY_MODE],
    0x100: targets.flatMap((target) => [target, 0]),
  });
  const maskRom = bytesWith(MASK_ROM_SIZE, { 0: jumpTo(BASE.otpArray) });
  return [
    new MemoryRegion('reset ROM', BASE.resetRom, resetRom, ROM),
    ...(maskRomBase ? [new MemoryRegion('mask ROM', maskRomBase, maskRom, ROM)] : []),
  ];
}

/** One jump, and a pointer to the text from which early software learnt what chip it was on. */
function maskRomAtReset(): Region {
  const textOffset = 0x10;
  const bytes = bytesWith(MASK_ROM_SIZE, {
    0x0: [0x0001f06f], // j 0x20000
    0xc: [BASE.resetRom + textOffset],
  });
  bytes.set(new TextEncoder().encode(CONFIGURATION_STRING), textOffset);
  return new MemoryRegion('mask ROM', BASE.resetRom, bytes, ROM);
}
