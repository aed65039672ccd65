import type { Simulation } from '../../sim/simulation';
import type { Chip } from '../../soc/chip';
import type { BoardSpec } from '../boards';
import { createPart } from './assembly';
import { chipButton } from './button';
import type { Catalogue } from './catalogue';
import { I2cBus, SCL_PIN, SDA_PIN } from './i2c-bus';
import type { Part, PartSite } from './part';

/** The ids of the buttons on the chip's own pins, which no board file may take. */
export const [RESET_BUTTON, WAKE_BUTTON] = ['reset', 'wake'];

/** Those that the board lists, and then its reset button and any wake button. */
export function createParts(
  simulation: Simulation,
  { gpio: { nets }, pmuOut1, aon }: Pick<Chip, 'gpio' | 'pmuOut1' | 'aon'>,
  board: Pick<BoardSpec, 'parts' | 'hasWakeButton'>,
  catalogue?: Catalogue,
): Part[] {
  let bus: I2cBus | undefined;
  const i2cBus = (): I2cBus => (bus ??= new I2cBus(simulation.store, nets[SDA_PIN], nets[SCL_PIN]));
  const site: PartSite = { simulation, nets, pmuOut1, i2cBus };
  const button = (id: string, onChange: (isPressed: boolean) => void): Part => {
    const declaration = chipButton(onChange);
    return createPart({ type: declaration.type, id }, site, [declaration]);
  };
  return [
    ...board.parts.map((entry) => createPart(entry, site, catalogue)),
    button(RESET_BUTTON, (isDown) => (isDown ? aon.holdInReset('pin') : aon.releaseFromReset())),
    ...(board.hasWakeButton ? [button(WAKE_BUTTON, (isDown) => aon.pmu.setWakePin(isDown))] : []),
  ];
}
