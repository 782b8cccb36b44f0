// The rounds of all cases as tables. A ratio is taken within each round, since the machine's speed drifts.
const MAX_BYTES_RATIO = 1.2;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const middle = ({ rounds }, key) => Math.round(median(rounds.map((round) => round[key])));
const ratios = (over, under, key) => over.rounds.map((round, at) => round[key] / under.rounds[at][key]);

function spread(values) {
  const [usual, least, most] = [median(values), Math.min(...values), Math.max(...values)];
  return `${usual.toFixed(2)}× (${least.toFixed(2)}–${most.toFixed(2)})`;
}

function printTable(cases, rowOf) {
  if (cases.length > 0) console.table(Object.fromEntries(cases.map((each) => [each.name, rowOf(each)])));
}

/** Gives false if a compressed page is too large for its figure to count. */
export function report(cases) {
  const named = (name) => cases.find((each) => each.name === name);
  printTable(cases, (each) => ({
    'CPU µs/page': middle(each, 'cpu'),
    'pages/s': middle(each, 'rate'),
    'busy %': middle(each, 'busy'),
    'p99 ms': middle(each, 'p99'),
    'peak MB': Math.round(each.rounds.at(-1).peakMb),
    ...(named(each.against) && {
      'pages per CPU second': spread(ratios(named(each.against), each, 'cpu')),
      against: each.against,
    }),
  }));
  printTable(
    cases.filter(({ multipleOf }) => named(multipleOf)),
    (each) => ({ 'CPU per page': spread(ratios(each, named(each.multipleOf), 'cpu')), of: each.multipleOf }),
  );
  const compressed = cases.filter(({ isCompressed }) => isCompressed);
  const share = (each, key) => median(ratios(each, compressed[0], key));
  printTable(compressed, (each) => ({
    'bytes of body': middle(each, 'bodyBytes'),
    'bytes on the wire': middle(each, 'wireBytes'),
    body: `${share(each, 'bodyBytes').toFixed(2)}×`,
    wire: `${share(each, 'wireBytes').toFixed(2)}×`,
  }));
  // The baseline sends no security, cache or ETag headers, so only the bodies compare how well each compresses.
  const tooLarge = compressed.filter((each) => share(each, 'bodyBytes') > MAX_BYTES_RATIO);
  for (const { name } of tooLarge)
    console.log(`${name} has a body of more than ${MAX_BYTES_RATIO} times the baseline's`);
  return tooLarge.length === 0;
}
