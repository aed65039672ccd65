type NumberKey<Holder> = {
  [Key in keyof Holder]: Holder[Key] extends number ? Key : never;
}[keyof Holder];

/**
 * For counts that will pass 2^31. V8 holds a field as a small integer until one does not fit, and
 * then throws away all optimised code that uses it, which would be seconds into each run.
 */
export function widen<Holder extends object>(holder: Holder, ...keys: NumberKey<Holder>[]): Holder {
  const fields = holder as Record<NumberKey<Holder>, number>;
  for (const key of keys) {
    const value = fields[key];
    fields[key] = 0.5;
    fields[key] = value;
  }
  return holder;
}
