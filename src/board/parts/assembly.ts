import { clamp } from '../../sim/clamp';
import type { Fields } from '../../sim/shape';
import { BUILT_IN_PARTS, type Catalogue } from './catalogue';
import type { KeyProblem, PartDeclaration, PartEntry, Settings } from './declaration';
import { defaultsOf } from './keys';
import type { Control, Part, PartSite, Wiring } from './part';
import { pinShape } from './pin-shape';

const ANY_PIN = pinShape({});

export function wiringOf(entry: PartEntry, catalogue: Catalogue = BUILT_IN_PARTS): Wiring {
  const declaration = declarationOf(entry, catalogue);
  return declaration.wiring(settingsOf(entry, declaration));
}

export function problemWith(entry: PartEntry, catalogue: Catalogue): KeyProblem | undefined {
  const declaration = declarationOf(entry, catalogue);
  return declaration.validate?.(settingsOf(entry, declaration), { ...entry });
}

export function createPart(
  entry: PartEntry,
  site: PartSite,
  catalogue: Catalogue = BUILT_IN_PARTS,
): Part {
  const declaration = declarationOf(entry, catalogue);
  const { type, drawing } = declaration;
  const { id, inputs = {} } = entry;
  const settings = settingsOf(entry, declaration);
  const specs = Object.entries(declaration.controls ?? {});
  const values = Object.fromEntries(specs.map(([name, { initial }]) => [name, initial]));
  if (specs.length > 0) site.simulation.store.keep(`part ${id} controls`, values);
  const { beforeControl, afterControl, ...behaviour } =
    declaration.build?.(settings, site, values) ?? {};

  const controls: Record<string, Control> = {};
  for (const [name, spec] of specs) {
    const set = (value: number): void => {
      if (Number.isNaN(value)) return;
      beforeControl?.();
      values[name] = clamp(value, spec.lowest, spec.highest);
      afterControl?.();
    };
    controls[name] = { ...spec, get: () => values[name], set };
  }
  for (const [name, value] of Object.entries(inputs)) controls[name].set(value);
  return { id, type, drawing, controls, ...declaration.wiring(settings), ...behaviour };
}

function declarationOf({ type }: PartEntry, catalogue: Catalogue): PartDeclaration {
  const declaration = catalogue.find((each) => each.type === type);
  if (!declaration) throw new Error(`The catalogue has no part of the type "${type}"`);
  return declaration;
}

function settingsOf(entry: PartEntry, declaration: PartDeclaration): Settings<Fields> {
  const settings: Record<string, unknown> = { ...entry };
  for (const [key, value] of Object.entries(defaultsOf(declaration.keys(ANY_PIN))))
    settings[key] ??= value;
  return { ...settings, id: entry.id };
}
