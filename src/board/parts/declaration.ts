import type { Fields, Shape, ValuesOf } from '../../sim/shape';
import type { Drawing } from './drawing';
import type { Behaviour, ControlSpec, PartSite, Wiring } from './part';

/** All that there is to say of a type of part. Board files, schemas, docs and views work from it. */
export interface PartDeclaration<
  Type extends string = string,
  Keys extends Fields = Fields,
  ControlName extends string = string,
> {
  /** Its name in board files. */
  readonly type: Type;
  readonly description: string;
  /** Its keys beside `type`, `id` and `inputs`. `pin` reads a GPIO by this board's names. */
  keys(pin: Shape<number>): Keys;
  /** For what no one key can tell. `given` lacks the defaults. */
  validate?(settings: Settings<Keys>, given: Partial<ValuesOf<Keys>>): KeyProblem | undefined;
  wiring(settings: Settings<Keys>): Wiring;
  readonly controls?: Readonly<Record<ControlName, ControlSpec>>;
  readonly drawing: Drawing;
  /** Attaches it to its site. `controls` always holds their present values. Keep all other state in the store. */
  build?(
    settings: Settings<Keys>,
    site: PartSite,
    controls: Readonly<Record<ControlName, number>>,
  ): Behaviour | void;
}

/** Infers the types of the settings and the controls. */
export function declarePart<Type extends string, Keys extends Fields, ControlName extends string>(
  declaration: PartDeclaration<Type, Keys, ControlName>,
): PartDeclaration<Type, Keys, ControlName> {
  return declaration;
}

/** The values of a part's keys, with the defaults filled in. */
export type Settings<Keys extends Fields> = Readonly<ValuesOf<Keys>> & { readonly id: string };

export interface KeyProblem {
  /** The key to point at. */
  readonly key: string;
  /** What is wrong, and the fix. */
  readonly message: string;
}

/** What every part's entry on a board has. */
export interface PartEntry {
  readonly type: string;
  readonly id: string;
  /** The starting values of its controls. */
  readonly inputs?: Readonly<Record<string, number>>;
}

type RequiredKeys<Keys extends Fields> = {
  [Key in keyof Keys]: Keys[Key] extends { default: unknown }
    ? never
    : undefined extends ValuesOf<Keys>[Key]
      ? never
      : Key;
}[keyof Keys];

/** A part of this type, as a board lists it. */
export type SpecOf<Declaration> =
  Declaration extends PartDeclaration<infer Type, infer Keys>
    ? PartEntry & { readonly type: Type } & Readonly<
          Partial<ValuesOf<Keys>> & Pick<ValuesOf<Keys>, RequiredKeys<Keys>>
        >
    : never;
