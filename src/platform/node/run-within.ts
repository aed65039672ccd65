import vm from 'node:vm';
import { errorCode } from '../../host/files';

/** Made at first use. Node can put a time limit only on a script. */
let caller: { script: vm.Script; context: vm.Context } | undefined;

export function runWithin<Result>(timeout: number, work: () => Result): Result | undefined {
  caller ??= { script: new vm.Script('work()'), context: vm.createContext() };
  caller.context.work = work;
  try {
    return caller.script.runInContext(caller.context, { timeout }) as Result;
  } catch (error) {
    if (errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  }
}
