export const allNumbers = Array.from({ length: 200 }, (_, number) => number);

/** `GENERATED` is `all` or a list such as `17,42`. The default stride shares no factor with the cycles of the recipes. */
function select(wanted) {
  if (!wanted) return allNumbers.filter((number) => number % 13 === 0).slice(0, 12);
  if (wanted === 'all') return allNumbers;
  if (!/^\d+(,\d+)*$/.test(wanted)) throw new Error(`GENERATED must be 'all' or numbers such as 17,42: ${wanted}`);
  return wanted.split(',').map(Number);
}

/** `FAMILY` is `whole`, `first` or the name of one kind. */
export const selectedFamily = process.env.FAMILY ?? 'whole';
export const selectedNumbers = select(process.env.GENERATED);
export const pointOf = (fit) =>
  Object.fromEntries(Object.entries(fit.factors).map(([name, factor]) => [name, factor.to2DArray()]));
