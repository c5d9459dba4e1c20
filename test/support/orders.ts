/** Every order that the items can be in. */
export const orders = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((one, at) => orders(items.toSpliced(at, 1)).map((rest) => [one, ...rest]));
