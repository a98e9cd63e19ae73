export default ['frobenius', 'kl', 1.5].map((loss) => ({ name: 'nmf', options: { rank: 3, loss }, transforms: true }));
