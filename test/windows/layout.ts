/** Where run-under-wine.ts puts things for the tests. The names have spaces, accents and capitals. */
export const PROJECT = 'C:\\My Fé310';
export const EXAMPLES = `${PROJECT}\\examples`;
export const OTHER_DRIVE = 'D:\\Other Work';
export const SHARE = '\\\\server\\share';

/** timer-tick.c is built once for each of these, as `elf\NAME.elf`, as if in that folder. */
export const BUILT_IN = {
  here: EXAMPLES,
  'in-other-case': 'c:/MY FÉ310/Examples',
  'on-a-missing-drive': 'Q:\\Build Server\\job 7',
  'in-wsl': '/mnt/c/My Fé310/examples',
};
