export default ['robustNmf', 'robustWnmf'].map((name) => ({ name, options: { rank: 3 } }));
