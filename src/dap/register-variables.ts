import { REGISTER_NAMES } from '../cpu/isa/register-names';
import type { CodeFrame, Target } from '../debugger/call-stack';
import { type Children, listed } from '../debugger/values/children';
import { machineValue } from '../debugger/values/registers';
import { integerType } from '../debugger/values/value';
import { VariableList } from './variable-lists';

/** The CSRs that matter around a trap. The others are a level further down. */
const MAIN_CSRS = /^m(status|ie|ip|tvec|epc|cause|tval|scratch|cycle|instret)$/;
const WORD = integerType('uint32_t', 4, false, 'register');

export function registerVariables(target: Target, frame: CodeFrame): VariableList {
  const csrs = target.machine.hart.csrFile.all.map(({ name }) => name);
  const rows = (names: string[]) => (): Children =>
    listed(
      names.flatMap((name) => {
        const value = machineValue(target, frame, name);
        if (!value) return [];
        return {
          name,
          value: csrs.includes(name) ? value : { ...value, type: WORD },
          expression: `$${name}`,
        };
      }),
    );
  const others = new VariableList(frame, rows(csrs.filter((name) => !MAIN_CSRS.test(name))));
  const main = ['pc', ...REGISTER_NAMES, ...csrs.filter((name) => MAIN_CSRS.test(name))];
  return new VariableList(frame, rows(main), {}, [{ name: 'Other CSRs', list: others }]);
}
