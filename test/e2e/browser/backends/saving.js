import { encodeFit, loadFit, nmf, saveFit } from '../../../../index.ts';

/** Opens a file from Node, and saves and loads a fit of its own. */
export async function saveAndLoad(bytes) {
  const X = [
    [1, 0, 2],
    [2, 0, 4],
    [0, 3, 1],
  ];
  const fit = await nmf({ rank: 2 }).fit(X, { restarts: 2 });
  const loaded = await loadFit(new File([await encodeFit(fit)], 'fit.npz'));
  const codesOf = async (from) => (await from.transform(X)).codes.to2DArray();
  return {
    codes: [await codesOf(fit), await codesOf(loaded)],
    features: (await loadFit(Uint8Array.from(bytes))).components.columnNames,
    refusal: await saveFit('fit.npz', fit).catch(({ message }) => message),
  };
}
