const quantile = (values, share) => {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  return (sorted[Math.floor(at)] + sorted[Math.ceil(at)]) / 2;
};

export const median = (values) => quantile(values, 0.5);
export const figure = (value) => (value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3));

/** Takes a sample of each contender in turn, round after round, starting with another each time. The first round warms up. */
export async function interleave(rounds, contenders) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const offset of names.keys()) {
      const name = names[(round + offset) % names.length];
      const sample = await contenders[name]();
      if (round > 0) samples[name].push(sample);
    }
  }
  return samples;
}

/** The median of the rounds' ratios, and its text with their quartiles. */
function ratio(these, those) {
  const ratios = these.map((value, round) => value / those[round]);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share));
  return { value: middle, text: `${figure(middle)} (${figure(low)}–${figure(high)})` };
}

export const HEADER =
  '| case | Sluice | baseline | ratio (quartiles) | target | to no extension |\n| --- | --- | --- | --- | --- | --- |';

/** One line of the table. A `target` is `{ most }` or `{ least }`. */
export function row(name, { sluice, baseline, none }, { against, unit = 'ms', most, least }) {
  const { value, text } = ratio(sluice, baseline);
  const isMet = most ? value <= most : value >= least;
  const target = most || least ? `${most ? `≤ ${most}` : `≥ ${least}`}${isMet ? '' : ', **missed**'}` : '';
  const cells = [
    name,
    `${figure(median(sluice))} ${unit}`,
    `${figure(median(baseline))} ${unit}, ${against}`,
    text,
    target,
    none ? figure(ratio(sluice, none).value) : '',
  ];
  return `| ${cells.join(' | ')} |`;
}

export const fact = (name, text, target, isMet) =>
  `| ${name} | ${text} | | | ${target}${isMet ? '' : ', **missed**'} | |`;
