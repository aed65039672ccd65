import type { WaveRequests } from '../../inspect/waveforms/model';
import type { HandlersOf } from '../custom-protocol';
import type { Session } from '../session';

export function waveRequests(session: () => Session): HandlersOf<WaveRequests> {
  return {
    'fe310/waves': ({ usual = [], ...query }) => {
      session().waves.suggest(usual);
      return session().waves.window(query);
    },
    'fe310/signals': () => ({ choices: session().waves.choices }),
    'fe310/recordSignals': ({ names }) => void session().waves.choose(names),
    'fe310/pauseRecording': ({ isPaused }) => void session().waves.setPaused(isPaused),
    'fe310/findEdge': ({ signal, time, direction }) => ({
      time: session().waves.traceOf(signal)?.edgeFrom(time, direction),
    }),
    'fe310/exportVcd': () => {
      const chunks: string[] = [];
      session().waves.writeVcd((chunk) => chunks.push(chunk));
      return { text: chunks.join('') };
    },
    'fe310/transfers': (query) => session().transfers.page(query),
  };
}
